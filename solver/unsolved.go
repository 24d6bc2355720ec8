package solver

import (
	"context"
	"fmt"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// refuse rejects a design before any iteration, for the first check that fails.
func (d *design) refuse(g *game, checks ...Check) *Result {
	r := d.newResult(g)
	r.Controller = &Controller{g.complete(Weights{}), g}
	return r.conclude(Rejected, checks...)
}

// unsolved explains why the linear model has no solution at g's level. The
// verdict is Infeasible only if that is established.
func (d *design) unsolved(ctx context.Context, g *game, verdict riccati.Verdict) *Result {
	r := d.newResult(g)
	r.Status = Infeasible
	switch verdict {
	case riccati.Unstabilisable:
		r.Reason = "no γ has a stabilising solution: " + d.localName + " has an unstable or undamped mode that the controls cannot move"
		r.Advice = "check that the controls act on every such mode at the origin"
		return d.structural(g, r)
	case riccati.Unweighted:
		r.Reason = "no γ has a stabilising solution: " + d.localName + " has an integrator or undamped mode that Q does not weigh"
		r.Advice = "give every integrator and undamped state a weight in Q"
		return d.structural(g, r)
	case riccati.LowGamma:
		if least, ok := riccati.LeastGamma(ctx, d.local); ok && least >= g.Gamma {
			r.Reason = fmt.Sprintf("γ = %.6g is too small: %s has no solution below γ ≈ %.4g", g.Gamma, d.localName, least)
			r.Advice = fmt.Sprintf("raise gamma above %.4g, or search for the least feasible level", least)
			if doubt := d.levelDoubt(ctx, least); g.Gamma > least-doubt {
				return d.refuse(g, Check{Name: "supported", Value: linalg.Ratio(doubt, least), Limit: 1 - g.Gamma/least, Advice: r.Advice,
					Detail: fmt.Sprintf("%s; but the log leaves that level uncertain by %.2g, so it cannot decide", r.Reason, doubt)})
			}
			return r
		}
	}
	return d.refuse(g, Check{Name: "accurate", Value: 1, Limit: riccati.Accuracy,
		Detail: "the problem is too ill-conditioned to decide: rounding error in " + d.localName + " and the cost could change the solution, or whether there is one",
		Advice: "look for a mode that the controls barely move, an undamped one that Q barely weighs, or a γ at the very edge of feasibility; or bring Q and R closer in size"})
}

// structural returns r, or a rejection if it rests on a fit that is not exact.
func (d *design) structural(g *game, r *Result) *Result {
	if d.exact() {
		return r
	}
	return d.refuse(g, Check{Name: "supported", Value: d.fit.Error, Limit: riccati.Accuracy, Advice: r.Advice,
		Detail: "as far as the log can tell, " + r.Reason})
}

// exact reports whether the plant was given, or fits its log to within the
// accuracy asked of a model.
func (d *design) exact() bool { return d.fit == nil || d.fit.Error < riccati.Accuracy }

// levelDoubt returns the uncertainty that a fit leaves in the least level. It is
// twice as cautious as a stated error, since that level is far from linear in the fit.
func (d *design) levelDoubt(ctx context.Context, least float64) float64 {
	if d.exact() {
		return 0
	}
	var deviations []float64
	for _, replica := range d.replicas {
		other, _ := riccati.LeastGamma(ctx, replica.local)
		deviations = append(deviations, other-least)
	}
	return 2 * d.fit.Jackknife.Bound(deviations...)
}
