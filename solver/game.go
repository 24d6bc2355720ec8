package solver

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// game is a valid Problem with its defaults and sizes worked out.
//
// The two players are handled alike by stacking v = (u, w), so that the
// running cost is Q(x) + vᵀWv with W = diag(R, −γ²I).
type game struct {
	Problem
	// open is the problem as given if its bases are still to be chosen. The
	// game then has those of the linear design.
	open       *Problem
	n, m, q    int // states, controls, disturbances
	nc, na, nd int // terms of the critic, actor and disturbance bases
	cost       func(x []float64) float64
	// stateWeight is Q without its rounding error, or nil with a StateCost.
	stateWeight mat.Symmetric
	rInverse    mat.SymDense
}

func newGame(p Problem) (*game, error) {
	if err := p.validateNames(); err != nil {
		return nil, err
	}
	if err := p.validateOperatingPoint(); err != nil {
		return nil, err
	}
	var open *Problem
	if p.AutoBasis {
		if p.Critic != nil {
			return nil, &FieldError{"Critic", "must be left out when the bases are chosen automatically"}
		}
		open, p.AutoBasis = new(p), false
	}
	p, err := p.WithDefaults()
	if err != nil {
		return nil, err
	}
	g := &game{Problem: p, open: open, n: len(p.States), m: len(p.Controls), q: len(p.Disturbances)}
	g.nc, g.na, g.nd = len(p.Critic.Terms()), len(p.Actor.Terms()), len(p.Disturbance.Terms())
	if g.q > 0 && p.Gamma == 0 {
		return nil, &FieldError{"Gamma", "is missing; give a positive level, or search for the least one"}
	}
	if g.q > 0 && !(p.Gamma >= riccati.MinGamma && p.Gamma <= riccati.MaxGamma) {
		return nil, &FieldError{"Gamma", fmt.Sprintf("must be a positive number from %g to %g, not %g", riccati.MinGamma, riccati.MaxGamma, p.Gamma)}
	}
	for _, part := range []struct {
		field string
		err   error
	}{
		{"Q", g.setStateCost()}, {"R", g.invertR()},
		{"Critic", g.validateBasis(p.Critic, 2)},
		{"Actor", g.validateBasis(p.Actor, 1)},
		{"Disturbance", g.validateBasis(p.Disturbance, 1)},
	} {
		if part.err != nil {
			return nil, &FieldError{part.field, part.err.Error()}
		}
	}
	return g, nil
}

func (p Problem) validateNames() error {
	var seen []string
	for _, list := range []struct {
		field       string
		names       []string
		least, most int
	}{{"States", p.States, 1, MaxLinearStates}, {"Controls", p.Controls, 1, MaxInputs}, {"Disturbances", p.Disturbances, 0, MaxInputs}} {
		if len(list.names) < list.least || len(list.names) > list.most {
			return &FieldError{list.field, fmt.Sprintf("has %d names; the limits are %d to %d", len(list.names), list.least, list.most)}
		}
		for _, name := range list.names {
			if name == "" || slices.Contains(seen, name) {
				return &FieldError{list.field, fmt.Sprintf("the name %q is empty or used twice", name)}
			}
			seen = append(seen, name)
		}
	}
	return nil
}

func (g *game) setStateCost() error {
	if (g.Q == nil) == (g.StateCost == nil) {
		return errors.New("give either a matrix or a function")
	}
	if g.Q == nil {
		g.cost = g.StateCost
		if v := g.cost(make([]float64, g.n)); !(math.Abs(v) < 1e-12) {
			return fmt.Errorf("must be 0 at the origin, but is %g", v)
		}
		return nil
	}
	if k := g.Q.SymmetricDim(); k != g.n {
		return fmt.Errorf("is %d×%d, but there are %d states", k, k, g.n)
	}
	if g.stateWeight = semidefinite(g.Q); g.stateWeight == nil {
		return errors.New("must be finite and positive semidefinite")
	}
	q := mat.DenseCopyOf(g.stateWeight)
	g.cost = func(x []float64) float64 { return linalg.Quadratic(q, x) }
	return nil
}

// semidefinite returns q, or nil if it is indefinite by more than rounding error
// against its norm. A state whose weight is only such error loses it.
func semidefinite(q mat.Symmetric) mat.Symmetric {
	if linalg.Definiteness(q) > -1e-9 {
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

func (g *game) invertR() error {
	if g.R == nil {
		return errors.New("is missing")
	}
	if k := g.R.SymmetricDim(); k != g.m {
		return fmt.Errorf("is %d×%d, but there are %d controls", k, k, g.m)
	}
	var chol mat.Cholesky
	if !(linalg.Definiteness(g.R) > 1e-12) || !chol.Factorize(g.R) {
		return errors.New("must be finite and positive definite")
	}
	// Mixed units can make R ill-conditioned without harm to its inverse.
	if err := chol.InverseTo(&g.rInverse); !linalg.Usable(err) || !linalg.Finite(g.rInverse.RawSymmetric().Data) {
		return errors.New("is too close to zero to invert")
	}
	return nil
}

func (g *game) validateBasis(b basis.Basis, lowestDegree int) error {
	terms := b.Terms()
	if _, polynomial := b.(*basis.Polynomial); len(terms) == 0 || (len(terms) > basis.MaxTerms && !polynomial) {
		return fmt.Errorf("has %d terms; the limits are 1 to %d", len(terms), basis.MaxTerms)
	}
	switch b := b.(type) {
	case *basis.Polynomial:
		if b.States() != g.n {
			return fmt.Errorf("was built for %d states, but there are %d", b.States(), g.n)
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
	b.Eval(values, make([]float64, g.n))
	for k, v := range values {
		if !(math.Abs(v) < 1e-12) {
			return fmt.Errorf("term %s must be 0 at the origin, but is %g", terms[k], v)
		}
	}
	return nil
}

// at returns the same game at another attenuation level.
func (g *game) at(gamma float64) *game {
	other := *g
	other.Gamma = gamma
	return &other
}

// inputWeight returns W = diag(R, −γ²I).
func (g *game) inputWeight() *mat.Dense { return g.blockDiagonal(g.R, -g.Gamma*g.Gamma) }

// inputWeightInverse returns W⁻¹. Gamma may be infinite.
func (g *game) inputWeightInverse() *mat.Dense {
	return g.blockDiagonal(&g.rInverse, -1/(g.Gamma*g.Gamma))
}

func (g *game) blockDiagonal(controls mat.Matrix, disturbances float64) *mat.Dense {
	w := mat.NewDense(g.m+g.q, g.m+g.q, nil)
	w.Copy(controls)
	for j := g.m; j < g.m+g.q; j++ {
		w.Set(j, j, disturbances)
	}
	return w
}
