package solver

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/linalg"
	"alphapi/sim"
)

// modelBased has one row per point: the equation's residual there.
// Its unknowns are the critic's weights.
type modelBased struct {
	plant        *sim.Plant
	fit, heldOut [][]float64
}

func (mb *modelBased) unknowns(w Weights) []float64 { return w.Critic }

func (mb *modelBased) linearise(g *game, critic []float64) linearisation {
	m := newModel(g, mb.plant)
	l := linearisation{jacobian: linalg.NewColumns(len(mb.fit), g.nc), residual: make([]float64, len(mb.fit))}
	for i, x := range mb.fit {
		cost := g.cost(x)
		l.residual[i] = cost + m.play(critic, x) + floats.Dot(m.slope, m.rate)
		l.stateCost = math.Hypot(l.stateCost, cost)
		for k, column := range l.jacobian {
			column[i] = floats.Dot(m.grad[k*g.n:(k+1)*g.n], m.rate)
		}
	}
	return l
}

func (mb *modelBased) curvature(g *game, step []float64) []float64 {
	m, curvature := newModel(g, mb.plant), make([]float64, len(mb.fit))
	for i, x := range mb.fit {
		curvature[i] = -m.play(step, x)
	}
	return curvature
}

// weights fits the policy bases to the policies that come from ∇V.
func (mb *modelBased) weights(g *game, critic []float64) Weights {
	m := newModel(g, mb.plant)
	w := fitPolicies(g, mb.fit, func(x []float64) []float64 {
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
		out.warnings = append(out.warnings, fmt.Sprintf("the basis fits the equation only to %s over this region, so V and u are approximate", percent(out.residuals.HeldOut)))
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
	m := newModel(g, mb.plant)
	var residual, size, lost, effort float64
	for _, x := range points {
		cost, inputCost := g.cost(x), m.play(c.Critic, x)
		rate, control := floats.Dot(m.slope, m.rate), g.effort(m.policy)
		off := c.U(x)
		floats.Sub(off, m.policy[:g.m])
		loss := g.effort(off)
		residual = math.Hypot(residual, math.Abs(cost+inputCost+rate)+loss)
		size = math.Hypot(size, math.Hypot(rate, cost+2*control-inputCost))
		lost, effort = lost+loss, effort+control
	}
	return linalg.Ratio(residual, size), math.Sqrt(linalg.Ratio(lost, effort))
}
