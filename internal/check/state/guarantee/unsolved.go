package guarantee

import (
	"context"
	"fmt"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
)

// Refuse rejects a design before any iteration, for the first check that fails.
func (j *Judge) Refuse(g *game.Game, checks ...verdict.Check) *solution.Result {
	r := j.newResult(g)
	r.Controller = game.NewController(g, g.Complete(game.Weights{}))
	return conclude(r, verdict.Rejected, checks...)
}

// Unsolved explains why the linear model has no solution at g's level. The
// verdict is Infeasible only if that is established.
func (j *Judge) Unsolved(ctx context.Context, g *game.Game, found riccati.Verdict) *solution.Result {
	r := j.newResult(g)
	r.Status = verdict.Infeasible
	switch found {
	case riccati.Unstabilisable:
		r.Reason = "no γ has a stabilising solution: " + j.LocalName + " has an unstable or undamped mode that the controls cannot move"
		r.Advice = "check that the controls act on every such mode at the origin"
		return j.structural(g, r)
	case riccati.Unweighted:
		r.Reason = "no γ has a stabilising solution: " + j.LocalName + " has an integrator or undamped mode that Q does not weigh"
		r.Advice = "give every integrator and undamped state a weight in Q"
		return j.structural(g, r)
	case riccati.LowGamma:
		if least, ok := riccati.LeastGamma(ctx, j.Local); ok && least >= g.Gamma {
			r.Reason = fmt.Sprintf("γ = %.6g is too small: %s has no solution below γ ≈ %.4g", g.Gamma, j.LocalName, least)
			r.Advice = fmt.Sprintf("raise gamma above %.4g, or search for the least feasible level", least)
			if doubt := j.levelDoubt(ctx, least); g.Gamma > least-doubt {
				return j.Refuse(
					g,
					verdict.Check{Name: "supported", Value: linalg.Ratio(doubt, least), Limit: 1 - g.Gamma/least, Advice: r.Advice,
						Detail: fmt.Sprintf("%s; but the log leaves that level uncertain by %.2g, so it cannot decide", r.Reason, doubt)},
				)
			}
			if !j.Exact() && (j.Second.Free != nil || j.Second.Feedback.Present) {
				return j.Refuse(g, verdict.Check{Name: "supported", Value: j.Fit.Error, Limit: riccati.Accuracy, Advice: r.Advice,
					Detail: r.Reason + "; but feedback or dynamics that the model lacks may have biased the fit, so the log cannot decide"})
			}
			return r
		}
	}
	return j.Refuse(g, verdict.Check{
		Name:   "accurate",
		Value:  1,
		Limit:  riccati.Accuracy,
		Detail: "the problem is too ill-conditioned to decide: rounding error in " + j.LocalName + " and the cost could change the solution, or whether there is one",
		Advice: "look for a mode that the controls barely move, an undamped one that Q barely weighs, " +
			"or a γ at the very edge of feasibility; or bring Q and R closer in size",
	})
}

// structural returns r, or a rejection if it rests on a fit that is not exact.
func (j *Judge) structural(g *game.Game, r *solution.Result) *solution.Result {
	if j.Exact() {
		return r
	}
	return j.Refuse(g, verdict.Check{Name: "supported", Value: j.Fit.Error, Limit: riccati.Accuracy, Advice: r.Advice,
		Detail: "as far as the log can tell, " + r.Reason})
}

// levelDoubt returns the uncertainty that a fit leaves in the least level.
func (j *Judge) levelDoubt(ctx context.Context, least float64) float64 {
	if j.Exact() {
		return 0
	}
	var deviations []float64
	for _, replica := range j.Replicas {
		other, _ := riccati.LeastGamma(ctx, replica.Local)
		deviations = append(deviations, other-least)
	}
	return levelCaution * j.Fit.Jackknife.Bound(deviations...)
}
