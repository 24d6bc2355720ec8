// Package guarantee checks the end of an iteration, and words the outcome: accepted
// with a guarantee, or the reason why not.
package guarantee

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/shared/newton"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/model"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
)

const wrongRootAdvice = `leave the start on "auto", raise gamma, or set critic = "auto" in [basis]`

// Judge gives verdicts on the designs for one model.
type Judge struct {
	model.Model
	// Template has the fields that are the same in every result.
	Template solution.Evidence
	// Tolerance, ResidualTolerance and Plain are the design's settings.
	Tolerance, ResidualTolerance float64
	Plain                        bool
	// Period is the control period, or zero if none was given. Recording says which
	// states are rates.
	Period    float64
	Recording game.Recording
}

func (j *Judge) newResult(g *game.Game) *solution.Result {
	r := &solution.Result{Evidence: j.Template}
	r.Warnings, r.History, r.Checks = slices.Clone(r.Warnings), []newton.Iteration{}, append([]verdict.Check{}, r.Checks...)
	if g.Nw > 0 {
		r.Gamma = g.Gamma
	}
	if r.Data != nil {
		r.Data = new(*r.Data)
	}
	return r
}

// Check tests the end of an iteration and gives the verdict.
func (j *Judge) Check(
	ctx context.Context,
	g *game.Game,
	t iterate.Trajectory,
	reference riccati.Solution,
	measure func(*game.Controller) iterate.Measurement,
) *solution.Result {
	r := j.newResult(g)
	r.History, r.Iterations = append(r.History, t.History...), len(t.History)
	r.Controller = game.NewController(g, t.Weights)

	converged := verdict.Check{Name: "converged", Passed: t.Failure == "", Limit: j.Tolerance, Detail: t.Failure,
		Advice: `use alpha = "auto", raise max_iterations or gamma, or change the basis`}
	if len(t.History) > 0 {
		converged.Value = t.History[len(t.History)-1].Change
	}
	if !converged.Passed {
		return conclude(r, verdict.NotConverged, converged)
	}
	converged.Detail = fmt.Sprintf("the weights changed by %.2g in the last step", converged.Value)

	m := measure(r.Controller)
	r.Residuals, r.Warnings = m.Residuals, append(r.Warnings, m.Warnings...)
	if r.Data != nil {
		r.Data.Uncertainty = m.Uncertainty
	}
	// The order is that of blame: poor data explains a V that is not positive.
	checks := []verdict.Check{converged}
	if m.Advice != "" {
		checks = append(checks, j.checkResidual(m))
	}
	gain := game.LocalGain(r.Controller)
	p := game.CriticCurvature(g, t.Critic, j.Box.Scale())
	checks = slices.Concat(checks, m.Checks,
		[]verdict.Check{j.checkPositive(p, m.Uncertainty), j.checkLoop("stable", "the closed loop", gain, g.Nu)})
	if g.Nw > 0 {
		checks = append(checks, j.checkLoop("stabilising", "the loop under the worst disturbance", gain, g.Nu+g.Nw))
	}
	if j.Linear && j.Fit == nil {
		checks = append(checks, checkAccuracy(p, reference))
	}
	conclude(r, verdict.Rejected, checks...)
	if r.Status != verdict.Accepted {
		return r
	}
	return conclude(r, verdict.Rejected, j.guarantee(ctx, r, reference))
}

// conclude adds checks to r, and gives it their verdict.
func conclude(r *solution.Result, onFailure verdict.Status, checks ...verdict.Check) *solution.Result {
	r.Checks = append(r.Checks, checks...)
	r.Status, r.Reason, r.Advice = verdict.Conclude(r.Checks, onFailure)
	return r
}

func (j *Judge) checkResidual(m iterate.Measurement) verdict.Check {
	c := verdict.Check{
		Name:   "residual",
		Value:  max(m.Residuals.Fit, m.Residuals.HeldOut),
		Limit:  cmp.Or(j.ResidualTolerance, residualLimit),
		Advice: m.Advice,
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("the relative residual is %.2g where held out and %.2g where fitted; the limit is %.2g",
		m.Residuals.HeldOut, m.Residuals.Fit, c.Limit)
	return c
}

// checkLoop tests the linear model with its first inputs following the gain.
func (j *Judge) checkLoop(name, subject string, gain *mat.Dense, inputs int) verdict.Check {
	abscissa, stable := j.LinearLoop(gain, inputs).Stable()
	c := verdict.Check{Name: name, Passed: stable, Value: linalg.Bounded(abscissa), Advice: wrongRootAdvice}
	state := "stable"
	if !stable {
		state = "not stable"
	}
	c.Detail = fmt.Sprintf("%s is %s at the origin: its rightmost pole has real part %.3g", subject, state, c.Value)
	return c
}

// checkPositive tests V's curvature p at the origin, with the states scaled to
// the box. The guarantee tests V further out.
func (j *Judge) checkPositive(p *mat.SymDense, uncertainty float64) verdict.Check {
	least, greatest := linalg.EigenRange(linalg.Congruent(p, j.Box.Scale()))
	check := verdict.Check{
		Name:   "positive",
		Value:  -linalg.Ratio(-least, math.Abs(greatest)),
		Limit:  -positiveRounding,
		Advice: wrongRootAdvice,
	}
	check.Detail = "V is positive near the origin"
	// With a semidefinite Q the true V may vanish along some directions, so
	// the computed one may dip below zero by its own error.
	if !(linalg.Definiteness(j.Local.Q) > leastDefinite) {
		check.Limit = -min(deepestDip, max(shallowDip, uncertainty))
		check.Detail = "V is not negative near the origin, to within its accuracy (Q is semidefinite)"
	}
	check.Passed = check.Value >= check.Limit
	if !check.Passed {
		check.Detail = "V is negative near the origin, so this is not the solution sought"
	}
	return check
}

// checkAccuracy estimates the error in a linear model's P: its distance from a
// solution found directly, plus that solution's own error.
func checkAccuracy(p *mat.SymDense, reference riccati.Solution) verdict.Check {
	c := verdict.Check{Name: "accurate", Value: linalg.Bounded(reference.Distance(p) + reference.Error), Limit: riccati.Accuracy,
		Advice: "use the default bases, method, start and tolerance, with which a linear problem is solved exactly"}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("the estimated relative error in P is %.2g; the limit is %.2g", c.Value, c.Limit)
	return c
}
