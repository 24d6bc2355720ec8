package solver

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/linalg"
)

const wrongRootAdvice = `leave the start on "auto", raise gamma, or try a richer basis over a smaller range of states`

// judge checks the end of an iteration and gives the verdict.
func (d *design) judge(g *game, t trajectory) *Result {
	r := d.newResult(g)
	r.History, r.Iterations = append(r.History, t.history...), len(t.history)
	w := d.variant.weights(g, t.z)
	if !linalg.Finite(w.stack()) {
		w, t.failure = g.complete(Weights{}), "the iteration did not converge: its weights overflowed"
	}
	r.Controller = &Controller{w, g}

	converged := Check{Name: "converged", Passed: t.failure == "", Limit: d.settings.Tolerance, Detail: t.failure,
		Advice: `use alpha = "auto", raise max_iterations or gamma, or change the basis`}
	if len(t.history) > 0 {
		converged.Value = t.history[len(t.history)-1].Change
	}
	if !converged.Passed {
		return r.conclude(NotConverged, converged)
	}
	converged.Detail = fmt.Sprintf("the weights changed by %.2g in the last step", converged.Value)

	m := d.variant.measure(r.Controller)
	r.Residuals, r.Warnings = m.residuals, append(r.Warnings, m.warnings...)
	if r.Data != nil {
		r.Data.Uncertainty = m.uncertainty
	}
	gain := localGain(r.Controller)
	// The order is that of blame: poor data explains a V that is not positive.
	checks := slices.Concat([]Check{converged, d.checkResidual(m)}, m.checks, []Check{
		d.checkPositive(r.Controller, m.uncertainty),
		d.checkLoop("stable", "the closed loop", d.local.closedLoop(gain, g.m)),
	})
	if g.q > 0 {
		checks = append(checks, d.checkLoop("stabilising", "the loop under the worst disturbance", d.local.closedLoop(gain, g.m+g.q)))
	}
	return r.conclude(Rejected, checks...)
}

// conclude accepts r, or gives it the status onFailure and the first failed
// check as its reason.
func (r *Result) conclude(onFailure Status, checks ...Check) *Result {
	r.Status, r.Checks = Accepted, checks
	for i, c := range checks {
		if c.Passed {
			r.Checks[i].Advice = ""
		} else if r.Status == Accepted {
			r.Status, r.Reason, r.Advice = onFailure, c.Detail, c.Advice
		}
	}
	return r
}

func percent(v float64) string { return fmt.Sprintf("%.3g%%", 100*v) }

func (d *design) checkResidual(m measurement) Check {
	c := Check{Name: "residual", Value: max(m.residuals.Fit, m.residuals.HeldOut), Limit: d.settings.ResidualTolerance, Advice: m.advice}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("the relative residual is %.2g where held out and %.2g where fitted; the limit is %.2g", m.residuals.HeldOut, m.residuals.Fit, c.Limit)
	return c
}

func (d *design) checkLoop(name, subject string, loop *mat.Dense) Check {
	s := linalg.SpectrumOf(loop)
	c := Check{Name: name, Passed: s.Stable(), Value: linalg.Bounded(s.Abscissa), Advice: wrongRootAdvice}
	verdict := "is stable"
	if !c.Passed {
		verdict = "is not stable"
	}
	c.Detail = fmt.Sprintf("%s %s at the origin: its rightmost pole has real part %.3g", subject, verdict, c.Value)
	return c
}

