// Package assess checks an output-feedback controller as it is delivered, on models with
// their delays in full. It shares no result with the search that found the controller.
package assess

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/check/state/sampling"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/fit/process"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/sampled"
)

// steadyError is the share of a setpoint's change that may remain under integral action.
// It is for rounding, in a loop that is slow against its period.
const steadyError = 1e-5

// Wanted is what a loop must do.
type Wanted struct {
	// Peak is the limit on S and T. Noise is that on KS, as the family weighs it, and
	// NoiseInWords says what it stands for. Noise may be infinite.
	Peak, Noise  float64
	NoiseInWords string
	Integral     bool
	// Coverage is nil unless there is a log with noise.
	Coverage *unmodelled.Coverage
}

// Outcome is the verdict on a controller.
type Outcome struct {
	// Checks ends with the first that failed, if one did. Loop is then nil.
	Checks []solution.Check
	Loop   *sampled.Loop
	// Nominal is the loop on the model designed on, in the family's units.
	Nominal closedloop.Loop
}

// Passed reports whether every check passed.
func (o Outcome) Passed() bool { return o.Loop != nil }

// Close returns a controller's loop on the nominal model.
func Close(f *process.Family, c *sampled.Controller) closedloop.Loop {
	return closedloop.Loop{Plant: f.Exact(f.Nominal), Controller: closedloop.Import(c.Matrices).InUnits(f.Outputs, f.Inputs),
		Period: c.Period, AtOutputs: true, Inputs: f.Inputs, Outputs: f.Outputs}
}

// Check tests a controller, which is in the rig's units. Once ctx ends, it fails.
func Check(ctx context.Context, f *process.Family, c *sampled.Controller, w Wanted) (o Outcome) {
	add := func(c solution.Check) bool {
		o.Checks = append(o.Checks, c)
		return c.Passed
	}
	o.Nominal = Close(f, c)
	if !add(stable(o.Nominal)) || (w.Integral && !add(holds(o.Nominal))) || !add(unwinds(c)) {
		return o
	}
	sweep := o.Nominal.Sweep()
	if w.Coverage != nil && !add(sampling.Covered(sweep, w.Coverage, c.Controls)) {
		return o
	}
	if !math.IsInf(w.Noise, 1) && !add(quiet(f, *sweep, w)) {
		return o
	}
	others := append(append(f.Plausible[:len(f.Plausible):len(f.Plausible)], f.Remote...), f.Extreme...)
	if others != nil && !add(robust(ctx, f, o.Nominal, others)) {
		return o
	}
	if add(peaks(f, sweep, w.Peak)) {
		o.Loop = sweep.Figures()
		o.Loop.Models = 1 + len(others)
	}
	return o
}

func stable(loop closedloop.Loop) solution.Check {
	growth := loop.Growth()
	c := solution.Check{Name: "sampled", Passed: growth < 0, Value: linalg.Bounded(growth)}
	c.Detail = fmt.Sprintf("run every %.3g s, the loop is stable", loop.Period)
	if !c.Passed {
		c.Detail = fmt.Sprintf("run every %.3g s, the loop is unstable", loop.Period)
	}
	return c
}

// holds tests that a constant setpoint leaves no error.
func holds(loop closedloop.Loop) solution.Check {
	_, _, p := loop.Plant.Dims()
	left := lti.NewResponse(loop.Tracking()).At(0)
	left.Rows, left.Data = p, left.Data[:p*p]
	c := solution.Check{Name: "integral", Value: linalg.Bounded(left.Complement().Norm()), Limit: steadyError}
	c.Passed, c.Detail = c.Value <= c.Limit, "a constant load or a new setpoint leaves no steady error"
	if !c.Passed {
		c.Detail = "a new setpoint leaves a steady error of " + phrase.Percent(c.Value)
	}
	return c
}

// unwinds tests that the controller's state stays bounded while the controls are held.
func unwinds(c *sampled.Controller) solution.Check {
	k := closedloop.Import(c.Matrices)
	if len(c.AntiWindup) > 0 {
		correction := mat.NewDense(len(c.AntiWindup), len(c.Controls), nil)
		for i, row := range c.AntiWindup {
			correction.SetRow(i, row)
		}
		k.A = lti.Sum(k.A, -1, lti.Product(correction, k.C))
	}
	growth := lti.Growth(k.Poles()) / c.Period
	check := solution.Check{Name: "windup", Passed: growth*c.Period < -1e-12, Value: linalg.Bounded(growth)}
	check.Detail = "the controller's state settles while the controls are at their limits"
	if !check.Passed {
		check.Detail = "the controller's state would wind up while the controls are at their limits"
	}
	return check
}

// quiet tests the gain from the sensors to the controls.
func quiet(f *process.Family, weighted closedloop.Sweep, w Wanted) solution.Check {
	weighted.Inputs, weighted.Outputs = f.NoiseOut, lti.Reciprocals(f.NoiseIn)
	c := solution.Check{Name: "noise", Value: weighted.NoiseGain(), Limit: w.Noise}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("%s is %.4g; the limit is %.4g", w.NoiseInWords, c.Value, c.Limit)
	return c
}

// robust tests stability on the other models. A mode that is too slow for the log to show
// does not count.
func robust(ctx context.Context, f *process.Family, loop closedloop.Loop, models []lti.Ported) solution.Check {
	c := solution.Check{Name: "robust", Value: math.Inf(-1), Limit: f.Slow / loop.Period}
	for _, model := range models {
		if ctx.Err() == nil {
			c.Value = max(c.Value, loop.On(f.Exact(model)).Growth())
		}
	}
	c.Value = linalg.Bounded(c.Value)
	c.Passed = c.Value < c.Limit && ctx.Err() == nil
	c.Detail = fmt.Sprintf("the loop is stable on %s that the log leaves possible", phrase.Count(len(models), "other model"))
	if !c.Passed {
		c.Detail = "the loop is unstable on another model that the log leaves possible"
	}
	return c
}

// peaks tests S and T on the nominal and the plausible models.
func peaks(f *process.Family, nominal *closedloop.Sweep, limit float64) solution.Check {
	height := func(sweep *closedloop.Sweep) float64 {
		return max(
			sweep.Highest(func(s, ks lti.Matrix) float64 { return process.Raised(s.Norm(), f.Exposure(ks)) }),
			sweep.Highest(func(s, ks lti.Matrix) float64 { return process.Raised(s.Complement().Norm(), f.Exposure(ks)) }))
	}
	c, where := solution.Check{Name: "peak", Value: height(nominal), Limit: limit}, ""
	for _, model := range f.Plausible {
		c.Value = max(c.Value, height(nominal.On(f.Exact(model)).Sweep()))
		where = fmt.Sprintf(" on %d plausible models", 1+len(f.Plausible))
	}
	if f.Unexplained != nil {
		where += ", allowing for all that they leave unexplained"
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("S and T peak at %.3f at most%s; the limit is %.4g", c.Value, where, limit)
	return c
}
