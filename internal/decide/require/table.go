package require

import (
	"fmt"
	"math"
	"math/cmplx"

	"alphapi/internal/check/outputs/nyquist"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/rational"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// exposedGain is the loop's gain at a table's end from which a common mode, ten times as high as the gain around it, could reach
// −1 beyond. From a quarter of the sampling rate there is little room left for one.
const exposedGain = 0.1

// clearGrowth is the radius beyond which a pole is no integrator that was rounded.
const clearGrowth = 1 + 1e-7

// OnPoints holds a loop to the measured points of a table. Above the last, its gain must be so low that the peak holds at any phase.
func OnPoints(table *rational.Result) judge.Requirement {
	return judge.Requirement{
		Bound: func(f *shape.Frequency) {
			if f.Angle >= table.Band[1]*f.Family.Period && !f.Limits.Nominal {
				f.Unexcited = max(f.Unexcited, f.G.Mul(f.K).Norm()/(1-1/f.Limits.Peak))
			}
		},
		Check: func(t *judge.Trial) *verdict.Check {
			if t.Lost {
				return nil
			}
			return onPoints(t, table)
		},
	}
}

func onPoints(t *judge.Trial, table *rational.Result) *verdict.Check {
	period, k := t.Family.Period, lti.NewResponse(closedloop.Import(t.Controller.Matrices))
	points := table.Points.Held(period)
	loop := nyquist.Problem{Frequencies: points.Frequencies, Plant: points.Values, Doubt: points.Doubt}
	loop.Controller = func(w float64) complex128 {
		return -k.At(w * period).Data[0] * cmplx.Rect(1, -w*period*t.Family.Late)
	}
	loop.UnstablePoles = table.UnstablePoles + lti.Beyond(t.Nominal.Controller.Poles(), clearGrowth)
	r, err := nyquist.Judge(loop)
	c := &verdict.Check{Name: "measured", Value: linalg.Bounded(r.Least), Limit: linalg.Bounded(t.Wanted.Peak)}
	top := phrase.Hertz(table.Band[1])
	switch {
	case err != nil:
		c.Detail = err.Error()
	case r.HighGain >= 1:
		c.Detail = "the loop's gain is still above 1 where the table ends, at " + top
	case !r.Stable():
		c.Detail = "the loop is unstable on the table's own points, by Nyquist's criterion"
	default:
		t.OnPoints = &judge.OnPoints{Peak: linalg.Bounded(r.Peak), Least: c.Value, Most: linalg.Bounded(r.Most)}
		c.Passed = r.Least <= c.Limit && r.Most <= family.LoosePeak(t.Wanted.Peak) && !math.IsInf(r.Most, 1)
		c.Detail = fmt.Sprintf("on the table's own points, S and T peak at %.3g, which their scatter leaves between %.3g and %.3g",
			r.Peak, r.Least, r.Most)
	}
	if r.LowGain < 1 && r.Crossover == 0 {
		t.Warnings = append(t.Warnings, "the loop crosses over below "+phrase.Hertz(table.Band[0])+", where the table starts, "+
			"so its margins there come from the model; measure to lower frequencies to confirm them")
	}
	if r.HighGain > exposedGain && table.Band[1]*period < math.Pi/2 {
		t.Warnings = append(t.Warnings, fmt.Sprintf("measure to higher frequencies before you use this: the loop's gain is still %.2g "+
			"where the table ends, at %s, so a resonance beyond that could make it unstable", r.HighGain, top))
	}
	if r.Unresolved > 0 {
		t.Warnings = append(t.Warnings, "measure more points around "+phrase.Hertz(r.Unresolved)+": the phase jumps between two, "+
			"where the loop's gain matters")
	}
	return c
}
