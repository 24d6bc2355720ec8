package riccati

import (
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

// Guess returns the P of a problem with no disturbances by Schur's method, or nil. It
// is quick, and neither refined nor checked.
func Guess(p Problem) *mat.Dense {
	var gain, s mat.Dense
	if !linalg.InRange(p.R) || !linalg.InRange(p.Inputs) || !linalg.Usable(gain.Solve(p.R, p.Inputs.T())) {
		return nil
	}
	s.Mul(p.Inputs, &gain)
	if !(linalg.Largest(p.A)+linalg.Largest(&s)+linalg.Largest(p.Q) < 1e100) {
		return nil
	}
	n, _ := p.A.Dims()
	e, h := &Equation{unit: balance(p.A, &s, p.Q)}, mat.NewDense(2*n, 2*n, nil)
	block := func(i, j int) *mat.Dense { return h.Slice(i*n, i*n+n, j*n, j*n+n).(*mat.Dense) }
	a := e.rescale(p.A, -1, 1)
	block(0, 0).Copy(a)
	block(0, 1).Scale(-1, e.rescale(&s, -1, -1))
	block(1, 0).Scale(-1, e.rescale(p.Q, 1, 1))
	block(1, 1).Scale(-1, a.T())
	schur := linalg.NewSchur(h)
	if schur == nil {
		return nil
	}
	var solution mat.Dense
	z, count := schur.StableSubspace()
	if count != n || !linalg.Usable(solution.Solve(z.Slice(0, n, 0, n).T(), z.Slice(n, 2*n, 0, n).T())) {
		return nil
	}
	return e.rescale(&solution, -1, -1)
}
