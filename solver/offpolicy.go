package solver

import (
	"math"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// offPolicy has one row per interval of the log, in compressed form.
// Its unknowns are all the weights.
type offPolicy struct {
	*layout
	fit, heldOut linalg.Columns
	// fitted is the number of intervals behind fit.
	fitted int
	// solved is the table that the iteration uses: fit, or its projection on
	// a number of instruments. Without projection, each interval is one.
	solved      linalg.Columns
	instruments int
	// points are the states at which uncertainty is measured.
	points [][]float64
}

func (op *offPolicy) unknowns(w Weights) []float64         { return w.stack() }
func (op *offPolicy) weights(g *game, z []float64) Weights { return g.unstack(z) }

func (op *offPolicy) linearise(g *game, z []float64) linearisation { return op.rows(op.solved, g, z) }

// rows returns r = (Δρ, 2∫φ⊗R(u−uᵢ), −2γ²∫ψ⊗(w−wᵢ)) and rᵀz + ∫ℓᵢ.
func (op *offPolicy) rows(table linalg.Columns, g *game, z []float64) linearisation {
	height, weight, w := len(table[0]), g.inputWeight(), g.unstack(z)
	l := linearisation{jacobian: linalg.NewColumns(height, len(z)), stateCost: linalg.Norm(table[op.cost])}
	for k := range g.nc {
		copy(l.jacobian[k], table[k])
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
	curvature := make([]float64, len(op.fit[0]))
	for i := range op.players {
		floats.Sub(curvature, op.policyCost(op.fit, g.inputWeight(), g.unstack(step), i))
	}
	return curvature
}

func (op *offPolicy) measure(c *Controller) measurement {
	fit := op.rows(op.fit, c.game, c.stack())
	m := measurement{advice: "add terms to the basis or keep the states nearer the origin; if the log is noisy, lengthen the interval; check that every input is logged"}
	m.residuals.Fit = linalg.Ratio(linalg.Norm(fit.residual), op.termSize(op.fit, c))
	m.residuals.HeldOut = linalg.Ratio(linalg.Norm(op.rows(op.heldOut, c.game, c.stack()).residual), op.termSize(op.heldOut, c))
	op.measureSupport(&m, c, linalg.Norm(fit.residual))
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
	return math.Hypot(linalg.Norm(table.Times(c.Critic)), linalg.Norm(cost))
}
