package solver

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/sim"
)

// evaluator evaluates a plant, and the policies that a critic implies for it, one
// state at a time. Its fields hold the values at the last state.
type evaluator struct {
	game  *game
	plant *sim.Plant
	// weight and inverse are W and W⁻¹ at the game's level.
	weight, inverse *mat.Dense

	drift  []float64  // f
	inputs *mat.Dense // (g, k)
	grad   []float64  // ∇ρ, a row per term
	policy []float64  // (u, w)
	rate   []float64  // f + gu + kw

	scratch, slope, pull []float64
}

func newEvaluator(g *game, plant *sim.Plant) *evaluator {
	inputs := g.m + g.q
	return &evaluator{
		game: g, plant: plant, weight: g.inputWeight(), inverse: g.inputWeightInverse(),
		drift: make([]float64, g.n), inputs: mat.NewDense(g.n, inputs, nil), grad: make([]float64, g.nc*g.n),
		policy: make([]float64, inputs), rate: make([]float64, g.n),
		scratch: make([]float64, g.n*inputs), slope: make([]float64, g.n), pull: make([]float64, inputs),
	}
}

// load sets drift and inputs.
func (m *evaluator) load(x []float64) {
	g := m.game
	control, disturbance := m.scratch[:g.n*g.m], m.scratch[g.n*g.m:]
	m.plant.F(m.drift, x)
	m.plant.G(control, x)
	if g.q > 0 {
		m.plant.K(disturbance, x)
	}
	for i := range g.n {
		row := m.inputs.RawRowView(i)
		copy(row, control[i*g.m:(i+1)*g.m])
		copy(row[g.m:], disturbance[i*g.q:(i+1)*g.q])
	}
}

// play sets every field for the policies (u, w) = −½W⁻¹(g, k)ᵀ∇V, and returns
// their part of the running cost, uᵀRu − γ²wᵀw.
func (m *evaluator) play(critic, x []float64) float64 {
	n := m.game.n
	m.load(x)
	m.game.Critic.Grad(m.grad, x)
	clear(m.slope)
	for k, c := range critic {
		floats.AddScaled(m.slope, c, m.grad[k*n:(k+1)*n])
	}
	clear(m.pull)
	for i, v := range m.slope {
		floats.AddScaled(m.pull, v, m.inputs.RawRowView(i))
	}
	for j := range m.policy {
		m.policy[j] = -floats.Dot(m.inverse.RawRowView(j), m.pull) / 2
	}
	for i, f := range m.drift {
		m.rate[i] = f + floats.Dot(m.inputs.RawRowView(i), m.policy)
	}
	return linalg.Quadratic(m.weight, m.policy)
}
