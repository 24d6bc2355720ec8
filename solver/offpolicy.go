package solver

import (
	"context"
	"math"

	"alphapi/internal/fit/record"
	"alphapi/internal/fit/reduce"
	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// offPolicy has one row per window of the log, in compressed form.
// Its unknowns are all the weights.
type offPolicy struct {
	*integrals
	table *reduce.Table
	// smooth says whether the windows are. With plain intervals, fit leaves out
	// every fifth.
	smooth bool
	fit    reduce.Rows
	// solved is the table that the iteration uses: fit, or its projection on
	// a number of instruments. Without projection, each window is one.
	solved      linalg.Columns
	instruments int
	// points are the states at which uncertainty is measured.
	points [][]float64
	// leftOut remembers the problem without each fold.
	leftOut []*offPolicy
}

// holdOutEvery is the spacing of the plain intervals left out of the fit.
const holdOutEvery = 5

func newOffPolicy(ctx context.Context, in *integrals, log *record.Log, w reduce.Window, points [][]float64) (op *offPolicy, err error) {
	op = &offPolicy{integrals: in, smooth: w.Smooth, points: points}
	if w.Smooth {
		op.table, err = reduce.Tabulate(ctx, log, in.Terms, w)
		return op.using(op.table.All()), err
	}
	op.table = reduce.NewTable(in.Width())
	count := 0
	op.table.Stats, err = reduce.Scan(ctx, log, in.Terms, w, func(row []float64, _, _ int) {
		if count++; count%holdOutEvery == 0 {
			op.table.Add(row, 1)
		} else {
			op.table.Add(row, 0)
		}
	})
	return op.using(op.table.Without(0)), err
}

// using returns the same problem on other rows.
func (op offPolicy) using(rows reduce.Rows) *offPolicy {
	op.fit, op.solved, op.instruments = rows, rows.Columns, rows.Count
	op.instrument()
	return &op
}

func (op *offPolicy) iterated(w Weights) []float64         { return w.stack() }
func (op *offPolicy) weights(g *game, z []float64) Weights { return g.unstack(z) }
func (op *offPolicy) rows(g *game, z []float64) system     { return op.rowsOf(op.solved, g, z) }

// rowsOf returns r = (Δρ, 2∫φ⊗R(u−uᵢ), −2γ²∫ψ⊗(w−wᵢ)) and rᵀz + ∫ℓᵢ.
func (op *offPolicy) rowsOf(table linalg.Columns, g *game, z []float64) system {
	height, weight, w := len(table[0]), g.inputWeight(), g.unstack(z)
	l := system{jacobian: linalg.NewColumns(height, len(z)), stateCost: linalg.Norm(table[op.cost])}
	for k, column := range op.critic {
		copy(l.jacobian[k], table[column])
	}
	deviation, next := make([]float64, height), g.nc
	for i, p := range op.players {
		policy, terms := w.policy(i), len(p.withTerm)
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

// policy returns the weights of player i.
func (w Weights) policy(i int) [][]float64 {
	if i == 0 {
		return w.Actor
	}
	return w.Disturbance
}

// policyCost returns ∫uᵢᵀRuᵢ for player 0 and −γ²∫wᵢᵀwᵢ for player 1.
func (op *offPolicy) policyCost(table linalg.Columns, weight *mat.Dense, w Weights, i int) []float64 {
	p, policy := op.players[i], w.policy(i)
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

func (op *offPolicy) curvature(g *game, step []float64) []float64 {
	curvature := make([]float64, len(op.solved[0]))
	for i := range op.players {
		floats.Sub(curvature, op.policyCost(op.solved, g.inputWeight(), g.unstack(step), i))
	}
	return curvature
}

// change returns the columns of Δρ.
func (op *offPolicy) change(table linalg.Columns) (columns linalg.Columns) {
	for _, column := range op.critic {
		columns = append(columns, table[column])
	}
	return columns
}

// residual returns the norms of the residual and of its terms over some rows.
func (op *offPolicy) residual(rows reduce.Rows, c *Controller) (residual, size float64) {
	return linalg.Norm(op.rowsOf(rows.Columns, c.game, c.stack()).residual), op.termSize(rows.Columns, c)
}

func (op *offPolicy) measure(c *Controller) measurement {
	m := measurement{advice: `set critic = "auto" in [basis], or keep the states nearer the operating point`}
	residual, size := op.residual(op.fit, c)
	limit := float64(unsupportedError)
	if m.residuals.Fit = linalg.Ratio(residual, size); op.smooth {
		m.residuals.HeldOut, m.uncertainty = op.crossValidate(c)
	} else {
		m.residuals.HeldOut, m.uncertainty = linalg.Ratio(op.residual(op.table.Touching(0), c)), op.independentError(c, residual)
		limit = unsupportedPlain
	}
	m.support(limit, "the least certain terms are "+op.leastCertain(c))
	return m
}

// termSize combines the norms of ΔV and of ∫(Q + uᵀRu + γ²wᵀw).
func (op *offPolicy) termSize(table linalg.Columns, c *Controller) float64 {
	weight := c.game.inputWeight()
	cost := op.policyCost(table, weight, c.Weights, 0)
	floats.Add(cost, table[op.cost])
	if c.game.q > 0 {
		floats.Sub(cost, op.policyCost(table, weight, c.Weights, 1))
	}
	return math.Hypot(linalg.Norm(op.change(table).Times(c.Critic)), linalg.Norm(cost))
}
