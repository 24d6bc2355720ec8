package require

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

const (
	// resampledPeak is the factor on the limit that a peak may have on a saved model. That is sampled at the log's
	// step, and only approximates the one that was designed on.
	resampledPeak = 1.25
	// copyError is the share by which a copy may differ from the model, at rest and where the loop works. Its leak and
	// that resampling take up some of it.
	copyError = 0.2
	// trackingError is the share of a setpoint that a steered copy may miss, which is for rounding.
	trackingError = 0.01
)

// Installed is what a whole program must keep to.
type Installed struct {
	Peak     float64
	Integral bool
	Limits   map[string]sampled.Limit
}

// installed is a program under test.
type installed struct {
	*family.Family
	*sampled.Program
	limits map[string]sampled.Limit
}

// Program tests all the parts of a valid program on a family's nominal model: its limits, its feedback and its copy.
// It returns the peak of S and T, or the first check that fails.
func Program(f *family.Family, p *sampled.Program, w Installed) (_ float64, failed *verdict.Check) {
	bench := judge.Bench{Family: f, Wanted: judge.Wanted{Peak: resampledPeak * w.Peak, Integral: w.Integral}}
	bench.Requirements = []judge.Requirement{{Check: stable}, {Check: holds}, {Check: peaks}}
	tests := []func(*installed) *verdict.Check{limited, steers, mirrors, overrides}
	if p.Copy == nil {
		tests, bench.Requirements = tests[:1], append(bench.Requirements, judge.Requirement{Check: unwinds})
	}
	r := bench.Judge(context.Background(), &judge.Record{Controller: &p.Controller})
	if !r.Passed {
		return 0, r.Failure()
	}
	checks, _ := verdict.Run(&installed{f, p, w.Limits}, tests...)
	return *r.Peak, verdict.Failed(checks)
}

// limited tests that the program keeps within the problem's limits.
func limited(t *installed) *verdict.Check {
	for j, name := range t.Controls {
		if l, given := t.limits[name]; given && (t.Low[j] < l.Low || t.High[j] > l.High) {
			return &verdict.Check{Name: "limits", Detail: fmt.Sprintf("it lets %s leave its limits, %g to %g", name, l.Low, l.High)}
		}
	}
	return nil
}

// overrides tests that each holds its signal, and within the problem's limits.
func overrides(t *installed) *verdict.Check {
	for _, o := range t.Overrides {
		name := t.Measured[o.Output]
		if l, given := t.limits[name]; given && (o.Low < l.Low || o.High > l.High) || !steer.Settles(t.Program, o) {
			return &verdict.Check{Name: "limits", Detail: "its override does not hold " + name + " within its limits"}
		}
	}
	return nil
}

// copied returns the copy from the controls, with an output for each tap.
func (t *installed) copied() lti.System {
	m := sampled.Matrices{A: t.Copy.A, D: linalg.NewColumns(len(t.Controls), max(1, len(t.Copy.Taps)))}
	for _, row := range t.Copy.B {
		m.B = append(m.B, row[:len(t.Controls)])
	}
	for _, tap := range t.Copy.Taps {
		m.C = append(m.C, tap.C)
	}
	return closedloop.Import(m)
}

// gathered adds up a response at the taps into one at the outputs, with their delays at an angle, and in the family's units there.
func (t *installed) gathered(taps lti.Matrix, angle float64) lti.Matrix {
	out := lti.NewMatrix(len(t.Measured), taps.Columns)
	for k, tap := range t.Copy.Taps {
		cmplxs.AddScaled(out.Row(tap.Output), cmplx.Rect(1/t.Outputs[tap.Output], -angle*float64(tap.Delay)), taps.Row(k))
	}
	return out
}

// steers tests that the steered copy is stable, and comes to rest at the setpoints.
func steers(t *installed) *verdict.Check {
	s, outputs := t.copied(), len(t.Measured)
	goal := lti.Block(closedloop.Dense(t.Copy.N), 0, 0, len(t.Controls), outputs)
	s.A = lti.Sum(s.A, -1, lti.Product(s.B, closedloop.Dense(t.Copy.F)))
	s = s.Between(goal, nil).InUnits(t.Outputs, nil)
	c := &verdict.Check{Name: "steering", Limit: trackingError, Detail: "the steering of its copy of the model is unstable"}
	if !s.Finite() || !(lti.Growth(s.Poles()) < 0) {
		return c
	}
	c.Value = linalg.Bounded(t.gathered(lti.NewResponse(s).At(0), 0).Corner(t.Family.Held()).Complement().Norm())
	c.Passed, c.Detail = c.Value <= c.Limit, "its copy of the model misses a setpoint by "+phrase.Percent(c.Value)
	return c
}

// mirrors tests that the copy is the model. What the limits cut off goes into it, so any other could wind up.
func mirrors(t *installed) *verdict.Check {
	s := t.copied().InUnits(t.Inputs, nil)
	c := &verdict.Check{Name: "copy", Limit: copyError,
		Detail: "its copy of the model has a mode that grows, which the model has not"}
	if lti.Growth(s.Poles()) > (1+copyError)*max(0, lti.Growth(t.Nominal.Core.Poles()))+t.Slow {
		return c
	}
	// The feedback settles a load in about the ramp, so these angles are where the loop works.
	angles := []float64{1 / float64(t.Ramp), math.Pi / float64(t.Ramp)}
	for k, g := range t.Nominal.Sweep(angles) {
		own := t.gathered(s.Sweep(angles[k : k+1])[0], angles[k])
		c.Value = max(c.Value, linalg.Ratio(own.Minus(g).Norm(), g.Norm()))
	}
	c.Passed, c.Detail = c.Value <= c.Limit, "its copy differs from the model by "+phrase.Percent(c.Value)
	return c
}
