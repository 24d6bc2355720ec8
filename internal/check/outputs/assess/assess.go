// Package assess checks an output-feedback controller as it is delivered, on models with
// their delays in full. It uses the search's models, but none of its figures.
package assess

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/check/shared/logged"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// steadyError is the share of a setpoint's change that may remain under integral action.
// It is for rounding, in a loop that is slow against its period.
const steadyError = 1e-5

// steadyLoad is the like for a load, against its effect at the worst frequency.
const steadyLoad = 1e-3

// Wanted is what a loop must do.
type Wanted struct {
	// Peak is the limit on S and T. Noise is that on KS, as the family weighs it, and
	// NoiseInWords says what it stands for. Noise may be infinite.
	Peak, Noise  float64
	NoiseInWords string
	Integral     bool
	// Thorough goes on after a failure, for as long as the loop is stable.
	Thorough bool
	// Bare is set if the controller runs in a block that has its own anti-windup.
	Bare bool
}

// Outcome is the verdict on a controller.
type Outcome struct {
	// Checks ends with the first that failed, unless they were thorough.
	Checks []verdict.Check
	// Loop is nil if the checks ended early, or found the nominal loop unstable.
	Loop *sampled.Loop
	// Peak is the highest of S and T on the plausible models. It is infinite unless the checks found the loop stable on all.
	Peak float64
	// Nominal is the loop on the model designed on, in the family's units.
	Nominal closedloop.Loop
}

// Passed reports whether every check passed.
func (o Outcome) Passed() bool { return o.Loop != nil && verdict.Failed(o.Checks) == nil }

// Close returns a controller's loop on the nominal model.
func Close(f *family.Family, c *sampled.Controller) closedloop.Loop {
	return closedloop.Loop{Plant: f.Exact(f.Nominal), Controller: closedloop.Import(c.Matrices).InUnits(f.Outputs, f.Inputs),
		Period: c.Period, AtOutputs: true, Inputs: f.Inputs, Outputs: f.Outputs}
}

// trial is one controller under test. The first check sets the sweep.
type trial struct {
	ctx context.Context
	*family.Family
	Wanted
	controller *sampled.Controller
	loop       closedloop.Loop
	sweep      *closedloop.Sweep
	// lost is set once the loop is unstable on another model, and peak by the last check.
	lost bool
	peak float64
}

// Check tests a controller, which is in the rig's units. Once ctx ends, it fails.
func Check(ctx context.Context, f *family.Family, c *sampled.Controller, w Wanted) Outcome {
	t := &trial{ctx: ctx, Family: f, Wanted: w, controller: c, loop: Close(f, c)}
	o := Outcome{Checks: []verdict.Check{*stable(t)}, Peak: math.Inf(1), Nominal: t.loop}
	if t.sweep == nil {
		return o
	}
	for _, test := range []func(*trial) *verdict.Check{holds, unwinds, covered, quiet, robust, peaks, detail} {
		c := test(t)
		if c == nil {
			continue
		}
		o.Checks = append(o.Checks, *c)
		if !c.Passed && !w.Thorough {
			return o
		}
	}
	o.Loop = t.sweep.Figures()
	o.Loop.Models = 1 + len(f.Plausible) + len(f.Perturbed) + len(f.Stabilised) + len(f.Extreme)
	if !t.lost {
		o.Peak = t.peak
	}
	return o
}

func stable(t *trial) *verdict.Check {
	growth := t.loop.Growth()
	c := &verdict.Check{Name: "sampled", Passed: growth < 0, Value: linalg.Bounded(growth)}
	c.Detail = fmt.Sprintf("run every %.3g s, the loop is unstable", t.Period)
	if c.Passed {
		c.Detail, t.sweep = fmt.Sprintf("run every %.3g s, the loop is stable", t.Period), t.loop.Sweep()
	}
	return c
}

// holds tests that a constant setpoint leaves no error, and nor does a load. An integrating plant needs integral action only for that.
func holds(t *trial) *verdict.Check {
	if !t.Integral {
		return nil
	}
	_, _, p := t.loop.Plant.Dims()
	left := lti.NewResponse(t.loop.Tracking()).At(0)
	left.Rows, left.Data = p, left.Data[:p*p]
	c := &verdict.Check{Name: "integral", Value: linalg.Bounded(left.Complement().Norm()), Limit: steadyError}
	c.Passed, c.Detail = c.Value <= c.Limit, "a constant load or a new setpoint leaves no steady error"
	if !c.Passed {
		c.Detail = "a new setpoint leaves a steady error of " + phrase.Percent(c.Value)
		return c
	}
	loaded := lti.NewResponse(lti.Feedback(t.loop.Plant, t.loop.Controller))
	at := func(angle float64) float64 {
		g := loaded.At(angle)
		g.Rows, g.Data = p, g.Data[:p*g.Columns]
		return g.Norm()
	}
	var most float64
	for _, angle := range t.sweep.Angles {
		most = max(most, at(angle))
	}
	if share := linalg.Ratio(at(0), most); share > steadyLoad {
		c.Passed, c.Value, c.Limit, c.Detail = false, share, steadyLoad, "a constant load leaves a steady error"
	}
	return c
}

