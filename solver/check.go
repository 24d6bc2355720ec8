package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

const wrongRootAdvice = `leave the start on "auto", raise gamma, or set critic = "auto" in [basis]`

// judge checks the end of an iteration and gives the verdict.
func (d *design) judge(ctx context.Context, g *game, t trajectory, reference riccati.Solution, measure func(*Controller) measurement) *Result {
	r := d.newResult(g)
	r.History, r.Iterations = append(r.History, t.history...), len(t.history)
	r.Controller = &Controller{t.Weights, g}

	converged := Check{Name: "converged", Passed: t.failure == "", Limit: d.settings.Tolerance, Detail: t.failure,
		Advice: `use alpha = "auto", raise max_iterations or gamma, or change the basis`}
	if len(t.history) > 0 {
		converged.Value = t.history[len(t.history)-1].Change
	}
	if !converged.Passed {
		return r.conclude(NotConverged, converged)
	}
	converged.Detail = fmt.Sprintf("the weights changed by %.2g in the last step", converged.Value)

	m := measure(r.Controller)
	r.Residuals, r.Warnings = m.residuals, append(r.Warnings, m.warnings...)
	if r.Data != nil {
		r.Data.Uncertainty = m.uncertainty
	}
	// The order is that of blame: poor data explains a V that is not positive.
	checks := []Check{converged}
	if m.advice != "" {
		checks = append(checks, d.checkResidual(m))
	}
	gain, p := localGain(r.Controller), criticCurvature(g, t.Critic, d.box.scale())
	checks = slices.Concat(checks, m.checks, []Check{d.checkPositive(p, m.uncertainty), d.checkLoop("stable", "the closed loop", gain, g.m)})
	if g.q > 0 {
		checks = append(checks, d.checkLoop("stabilising", "the loop under the worst disturbance", gain, g.m+g.q))
	}
	if d.linear && d.fit == nil {
		checks = append(checks, checkAccuracy(p, reference))
	}
	if d.fit != nil && d.fit.Lag > 0 {
		checks = append(checks, d.checkDelay(r))
	}
	if r.conclude(Rejected, checks...); r.Status != Accepted {
		return r
	}
	return r.conclude(Rejected, d.guarantee(ctx, r, reference))
}

// conclude adds checks to r. It accepts r, or gives it the status onFailure and
// the first failed check as its reason.
func (r *Result) conclude(onFailure Status, checks ...Check) *Result {
	r.Status, r.Checks = Accepted, append(r.Checks, checks...)
	for i, c := range r.Checks {
		if c.Passed {
			r.Checks[i].Advice = ""
		} else if r.Status == Accepted {
			r.Status, r.Reason, r.Advice = onFailure, c.Detail, c.Advice
		}
	}
	return r
}

func percent(v float64) string {
	if v >= 10 {
		return "over 1000%"
	}
	if v < 1e-6 {
		return "under 0.0001%"
	}
	return fmt.Sprintf("%.3g%%", 100*v)
}

func (d *design) checkResidual(m measurement) Check {
	c := Check{Name: "residual", Value: max(m.residuals.Fit, m.residuals.HeldOut), Limit: cmp.Or(d.settings.ResidualTolerance, 0.1), Advice: m.advice}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("the relative residual is %.2g where held out and %.2g where fitted; the limit is %.2g", m.residuals.HeldOut, m.residuals.Fit, c.Limit)
	return c
}

// checkLoop tests the linear model with its first inputs following the gain.
func (d *design) checkLoop(name, subject string, gain *mat.Dense, inputs int) Check {
	abscissa, stable := d.linearLoop(gain, inputs).Stable()
	c := Check{Name: name, Passed: stable, Value: linalg.Bounded(abscissa), Advice: wrongRootAdvice}
	verdict := "is stable"
	if !c.Passed {
		verdict = "is not stable"
	}
	c.Detail = fmt.Sprintf("%s %s at the origin: its rightmost pole has real part %.3g", subject, verdict, c.Value)
	return c
}

// checkPositive tests V's curvature p at the origin, with the states scaled to
// the box. The guarantee tests V further out.
func (d *design) checkPositive(p *mat.SymDense, uncertainty float64) Check {
	scale := d.box.scale()
	scaled := mat.NewSymDense(len(scale), nil)
	for i := range scale {
		for j := i; j < len(scale); j++ {
			scaled.SetSym(i, j, p.At(i, j)*scale[i]*scale[j])
		}
	}
	least, greatest := linalg.EigenRange(scaled)
	check := Check{Name: "positive", Value: -linalg.Ratio(-least, math.Abs(greatest)), Limit: -1e-13, Advice: wrongRootAdvice}
	check.Detail = "V is positive near the origin"
	// With a semidefinite Q the true V may vanish along some directions, so
	// the computed one may dip below zero by its own error.
	if !(linalg.Definiteness(d.local.Q) > 1e-6) {
		check.Limit = -min(0.02, max(1e-6, uncertainty))
		check.Detail = "V is not negative near the origin, to within its accuracy (Q is semidefinite)"
	}
	if check.Passed = check.Value >= check.Limit; !check.Passed {
		check.Detail = "V is negative near the origin, so this is not the solution sought"
	}
	return check
}

// checkAccuracy estimates the error in a linear model's P: its distance from a
// solution found directly, plus that solution's own error.
func checkAccuracy(p *mat.SymDense, reference riccati.Solution) Check {
	c := Check{Name: "accurate", Value: linalg.Bounded(reference.Distance(p) + reference.Error), Limit: riccati.Accuracy,
		Advice: "use the default bases, method, start and tolerance, with which a linear problem is solved exactly"}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("the estimated relative error in P is %.2g; the limit is %.2g", c.Value, c.Limit)
	return c
}
