package game

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/sim"
)

// Evaluator evaluates a plant, and the policies that a critic implies for it, one
// state at a time. Its fields hold the values at the last state.
type Evaluator struct {
	game  *Game
	plant *sim.Plant
	// weight and inverse are W and W⁻¹ at the game's level.
	weight, inverse *mat.Dense

	Drift  []float64  // f
	Inputs *mat.Dense // (g, k)
	Grad   []float64  // ∇ρ, a row per term
	Policy []float64  // (u, w)
	Rate   []float64  // f + gu + kw

	scratch, Slope, pull []float64
}

func NewEvaluator(g *Game, plant *sim.Plant) *Evaluator {
	inputs := g.Nu + g.Nw
	return &Evaluator{
		game: g, plant: plant, weight: g.InputWeight(), inverse: g.inputWeightInverse(),
		Drift: make([]float64, g.Nx), Inputs: mat.NewDense(g.Nx, inputs, nil), Grad: make([]float64, g.Nc*g.Nx),
		Policy: make([]float64, inputs), Rate: make([]float64, g.Nx),
		scratch: make([]float64, g.Nx*inputs), Slope: make([]float64, g.Nx), pull: make([]float64, inputs),
	}
}

// Load sets drift and inputs.
func (m *Evaluator) Load(x []float64) {
	g := m.game
	control, disturbance := m.scratch[:g.Nx*g.Nu], m.scratch[g.Nx*g.Nu:]
	m.plant.F(m.Drift, x)
	m.plant.G(control, x)
	if g.Nw > 0 {
		m.plant.K(disturbance, x)
	}
	for i := range g.Nx {
		row := m.Inputs.RawRowView(i)
		copy(row, control[i*g.Nu:(i+1)*g.Nu])
		copy(row[g.Nu:], disturbance[i*g.Nw:(i+1)*g.Nw])
	}
}

// Play sets every field for the policies (u, w) = −½W⁻¹(g, k)ᵀ∇V, and returns
// their part of the running cost, uᵀRu − γ²wᵀw.
func (m *Evaluator) Play(critic, x []float64) float64 {
	n := m.game.Nx
	m.Load(x)
	m.game.Critic.Grad(m.Grad, x)
	clear(m.Slope)
	for k, c := range critic {
		floats.AddScaled(m.Slope, c, m.Grad[k*n:(k+1)*n])
	}
	clear(m.pull)
	for i, v := range m.Slope {
		floats.AddScaled(m.pull, v, m.Inputs.RawRowView(i))
	}
	for j := range m.Policy {
		m.Policy[j] = -floats.Dot(m.inverse.RawRowView(j), m.pull) / 2
	}
	for i, f := range m.Drift {
		m.Rate[i] = f + floats.Dot(m.Inputs.RawRowView(i), m.Policy)
	}
	return linalg.Quadratic(m.weight, m.Policy)
}
