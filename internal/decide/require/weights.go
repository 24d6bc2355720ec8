package require

import (
	"fmt"
	"math"

	"alphapi/internal/check/outputs/weighted"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// agreeing is the factor by which the measured γ may exceed a design's own. That one has approximate delays and weights.
const agreeing = 1.1

// Weighted measures γ for the weights on S, KS and T, and holds a design to the level that it claims.
func Weighted(s, ks, t []process.Transfer) judge.Requirement {
	return judge.Requirement{Check: func(trial *judge.Trial) *verdict.Check {
		f := trial.Family
		loop := weighted.Problem{Controller: closedloop.Import(trial.Controller.Matrices), Period: f.Period, S: s, KS: ks, T: t}
		measure := func(model lti.Ported) weighted.Result {
			loop.Plant = f.Rig(model)
			r, _ := weighted.Measure(trial.Context, loop) // the judge looks at the context
			return r
		}
		r := measure(f.Nominal)
		worst := r.Gamma
		for _, model := range f.Plausible {
			worst = max(worst, measure(model).Gamma)
		}
		c := &verdict.Check{
			Name:   "weights",
			Passed: !math.IsInf(r.Gamma, 1),
			Value:  linalg.Bounded(r.Gamma),
			Limit:  linalg.Bounded(r.Gamma),
		}
		c.Detail = fmt.Sprintf("on the sampled loop, γ is %.4g", r.Gamma)
		if !r.Stable {
			c.Detail = "the loop is unstable with the dead time in full"
			return c
		}
		trial.Weighted = &judge.Weighted{
			Gamma:     c.Value,
			Worst:     linalg.Bounded(worst),
			Frequency: r.Frequencies,
			S:         r.S,
			KS:        r.KS,
			T:         r.T,
		}
		if !c.Passed {
			c.Detail = "γ is infinite, as the loop does not cancel a weight's integrator"
		} else if own := trial.Shaping; own != nil {
			c.Limit, c.Passed = agreeing*own.Gamma, r.Gamma <= agreeing*own.Gamma
			c.Detail += fmt.Sprintf(", and the design's own figure is %.4g", own.Gamma)
			own.Gamma = r.Gamma
		}
		return c
	}}
}
