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

// Nearby returns Guess for problems next to one whose P is known. It takes one Newton step with that
// problem's closed loop, so its error goes as the square of the distance.
func Nearby(base Problem, p *mat.Dense) func(Problem) *mat.Dense {
	terms := func(e Problem) (residual, closed *mat.Dense) {
		var pushed, gain, drift mat.Dense
		residual, closed = &mat.Dense{}, &mat.Dense{}
		pushed.Mul(e.Inputs.T(), p)
		if !linalg.InRange(e.R) || !linalg.Usable(gain.Solve(e.R, &pushed)) {
			return nil, nil
		}
		closed.Mul(e.Inputs, &gain)
		closed.Sub(e.A, closed)
		drift.Mul(p, e.A)
		residual.Mul(pushed.T(), &gain)
		residual.Sub(e.Q, residual)
		residual.Add(residual, &drift)
		residual.Add(residual, drift.T())
		return residual, closed
	}
	if p == nil {
		return Guess
	}
	before, closed := terms(base)
	schur := linalg.NewSchur(closed)
	return func(e Problem) *mat.Dense {
		residual, _ := terms(e)
		if schur == nil || residual == nil {
			return Guess(e)
		}
		// The known P's own residual would otherwise pass for a change.
		residual.Sub(residual, before)
		step := schur.Lyapunov(residual)
		step.Add(step, p)
		return step
	}
}
