package iterate

import (
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
)

// OffPolicy is Algorithm 3. For each window of a log it solves
//
//	rᵀzᵢ₊₁ = (1−α)rᵀzᵢ − α∫ℓᵢ
//
// for all the weights z, with no model. The rows are kept in compressed form.
type OffPolicy struct {
	*Integrals
	table *weakform.Table
	// smooth says whether the windows are. With plain intervals, fit leaves out
	// every fifth.
	smooth bool
	fit    weakform.Rows
	// solved is the table that the iteration uses: fit, or its projection on
	// a number of instruments. Without projection, each window is one.
	solved      linalg.Columns
	instruments int
	// points are the states at which uncertainty is measured.
	points [][]float64
	// leftOut remembers the problem without each fold.
	leftOut []*OffPolicy
}

func (op *OffPolicy) iterated(w game.Weights) []float64              { return game.Stack(w) }
func (op *OffPolicy) weights(g *game.Game, z []float64) game.Weights { return g.Unstack(z) }
func (op *OffPolicy) rows(g *game.Game, z []float64) system          { return op.rowsOf(op.solved, g, z) }

// rowsOf returns r = (Δρ, 2∫φ⊗R(u−uᵢ), −2γ²∫ψ⊗(w−wᵢ)) and rᵀz + ∫ℓᵢ.
func (op *OffPolicy) rowsOf(table linalg.Columns, g *game.Game, z []float64) system {
	height, weight, w := len(table[0]), g.InputWeight(), g.Unstack(z)
	l := system{jacobian: linalg.NewColumns(height, len(z)), stateCost: linalg.Norm(table[op.cost])}
	for k, column := range op.critic {
		copy(l.jacobian[k], table[column])
	}
	deviation, next := make([]float64, height), g.Nc
	for i, p := range op.players {
		policy, terms := game.PolicyOf(w, i), len(p.withTerm)
		for j, row := range policy {
			for k := range terms {
				copy(deviation, table[p.withInput[j][k]])
				for t, a := range row {
					floats.AddScaled(deviation, -a, table[p.withTerm[k][t]])
				}
				for other := range policy {
					if factor := 2 * weight.At(p.first+other, p.first+j); factor != 0 {
						floats.AddScaled(l.jacobian[next+other*terms+k], factor, deviation)
					}
				}
			}
		}
		next += len(policy) * terms
	}
	l.residual = l.jacobian.Times(z)
	floats.Add(l.residual, table[op.cost])
	for i := range op.players {
		floats.Add(l.residual, op.policyCost(table, weight, w, i))
	}
	return l
}

// policyCost returns ∫uᵢᵀRuᵢ for player 0 and −γ²∫wᵢᵀwᵢ for player 1.
func (op *OffPolicy) policyCost(table linalg.Columns, weight *mat.Dense, w game.Weights, i int) []float64 {
	p, policy := op.players[i], game.PolicyOf(w, i)
	coefficients := make([]float64, len(table))
	for j, a := range policy {
		for other, b := range policy {
			factor := weight.At(p.first+j, p.first+other)
			for k := 0; k < len(a) && factor != 0; k++ {
				for t, column := range p.withTerm[k] {
					coefficients[column] += factor * a[k] * b[t]
				}
			}
		}
	}
	return table.Times(coefficients)
}

func (op *OffPolicy) curvature(g *game.Game, step []float64) []float64 {
	curvature := make([]float64, len(op.solved[0]))
	for i := range op.players {
		floats.Sub(curvature, op.policyCost(op.solved, g.InputWeight(), g.Unstack(step), i))
	}
	return curvature
}

// change returns the columns of Δρ.
func (op *OffPolicy) change(table linalg.Columns) (columns linalg.Columns) {
	for _, column := range op.critic {
		columns = append(columns, table[column])
	}
	return columns
}
