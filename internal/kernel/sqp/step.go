package sqp

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// mostExchanges bounds the work on one quadratic programme.
const mostExchanges = 300

// solve returns the step that minimises a quadratic model plus the penalty times the largest
// excess, with the bounds' multipliers. Those are at least zero, and add up to at most the penalty.
// It works on the dual, by moving weight from the slackest bound to the tightest.
func (l linear) solve(curvature *mat.SymDense, damping float64, levels []float64, penalty float64) (step, weights []float64) {
	n, m := len(l.gradient), len(levels)
	// A last bound that is always just met holds the spare weight.
	slopes := mat.NewDense(m+2, n, slices.Concat(slices.Concat(l.slopes...), make([]float64, n), l.gradient))
	var moves mat.Dense
	if !linalg.InRange(slopes) || !linalg.Usable(moves.Solve(lti.Sum(curvature, damping, lti.Identity(n)), slopes.T())) {
		return make([]float64, n), make([]float64, m)
	}
	gram := lti.Product(slopes, &moves)
	weights = append(make([]float64, m), penalty, 1)
	reached := append(slices.Clone(levels), 0)
	floats.Sub(reached, gram.RawRowView(m + 1)[:m+1])
	for range mostExchanges {
		to, from := floats.MaxIdx(reached), -1
		for k, level := range reached {
			if weights[k] > 0 && (from < 0 || level < reached[from]) {
				from = k
			}
		}
		gap := reached[to] - reached[from]
		if !(gap > 1e-5) {
			break
		}
		amount := min(weights[from], gap/max(gram.At(to, to)+gram.At(from, from)-2*gram.At(to, from), 1e-300))
		weights[to], weights[from] = weights[to]+amount, weights[from]-amount
		floats.AddScaled(reached, -amount, gram.RawRowView(to)[:m+1])
		floats.AddScaled(reached, amount, gram.RawRowView(from)[:m+1])
	}
	for i := range n {
		step = append(step, -floats.Dot(moves.RawRowView(i), weights))
	}
	return step, weights[:m]
}