// unwinds tests that the controller's state stays bounded while the controls are held.
func unwinds(t *trial) *verdict.Check {
	if t.Bare {
		return nil
	}
	c := t.controller
	k := closedloop.Import(c.Matrices)
	if len(c.AntiWindup) > 0 {
		correction := mat.NewDense(len(c.AntiWindup), len(c.Controls), nil)
		for i, row := range c.AntiWindup {
			correction.SetRow(i, row)
		}
		k.A = lti.Sum(k.A, -1, lti.Product(correction, k.C))
	}
	growth := lti.Growth(k.Poles()) / c.Period
	check := &verdict.Check{Name: "windup", Passed: growth*c.Period < -1e-12, Value: linalg.Bounded(growth)}
	check.Detail = "the controller's state settles while the controls are at their limits"
	if !check.Passed {
		check.Detail = "the controller's state would wind up while the controls are at their limits"
	}
	return check
}

func covered(t *trial) *verdict.Check {
	if t.Coverage == nil {
		return nil
	}
	return logged.Covered(t.sweep, t.Coverage, t.controller.Controls)
}

// quiet tests the gain from the sensors to the controls.
func quiet(t *trial) *verdict.Check {
	if math.IsInf(t.Noise, 1) {
		return nil
	}
	weighted := *t.sweep
	weighted.Inputs, weighted.Outputs = t.NoiseOut, lti.Reciprocals(t.NoiseIn)
	c := &verdict.Check{Name: "noise", Value: weighted.NoiseGain(), Limit: t.Noise}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("%s is %.4g; the limit is %.4g", t.NoiseInWords, c.Value, c.Limit)
	return c
}

// robust tests stability on the other models. A mode that is too slow for the log to show
// does not count.
func robust(t *trial) *verdict.Check {
	ctx, f, loop, models := t.ctx, t.Family, t.loop, slices.Concat(t.Plausible, t.Perturbed, t.Stabilised, t.Extreme)
	if len(models) == 0 {
		return nil
	}
	c := &verdict.Check{Name: "robust", Value: math.Inf(-1), Limit: f.Growth / loop.Period}
	for _, model := range models {
		if ctx.Err() == nil {
			c.Value = max(c.Value, loop.On(f.Exact(model)).Growth())
		}
	}
	c.Value = linalg.Bounded(c.Value)
	c.Passed = c.Value < c.Limit && ctx.Err() == nil
	t.lost = !c.Passed
	source := "that the log leaves possible"
	if f.Spanned {
		source = "from across the range"
	}
	c.Detail = fmt.Sprintf("the loop is stable on %s %s", phrase.Count(len(models), "other model"), source)
	if !c.Passed {
		c.Detail = "the loop is unstable on another model " + source
	}
	return c
}

// peaks tests S and T on the nominal and the plausible models.
func peaks(t *trial) *verdict.Check {
	if t.lost {
		return nil
	}
	f, nominal, limit := t.Family, t.sweep, t.Peak
	raised := func(sweep *closedloop.Sweep) float64 {
		return max(
			sweep.Highest(func(s, ks lti.Matrix) float64 { return family.Raised(s.Norm(), f.Exposure(ks)) }),
			sweep.Highest(func(s, ks lti.Matrix) float64 { return family.Raised(s.Complement().Norm(), f.Exposure(ks)) }))
	}
	c, where := &verdict.Check{Name: "peak", Value: raised(nominal), Limit: limit}, ""
	for _, model := range f.Plausible {
		c.Value = max(c.Value, raised(nominal.On(f.Exact(model)).Sweep()))
		where = fmt.Sprintf(" on %d plausible models", 1+len(f.Plausible))
	}
	if f.Unexplained != nil {
		where += ", allowing for all that they leave unexplained"
	}
	c.Passed, t.peak = c.Value <= c.Limit, c.Value
	c.Detail = fmt.Sprintf("S and T peak at %.3f at most%s; the limit is %.4g", c.Value, where, limit)
	if c.Passed || f.Unexplained == nil {
		return c
	}
	// That allowance is a bound, which soars once the small-gain theorem fails. It is no peak that the loop has.
	t.peak = slices.Max(Peaks(f, t.controller))
	c.Detail = fmt.Sprintf("S and T peak at %.3f at most on the plausible models, and what those leave unexplained "+
		"may raise that; the limit is %.4g", t.peak, limit)
	return c
}

// detail tests that the loop does not lean on what the log cannot prove.
func detail(t *trial) *verdict.Check {
	if t.lost || len(t.Perturbed) == 0 {
		return nil
	}
	c := &verdict.Check{Name: "detail", Limit: family.LoosePeak(t.Peak)}
	for _, model := range t.Perturbed {
		c.Value = max(c.Value, linalg.Bounded(Height(t.loop.On(t.Exact(model)).Sweep())))
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("on %s with another dead time or without some fine detail, S and T peak at %.3f at most; the limit is "+
		"%.3g",
		phrase.Count(len(t.Perturbed), "model"), c.Value, c.Limit)
	return c
}

// Peak returns the higher peak of a loop's S and T, which is infinite if it is unstable.
func Peak(loop closedloop.Loop) float64 {
	if !(loop.Growth() < 0) {
		return math.Inf(1)
	}
	return Height(loop.Sweep())
}

// Peaks returns a controller's Peak on the nominal model and then on each plausible one. An infinite one is made huge.
func Peaks(f *family.Family, c *sampled.Controller) (all []float64) {
	loop := Close(f, c)
	for _, model := range slices.Concat([]lti.Ported{f.Nominal}, f.Plausible) {
		all = append(all, linalg.Bounded(Peak(loop.On(f.Exact(model)))))
	}
	return all
}

// Height returns the higher peak of S and T.
func Height(sweep *closedloop.Sweep) float64 {
	s, _ := sweep.Sensitivity()
	t, _ := sweep.Complementary()
	return max(s, t)
}
