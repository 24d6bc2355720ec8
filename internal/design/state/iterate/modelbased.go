package iterate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
	"alphapi/sim"
)

// ModelBased is Algorithm 1. At each point x, with F = f + guᵢ + kwᵢ, it solves
//
//	∇Vᵢ₊₁ᵀF = (1−α)∇VᵢᵀF − αℓᵢ
//
// for the critic's weights, and takes the next policies from ∇Vᵢ₊₁.
type ModelBased struct {
	Plant        *sim.Plant
	Fit, HeldOut [][]float64
	// Size, if not nil, is the size of the equation's terms at a state. Dividing
	// by it gives the states near the origin as much say as the rest.
	Size func(x []float64) float64
	// Gain, if not nil, is the linear part at which the policies are held.
	Gain *mat.Dense
}

func (mb *ModelBased) iterated(w game.Weights) []float64 { return w.Critic }

// emphasis returns the factor on the row of a state.
func (mb *ModelBased) emphasis(x []float64) float64 {
	if mb.Size == nil {
		return 1
	}
	return linalg.Ratio(1, mb.Size(x))
}

func (mb *ModelBased) rows(g *game.Game, critic []float64) system {
	m := game.NewEvaluator(g, mb.Plant)
	l := system{jacobian: linalg.NewColumns(len(mb.Fit), g.Nc), residual: make([]float64, len(mb.Fit))}
	for i, x := range mb.Fit {
		cost, emphasis := g.Cost(x), mb.emphasis(x)
		l.residual[i] = emphasis * (cost + m.Play(critic, x) + floats.Dot(m.Slope, m.Rate))
		l.stateCost = math.Hypot(l.stateCost, emphasis*cost)
		for k, column := range l.jacobian {
			column[i] = emphasis * floats.Dot(m.Grad[k*g.Nx:(k+1)*g.Nx], m.Rate)
		}
	}
	return l
}

func (mb *ModelBased) curvature(g *game.Game, step []float64) []float64 {
	m, curvature := game.NewEvaluator(g, mb.Plant), make([]float64, len(mb.Fit))
	for i, x := range mb.Fit {
		curvature[i] = -mb.emphasis(x) * m.Play(step, x)
	}
	return curvature
}

// weights fits the policy bases to the policies that come from ∇V.
func (mb *ModelBased) weights(g *game.Game, critic []float64) game.Weights {
	m := game.NewEvaluator(g, mb.Plant)
	w := fitPolicies(g, mb.Fit, mb.emphasis, mb.Gain, func(x []float64) []float64 {
		m.Play(critic, x)
		return m.Policy
	})
	w.Critic = critic
	return w
}

// PointCount returns the number of states at which a model's equation is fitted.
func PointCount(g *game.Game) int { return max(leastPoints, pointsPerTerm*max(g.Nc, g.Na, g.Nd)) }
