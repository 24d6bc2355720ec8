package require

import (
	"fmt"
	"math"
	"math/cmplx"

	"alphapi/internal/check/shared/logged"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// noise is the limit on KS.
var noise = judge.Requirement{
	Bound: func(f *shape.Frequency) {
		if weighed := f.Family.WeighNoise(f.KS); !math.IsInf(f.Limits.Noise, 1) || len(f.G.Data) <= 4 {
			f.Noise = weighed.Norm()
		} else {
			f.Noise = weighed.Frobenius()
		}
	},
	Check: quiet,
}

// quiet tests the gain from the sensors to the controls.
func quiet(t *judge.Trial) *verdict.Check {
	if math.IsInf(t.Wanted.Noise, 1) {
		return nil
	}
	weighted := *t.Sweep
	weighted.Inputs, weighted.Outputs = t.Family.NoiseOut, lti.Reciprocals(t.Family.NoiseIn)
	c := &verdict.Check{Name: "noise", Value: weighted.NoiseGain(), Limit: t.Wanted.Noise}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("%s is %.4g; the limit is %.4g", t.Wanted.NoiseInWords, c.Value, c.Limit)
	return c
}

// coverage keeps the loop's gain to the frequencies at which the log shows the plant above the noise.
var coverage = judge.Requirement{
	Bound: func(f *shape.Frequency) {
		if f.Shown == nil {
			return
		}
		transmission := f.KS.Mul(f.G)
		for j, allowed := range f.Shown {
			f.Unexcited = max(f.Unexcited, cmplx.Abs(transmission.At(j, j))/allowed)
		}
	},
	Check: covered,
	Shortfall: missed("covered", func(f shape.Figures) float64 { return f.Unexcited },
		"the loop needs gain at frequencies where the log never excited the plant above the noise"),
}

func covered(t *judge.Trial) *verdict.Check {
	if t.Family.Coverage == nil {
		return nil
	}
	return logged.Covered(t.Sweep, t.Family.Coverage, t.Controller.Controls)
}
