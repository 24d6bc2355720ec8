package solver

import (
	"math"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// fittedModel is the linear part of a polynomial model of the log.
type fittedModel struct {
	linearModel
	degree int
	// misfit is the share of the change in the states that the model misses
	// on the held-out intervals, for the worst state.
	misfit float64
}

// fitModel fits Δx = ∫(f + gu + kw) with polynomials of rising degree. A
// higher degree is kept only if it halves the held-out misfit.
func (op *offPolicy) fitModel() (best fittedModel) {
	g := op.game
	var fit, heldOut linalg.Columns
	for i, r := range op.regressors {
		fit, heldOut = append(fit, op.fit[r.column]), append(heldOut, op.heldOut[r.column])
		if i+1 < len(op.regressors) && op.regressors[i+1].degree == r.degree {
			continue
		}
		if r.degree > 1 && (len(fit) > 2*op.fitted/3 || best.misfit < 1e-8) {
			break
		}
		m := fittedModel{degree: r.degree, linearModel: linearModel{a: mat.NewDense(g.n, g.n, nil), inputs: mat.NewDense(g.n, g.m+g.q, nil)}}
		for state, solution := range linalg.Solve(fit, op.fit[g.nc:g.nc+g.n]...).Solutions {
			m.a.SetRow(state, solution[:g.n])
			m.inputs.SetRow(state, solution[g.n:g.n+g.m+g.q])
			change := op.heldOut[g.nc+state]
			m.misfit = math.Max(m.misfit, linalg.Ratio(floats.Distance(heldOut.Times(solution), change, 2), linalg.Norm(change)))
		}
		if r.degree == 1 || m.misfit < best.misfit/2 {
			best = m
		}
	}
	return best
}
