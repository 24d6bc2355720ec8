package verdict

import (
	"fmt"

	"alphapi/internal/design/evidence"
	"alphapi/internal/design/game"
	"alphapi/internal/design/verify"
	"alphapi/internal/kernel/linalg"
)

// checkDelay tests the linear loop with the lag that the log shows, which the
// design leaves out.
func (j *Judge) checkDelay(r *evidence.Result) evidence.Check {
	g, lag := game.Of(r.Controller), j.Fit.Lag
	loop := j.LinearLoop(game.LocalGain(r.Controller), g.Nu)
	c := evidence.Check{Name: "delay", Advice: "raise R, so that the loop is slower, or shorten the rig's delay"}
	abscissa, stable := loop.Delayed(lag).Stable()
	if stable {
		abscissa, stable = loop.Delayed(delayMargin * lag).Stable()
	}
	c.Value, c.Passed = linalg.Bounded(abscissa), stable
	if !stable {
		c.Detail = fmt.Sprintf(
			"the closed loop is too fast for the rig: the inputs act about %.3g s late, and it would be unstable or close to it",
			lag,
		)
		return c
	}
	if g.Nw == 0 {
		factor := loop.Delayed(lag).CostFactor(game.CriticCurvature(g, r.Controller.Critic, j.Box.Scale()))
		c.Detail = fmt.Sprintf(
			"with the inputs %.3g s late, as the log shows them, the loop is stable and its cost near the origin is at most %.4g times V",
			lag,
			factor,
		)
		if factor > nonlinearAllowance*nonlinearAllowance {
			r.Warnings = append(r.Warnings, c.Detail+"; to lower that, "+c.Advice)
		}
		return c
	}
	c.Value = linalg.Bounded(loop.Delayed(lag).Norm(verify.Thorough))
	c.Limit = nonlinearAllowance * g.Gamma
	c.Passed, c.Advice = c.Value <= c.Limit, "raise gamma, or shorten the rig's delay"
	c.Detail = fmt.Sprintf(
		"with the inputs %.3g s late, as the log shows them, the loop meets the level %.5g near the origin; the limit is %.5g",
		lag,
		c.Value,
		c.Limit,
	)
	return c
}

// CheckPeriod finds how slowly the controller may be run, and warns if the log's
// own rate leaves less than a factor of two.
func (j *Judge) CheckPeriod(r *evidence.Result) {
	loop := j.LinearLoop(game.LocalGain(r.Controller), game.Of(r.Controller).Nu)
	if j.Fit.Lag > 0 {
		loop = loop.Delayed(j.Fit.Lag)
	}
	period, limited := loop.LongestPeriod()
	r.Data.LongestPeriod = period
	if !limited || 2*r.Data.Step <= period {
		return
	}
	verdict := "unstable"
	if r.Data.Step <= period {
		verdict = "close to unstable"
	}
	r.Warnings = append(
		r.Warnings,
		fmt.Sprintf(
			"the closed loop is too fast for the log's sample time: run every %.3g s it would be %s; "+
				"the longest control period that keeps it stable is %.3g s, so run it well within that, or raise R",
			r.Data.Step,
			verdict,
			period,
		),
	)
}
