package solver

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/sim"
)

// modelBased has one row per point: the equation's residual there.
// Its unknowns are the critic's weights.
type modelBased struct {
	plant        *sim.Plant
	fit, heldOut [][]float64
	// size, if not nil, is the size of the equation's terms at a state. Dividing
	// by it gives the states near the origin as much say as the rest.
	size func(x []float64) float64
	// gain, if not nil, is the linear part at which the policies are held.
	gain *mat.Dense
}

func (mb *modelBased) iterated(w Weights) []float64 { return w.Critic }

// emphasis returns the factor on the row of a state.
func (mb *modelBased) emphasis(x []float64) float64 {
	if mb.size == nil {
		return 1
	}
	return linalg.Ratio(1, mb.size(x))
}

func (mb *modelBased) rows(g *game, critic []float64) system {
	m := newEvaluator(g, mb.plant)
	l := system{jacobian: linalg.NewColumns(len(mb.fit), g.nc), residual: make([]float64, len(mb.fit))}
	for i, x := range mb.fit {
		cost, emphasis := g.cost(x), mb.emphasis(x)
		l.residual[i] = emphasis * (cost + m.play(critic, x) + floats.Dot(m.slope, m.rate))
		l.stateCost = math.Hypot(l.stateCost, emphasis*cost)
		for k, column := range l.jacobian {
			column[i] = emphasis * floats.Dot(m.grad[k*g.n:(k+1)*g.n], m.rate)
		}
	}
	return l
}

func (mb *modelBased) curvature(g *game, step []float64) []float64 {
	m, curvature := newEvaluator(g, mb.plant), make([]float64, len(mb.fit))
	for i, x := range mb.fit {
		curvature[i] = -mb.emphasis(x) * m.play(step, x)
	}
	return curvature
}

// weights fits the policy bases to the policies that come from ∇V.
func (mb *modelBased) weights(g *game, critic []float64) Weights {
	m := newEvaluator(g, mb.plant)
	w := fitPolicies(g, mb.fit, mb.emphasis, mb.gain, func(x []float64) []float64 {
		m.play(critic, x)
		return m.policy
	})
	w.Critic = critic
	return w
}

func (mb *modelBased) measure(c *Controller) measurement {
	out := measurement{advice: "add terms to the basis, choose a smaller region or raise gamma"}
	var misfit float64
	out.residuals.Fit, _ = mb.residual(c, mb.fit)
	out.residuals.HeldOut, misfit = mb.residual(c, mb.heldOut)
	if out.residuals.HeldOut > 0.01 {
		out.warnings = append(out.warnings, fmt.Sprintf("V and u are approximate: the basis leaves a residual of %s in the equation", percent(out.residuals.HeldOut)))
	}
	if misfit > 0.05 {
		out.warnings = append(out.warnings, fmt.Sprintf("the actor is %s off the control that V calls for; add terms to the actor basis", percent(misfit)))
	}
	return out
}

// residual returns the relative residual at the points, and the actor's
// relative distance from the control that comes from ∇V. A control that is
// off by δ adds δᵀRδ to the residual, so the actor is tested with the critic.
func (mb *modelBased) residual(c *Controller, points [][]float64) (relative, misfit float64) {
	g := c.game
	m := newEvaluator(g, mb.plant)
	var residual, size, lost, effort float64
	for _, x := range points {
		cost, inputCost := g.cost(x), m.play(c.Critic, x)
		rate, control := floats.Dot(m.slope, m.rate), g.controlCost(m.policy)
		off := c.U(x)
		floats.Sub(off, m.policy[:g.m])
		loss := g.controlCost(off)
		emphasis := mb.emphasis(x)
		residual = math.Hypot(residual, emphasis*(math.Abs(cost+inputCost+rate)+loss))
		size = math.Hypot(size, emphasis*math.Hypot(rate, cost+2*control-inputCost))
		lost, effort = lost+emphasis*loss, effort+emphasis*control
	}
	return linalg.Ratio(residual, size), math.Sqrt(linalg.Ratio(lost, effort))
}