// checkPositive finds the range of V(x)/|x|², with the states scaled to the
// box: in the limit at the origin, and along rays from there to the boundary.
func (d *design) checkPositive(c *Controller, uncertainty float64) Check {
	g, scale := c.game, d.box.scale()
	curvature := criticCurvature(g, c.Critic, scale)
	for i := range g.n {
		for j := i; j < g.n; j++ {
			curvature.SetSym(i, j, curvature.At(i, j)*scale[i]*scale[j])
		}
	}
	least, greatest := linalg.EigenRange(curvature)
	where := "near the origin"
	if !hasDegree(g.Critic, 2) {
		x, unit := make([]float64, g.n), make([]float64, g.n)
		for _, end := range slices.Concat(d.box.boundary(), d.box.points(2000)) {
			for _, fraction := range []float64{1, 0.6, 0.3, 0.1} {
				floats.ScaleTo(x, fraction, end)
				radius := linalg.Norm(floats.DivTo(unit, x, scale))
				if radius == 0 {
					continue
				}
				v := c.V(x) / (radius * radius)
				if greatest = max(greatest, v); !(v >= least) {
					least, where = v, fmt.Sprintf("at x = %.3g", x)
				}
			}
		}
	}
	check := Check{Name: "positive", Value: -linalg.Ratio(-least, math.Abs(greatest)), Limit: -1e-13, Advice: wrongRootAdvice}
	check.Detail = "V is positive over the region"
	// With a semidefinite Q the true V may vanish along some directions, so
	// the computed one may dip below zero by its own error.
	if !(linalg.Definiteness(d.local.q) > 1e-6) || d.weakCost(scale) {
		check.Limit = -min(0.02, max(1e-6, uncertainty))
		check.Detail = "V is not negative over the region, to within its accuracy (Q is semidefinite)"
	}
	if check.Passed = check.Value >= check.Limit; !check.Passed {
		check.Detail = "V is negative " + where + ", so this is not the solution sought"
	}
	return check
}

// doubtfulCurvature is the relative distance at which compareCurvature warns.
const doubtfulCurvature = 0.2

// compareCurvature warns if V is far from xᵀpx at the origin, where the true V
// has the curvature of the Riccati solution p. A fit over a wide region can
// lose that and still have a small residual.
func (d *design) compareCurvature(r *Result, p *mat.Dense) {
	c, scale := r.Controller, d.box.scale()
	curvature := criticCurvature(c.game, c.Critic, scale)
	var off, size float64
	for i, a := range scale {
		for j, b := range scale {
			off, size = math.Hypot(off, a*b*(curvature.At(i, j)-p.At(i, j))), math.Hypot(size, a*b*p.At(i, j))
		}
	}
	// A cost with no quadratic part leaves nothing to compare with.
	if distance := linalg.Ratio(off, size); distance > doubtfulCurvature && size > 1e-6*c.V(scale) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("near the origin, V is %s off the Riccati solution of %s; try a richer basis or a smaller range of states", percent(distance), d.localName))
	}
}

// weakCost reports whether a state cost given as a function has no quadratic
// part along some axis, beyond the error of its numerical second derivative.
func (d *design) weakCost(scale []float64) bool {
	diagonal := make([]float64, len(scale))
	for i, s := range scale {
		diagonal[i] = d.local.q.At(i, i) * s * s
	}
	return floats.Min(diagonal) <= 1e-7*floats.Max(diagonal)
}

// criticCurvature returns the P of V ≈ xᵀPx at the origin.
func criticCurvature(g *game, critic, scale []float64) *mat.SymDense {
	p := mat.NewSymDense(g.n, nil)
	grad, x := make([]float64, g.nc*g.n), make([]float64, g.n)
	for j := range g.n {
		for _, h := range []float64{0x1p-16 * scale[j], -0x1p-16 * scale[j]} {
			x[j] = h
			g.Critic.Grad(grad, x)
			for i := j; i < g.n; i++ {
				sum := p.At(i, j)
				for k, c := range critic {
					sum += c * grad[k*g.n+i] / (4 * h)
				}
				p.SetSym(i, j, sum)
			}
		}
		x[j] = 0
	}
	return p
}

// localGain returns the Jacobian of (u, w) at the origin.
func localGain(c *Controller) *mat.Dense {
	g := c.game
	gain := mat.NewDense(g.m+g.q, g.n, nil)
	fill := func(b basis.Basis, rows [][]float64, first int) {
		grad := make([]float64, len(b.Terms())*g.n)
		b.Grad(grad, make([]float64, g.n))
		for j, row := range rows {
			for k, w := range row {
				floats.AddScaled(gain.RawRowView(first+j), w, grad[k*g.n:(k+1)*g.n])
			}
		}
	}
	fill(g.Actor, c.Actor, 0)
	fill(g.Disturbance, c.Disturbance, g.m)
	return gain
}
