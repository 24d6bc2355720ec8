package guarantee

import (
	"cmp"
	"fmt"
	"math"

	"alphapi/internal/check/state/sampling"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
)

// Running checks an accepted result's loop as it will run, and adds that to the
// result, which it may reject. Reference solves the model's linear part.
func (j *Judge) Running(r *solution.Result, reference riccati.Solution) {
	c, g := r.Controller, game.Of(r.Controller)
	design := sampling.New(&j.Model, c, j.Recording, reference.Equation.Unit())
	if r.Data != nil {
		r.Data.LongestPeriod = j.longestPeriod(c)
	}
	period, binding := j.period(), j.Period > 0 || j.Second.Coverage != nil
	limit := nonlinearAllowance * g.Gamma
	if !binding && j.Fit.Log.Delay == 0 {
		limit = math.Inf(1)
	}
	outcome := design.Check(period, limit)
	if !binding {
		outcome = j.atAnyPeriod(r, design, outcome, limit)
	}
	conclude(r, verdict.Rejected, outcome.Checks...)
	if r.Status != verdict.Accepted {
		r.Guarantee = nil
		return
	}
	r.Loop = outcome.Loop
	r.Sampled = outcome.Controller
	r.Estimator = outcome.Estimator
	if r.Data != nil && r.Data.LongestPeriod > 0 && (j.Fit.Log.Delay > 0 || r.Estimator != nil) {
		r.Data.LongestPeriod = design.LongestPeriod(r.Loop.Period, r.Data.LongestPeriod)
	}
	if binding {
		r.Warnings = append(r.Warnings, outcome.Warnings...)
	}
	if !math.IsInf(limit, 1) {
		j.restate(r, outcome)
	}
}

// longestPeriod returns the longest period that keeps the loop stable, with exact
// states and no delay, or zero if none upsets it.
func (j *Judge) longestPeriod(c *game.Controller) float64 {
	period, _ := j.LinearLoop(game.LocalGain(c), game.Of(c).Nu).LongestPeriod()
	return period
}

// atAnyPeriod serves a log with no noise and no period, which may be a simulation
// at a step that nobody means to run. If the loop fails at that step, it returns
// the outcome at a shorter period that passes, with a warning.
func (j *Judge) atAnyPeriod(
	r *solution.Result,
	design *sampling.Design,
	outcome sampling.Outcome,
	limit float64,
) sampling.Outcome {
	step, longest := j.Fit.Log.Step, r.Data.LongestPeriod
	const advice = "so run it well within that, or raise R"
	if outcome.Passed() {
		if longest > 0 && longest < periodMargin*step {
			r.Warnings = append(
				r.Warnings,
				fmt.Sprintf("the closed loop is too fast for the log's sample time: run every %.3g s it would be "+
					"close to unstable; the longest control period that keeps it stable is %.3g s, %s", step, longest, advice),
			)
		}
		return outcome
	}
	period, shorter := design.Shorter(min(step, cmp.Or(longest, step)), limit)
	if period == 0 {
		return outcome
	}
	fault := "unstable"
	if outcome.Checks[0].Passed {
		fault = "short of its promise"
	}
	r.Warnings = append(
		r.Warnings,
		fmt.Sprintf("the closed loop is too fast for the log's sample time: run every %.3g s it would be %s, "+
			"so the sampled controller is for a period of %g s; to run it at the log's, raise R", step, fault, period),
	)
	return shorter
}

// restate puts the sampled loop's figure into the guarantee. The spread then holds
// both that and the ideal loop's, and so any period between.
func (j *Judge) restate(r *solution.Result, outcome sampling.Outcome) {
	promise, g := r.Guarantee, game.Of(r.Controller)
	stated := &promise.Gamma
	if g.Nw == 0 {
		stated = &promise.CostFactor
	}
	if j.Linear && game.IsLinear(r.Controller) {
		*stated = outcome.Figure
	} else {
		*stated = max(*stated, outcome.Figure)
	}
	if s := promise.Spread; s != nil {
		warned := s.High > nonlinearAllowance*g.Gamma
		s.Low = min(s.Low, max(0, outcome.Figure-outcome.Doubt))
		s.High = linalg.Bounded(max(s.High, outcome.Figure+outcome.Doubt))
		if g.Nw == 0 {
			s.Low = max(1, s.Low)
		} else if !warned {
			warnOfSpread(r, s)
		}
	}
}

// period returns the one given, or else the log's step.
func (j *Judge) period() float64 {
	if j.Period > 0 {
		return j.Period
	}
	return j.Fit.Log.Step
}

// WouldRun reports whether a controller's loop passes as it will run.
func (j *Judge) WouldRun(c *game.Controller, reference riccati.Solution) bool {
	design := sampling.New(&j.Model, c, j.Recording, reference.Equation.Unit())
	return design.Check(j.period(), nonlinearAllowance*game.Of(c).Gamma).Passed()
}

// PassingPeriod returns a shorter period at which a controller's loop passes, or zero.
func (j *Judge) PassingPeriod(c *game.Controller, reference riccati.Solution) float64 {
	design := sampling.New(&j.Model, c, j.Recording, reference.Equation.Unit())
	period, _ := design.Shorter(j.period(), nonlinearAllowance*game.Of(c).Gamma)
	return period
}
