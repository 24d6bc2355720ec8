package require

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// steadyError is the share of a setpoint's change that may remain under integral action.
// It is for rounding, in a loop that is slow against its period.
const steadyError = 1e-5

// steadyLoad is the like for a load, against its effect at the worst frequency.
const steadyLoad = 1e-3

func stable(t *judge.Trial) *verdict.Check {
	growth := t.Nominal.Growth()
	c := &verdict.Check{Name: "sampled", Passed: growth < 0, Value: linalg.Bounded(growth)}
	c.Detail = fmt.Sprintf("run every %.3g s, the loop is unstable", t.Family.Period)
	if c.Passed {
		c.Detail, t.Sweep = fmt.Sprintf("run every %.3g s, the loop is stable", t.Family.Period), t.Nominal.Sweep()
	}
	return c
}

// holds tests that a constant setpoint leaves no error, and nor does a load. An integrating plant needs integral action only for that.
func holds(t *judge.Trial) *verdict.Check {
	if !t.Wanted.Integral {
		return nil
	}
	p := t.Family.Held()
	left := lti.NewResponse(t.Nominal.Tracking()).At(0).Corner(p)
	c := &verdict.Check{Name: "integral", Value: linalg.Bounded(left.Complement().Norm()), Limit: steadyError}
	c.Passed, c.Detail = c.Value <= c.Limit, "a constant load or a new setpoint leaves no steady error"
	if !c.Passed {
		c.Detail = "a new setpoint leaves a steady error of " + phrase.Percent(c.Value)
		return c
	}
	loaded := lti.NewResponse(lti.Feedback(t.Nominal.Plant, t.Nominal.Controller))
	at := func(angle float64) float64 {
		g := loaded.At(angle)
		g.Rows, g.Data = p, g.Data[:p*g.Columns]
		return g.Norm()
	}
	var most float64
	for _, angle := range t.Sweep.Angles {
		most = max(most, at(angle))
	}
	if share := linalg.Ratio(at(0), most); share > steadyLoad {
		c.Passed, c.Value, c.Limit, c.Detail = false, share, steadyLoad, "a constant load leaves a steady error"
	}
	return c
}

// unwinds tests that the controller's state stays bounded while the controls are held.
func unwinds(t *judge.Trial) *verdict.Check {
	// A block that is in use has its own anti-windup.
	if t.Kind == judge.Present {
		return nil
	}
	c := t.Controller
	k := closedloop.Import(c.Matrices)
	if len(c.AntiWindup) > 0 {
		k.A = lti.Sum(k.A, -1, lti.Product(closedloop.Dense(c.AntiWindup), k.C))
	}
	growth := lti.Growth(k.Poles()) / c.Period
	check := &verdict.Check{Name: "windup", Passed: growth*c.Period < -1e-12, Value: linalg.Bounded(growth)}
	check.Detail = "the controller's state settles while the controls are at their limits"
	if !check.Passed {
		check.Detail = "the controller's state would wind up while the controls are at their limits"
	}
	return check
}

// robustness is stability on the other models.
var robustness = judge.Requirement{
	Bound: func(f *shape.Frequency) {
		f.Keep(f.Stabilised, shape.StabilisedPeak)
	},
	Check: robust,
	Shortfall: missed("robust", func(f shape.Figures) float64 { return f.Other },
		"no controller was found that is safely stable on all the models"),
}

// robust tests stability on the other models. A mode that is too slow for the log to show
// does not count.
func robust(t *judge.Trial) *verdict.Check {
	ctx, f := t.Context, t.Family
	models := slices.Concat(f.Plausible, f.Perturbed, f.Stabilised, f.Extreme)
	if len(models) == 0 {
		return nil
	}
	c := &verdict.Check{Name: "robust", Value: math.Inf(-1), Limit: f.Growth / f.Period}
	for _, model := range models {
		if ctx.Err() == nil {
			c.Value = max(c.Value, t.On(model).Growth())
		}
	}
	c.Value = linalg.Bounded(c.Value)
	c.Passed = c.Value < c.Limit && ctx.Err() == nil
	t.Lost = !c.Passed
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
