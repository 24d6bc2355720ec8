package mixsyn

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/shared/newton"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
)

// A solver returns the stabilising semidefinite solution of a game Riccati equation at a level of 1, or nil.
type solver func(riccati.Problem) *mat.Dense

// asymmetry is the share of a solution by which it may differ from its transpose. A Hamiltonian matrix with
// imaginary eigenvalues gives one that differs by far more.
const asymmetry = 1e-5

// signed returns the equation with the disturbances as controls of negative cost.
func signed(p riccati.Problem) riccati.Problem {
	_, inputs := p.Inputs.Dims()
	r := mat.NewSymDense(inputs, nil)
	r.CopySym(p.R)
	for j := p.R.SymmetricDim(); j < inputs; j++ {
		r.SetSym(j, j, -1)
	}
	p.R = r
	return p
}

// withoutDisturbances returns the regulator's equation.
func withoutDisturbances(p riccati.Problem) riccati.Problem {
	n, _ := p.A.Dims()
	p.Inputs = lti.Block(p.Inputs, 0, 0, n, p.R.SymmetricDim())
	return p
}

// stabilises reports whether the inputs that a solution gives make the plant stable.
func stabilises(p riccati.Problem, x *mat.Dense) bool {
	var gain mat.Dense
	return x != nil && linalg.InRange(x) && linalg.Usable(gain.Solve(p.R, lti.Product(p.Inputs.T(), x))) &&
		linalg.SpectrumOf(lti.Sum(p.A, -1, lti.Product(p.Inputs, &gain))).Abscissa < 0
}

// schur is the quick solver. A stabilising solution is semidefinite exactly if its control alone stabilises the plant.
func schur(p riccati.Problem) *mat.Dense {
	x := riccati.Guess(signed(p))
	if !stabilises(withoutDisturbances(p), x) || !(linalg.Largest(lti.Sum(x, -1, x.T())) <= asymmetry*linalg.Largest(x)) {
		return nil
	}
	return x
}

// careful turns to extended precision where the quick solver finds nothing.
func careful(p riccati.Problem) *mat.Dense {
	if x := schur(p); x != nil {
		return lti.Sum(x, 0.5, lti.Sum(x.T(), -1, x))
	}
	if s := riccati.Solve(p); s.Verdict == riccati.Solved {
		return s.P()
	}
	return nil
}

// policyIteration solves equations by α-policy iteration, and counts its steps.
type policyIteration struct {
	ctx      context.Context
	settings newton.Settings
	count    int
	failure  string
}

// solve sets out from the careful solver's answer. From the regulator's policy, the iteration often settles on another root.
func (it *policyIteration) solve(p riccati.Problem) *mat.Dense {
	// The only error is the context's, which Design looks at.
	x, course, _ := newton.SolveRiccati(it.ctx, p, careful(p), it.settings)
	it.count += len(course.History)
	if course.Failure != "" {
		it.failure = ": " + course.Failure
	}
	return x
}
