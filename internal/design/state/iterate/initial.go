package iterate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// QuadraticCritic returns the critic's weights that are nearest to V = xᵀpx.
func QuadraticCritic(g *game.Game, m *model.Model, p *mat.Dense) []float64 {
	if game.Spans(g.Critic, g.Nx, 2) {
		return g.QuadraticWeights(p)
	}
	points := m.Points(g)
	values := make([]float64, len(points))
	for k, x := range points {
		values[k] = linalg.Quadratic(p, x)
	}
	return linalg.Solve(game.Tabulate(g.Critic, points), values).Solutions[0]
}

// WithPolicies fills in w's nil policies with those that its critic implies on
// the linear model, or with zeros if it has no critic.
func WithPolicies(g *game.Game, m *model.Model, w game.Weights, reference riccati.Solution) game.Weights {
	if w.Critic == nil {
		return g.Complete(w)
	}
	p := game.CriticCurvature(g, w.Critic, m.Box.Scale())
	gain := reference.Equation.At(p).Gain()
	derived := g.LinearWeights(p, gain)
	if !g.SpansLinear() {
		derived = fitPolicies(g, m.Points(g), func([]float64) float64 { return 1 }, nil, func(x []float64) []float64 {
			var v mat.VecDense
			v.MulVec(gain, mat.NewVecDense(g.Nx, x))
			return v.RawVector().Data
		})
	}
	if w.Actor == nil {
		w.Actor = derived.Actor
	}
	if w.Disturbance == nil {
		w.Disturbance = derived.Disturbance
	}
	return w
}

// fitPolicies fits the policy bases to the function (u, w) at the points, each
// with the square root of its emphasis. If gain is not nil, a basis that has
// every linear term takes their weights from it.
func fitPolicies(
	g *game.Game,
	points [][]float64,
	emphasis func(x []float64) float64,
	gain *mat.Dense,
	policy func(x []float64) []float64,
) game.Weights {
	targets := linalg.NewColumns(len(points), g.Nu+g.Nw)
	factors := make([]float64, len(points))
	for i, x := range points {
		targets.SetRow(i, policy(x))
		factors[i] = math.Sqrt(emphasis(x))
	}
	w := g.Complete(game.Weights{})
	for player, first := range []int{0, g.Nu}[:1+min(g.Nw, 1)] {
		b, rows := g.PolicyBasis(first), game.PolicyOf(w, player)
		wanted := targets[first:][:len(rows)]
		var free []int
		var columns linalg.Columns
		for k, column := range game.Tabulate(b, points) {
			if gain != nil && game.Spans(b, g.Nx, 1) && len(game.Monomials(b)[k]) == 1 {
				for j, row := range rows {
					row[k] = gain.At(first+j, game.Monomials(b)[k][0])
					floats.AddScaled(wanted[j], -row[k], column)
				}
			} else {
				free = append(free, k)
				columns = append(columns, floats.MulTo(column, column, factors))
			}
		}
		if free == nil {
			continue
		}
		for _, target := range wanted {
			floats.Mul(target, factors)
		}
		for j, solution := range linalg.Solve(columns, wanted...).Solutions {
			for at, k := range free {
				rows[j][k] = solution[at]
			}
		}
	}
	return w
}
