package game

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/kernel/linalg"
)

const (
	// zeroAtOrigin is the most that a cost or a basis term may be at the origin.
	// It allows for the rounding error of a function such as 1 − cos(x).
	zeroAtOrigin = 1e-12
	// nearlySemidefinite is how far a Q with unit diagonal may dip below zero
	// and be used as it is. Weights copied to nine digits stay within it.
	nearlySemidefinite = 1e-9
	// leastDefiniteness is the least eigenvalue of an R with unit diagonal.
	// Below it, the inverse would keep under four digits.
	leastDefiniteness = 1e-12
)

func (g *Game) setStateCost() error {
	if (g.Q == nil) == (g.StateCost == nil) {
		return errors.New("give either a matrix or a function")
	}
	if g.Q == nil {
		g.Cost = g.StateCost
		if v := g.Cost(make([]float64, g.Nx)); !(math.Abs(v) < zeroAtOrigin) {
			return fmt.Errorf("must be 0 at the origin, but is %g", v)
		}
		return nil
	}
	if k := g.Q.SymmetricDim(); k != g.Nx {
		return fmt.Errorf("is %d×%d, but there are %d states", k, k, g.Nx)
	}
	g.StateWeight = semidefinite(g.Q)
	if g.StateWeight == nil {
		return errors.New("must be finite and positive semidefinite")
	}
	q := mat.DenseCopyOf(g.StateWeight)
	g.Cost = func(x []float64) float64 { return linalg.Quadratic(q, x) }
	return nil
}

// semidefinite returns q, or nil if it is indefinite by more than rounding error
// against its norm. A state whose weight is only such error loses it.
func semidefinite(q mat.Symmetric) mat.Symmetric {
	if linalg.Definiteness(q) > -nearlySemidefinite {
		return q
	}
	clean := mat.NewSymDense(q.SymmetricDim(), nil)
	clean.CopySym(q)
	least, greatest := linalg.EigenRange(clean)
	rounding := 1e-14 * float64(q.SymmetricDim()) * greatest
	if !(least >= -rounding) {
		return nil
	}
	for i := range q.SymmetricDim() {
		for j := 0; j < q.SymmetricDim() && q.At(i, i) <= rounding; j++ {
			clean.SetSym(i, j, 0)
		}
	}
	return clean
}

func (g *Game) invertR() error {
	if g.R == nil {
		return errors.New("is missing")
	}
	if k := g.R.SymmetricDim(); k != g.Nu {
		return fmt.Errorf("is %d×%d, but there are %d controls", k, k, g.Nu)
	}
	var chol mat.Cholesky
	if !(linalg.Definiteness(g.R) > leastDefiniteness) || !chol.Factorize(g.R) {
		return errors.New("must be finite and positive definite")
	}
	// Mixed units can make R ill-conditioned without harm to its inverse.
	if err := chol.InverseTo(&g.rInverse); !linalg.Usable(err) || !linalg.Finite(g.rInverse.RawSymmetric().Data) {
		return errors.New("is too close to zero to invert")
	}
	return nil
}

func (g *Game) validateBasis(b basis.Basis, lowestDegree int) error {
	terms := b.Terms()
	if _, polynomial := b.(*basis.Polynomial); len(terms) == 0 || (len(terms) > basis.MaxTerms && !polynomial) {
		return fmt.Errorf("has %d terms; the limits are 1 to %d", len(terms), basis.MaxTerms)
	}
	switch b := b.(type) {
	case *basis.Polynomial:
		if b.States() != g.Nx {
			return fmt.Errorf("was built for %d states, but there are %d", b.States(), g.Nx)
		}
		if lowest, _ := b.DegreeRange(); lowest < lowestDegree {
			return errors.New("V has its minimum at the origin, so it has no terms of degree 1")
		}
	case basis.Funcs:
		if slices.ContainsFunc(b, func(f basis.Func) bool { return f.Value == nil }) {
			return errors.New("a function has no Value")
		}
	}
	values := make([]float64, len(terms))
	b.Eval(values, make([]float64, g.Nx))
	for k, v := range values {
		if !(math.Abs(v) < zeroAtOrigin) {
			return fmt.Errorf("term %s must be 0 at the origin, but is %g", terms[k], v)
		}
	}
	return nil
}
