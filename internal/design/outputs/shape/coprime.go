package shape

import (
	"math"
	"math/cmplx"

	"github.com/sourcegraph/conc"
	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
)

// These are the two constructions on coprime factors that loop shaping needs: Glover and
// McFarlane's controller, and its protection against windup. Their systems are in the bilinear plane.

// slack is the level that is designed for, over the least. At the least, the controller
// has a pole at infinity, which sampling would turn into ringing. Each further 1% costs
// about 3% of load error.
const slack = 1.005

// Solver returns the stabilising solution of a controller's first or second equation, or nil. It is
// called for both at once.
type Solver func(equation int, p riccati.Problem) *mat.Dense

// Quick is the Solver by Schur's method.
func Quick(_ int, p riccati.Problem) *mat.Dense { return riccati.Guess(p) }

// symmetric returns the symmetric part of a square matrix.
func symmetric(a *mat.Dense) *mat.SymDense {
	n, _ := a.Dims()
	sum := lti.Sum(a, 1, a.T())
	sum.Scale(0.5, sum)
	return mat.NewSymDense(n, sum.RawMatrix().Data)
}

// regulator returns the X and the gain F that minimise ∫(|y|² + |u|²) for u = Fx, or nil.
func regulator(g lti.System, solve func(riccati.Problem) *mat.Dense) (x, f *mat.Dense) {
	_, m, p := g.Dims()
	s, r := lti.Sum(lti.Identity(m), 1, lti.Product(g.D.T(), g.D)), lti.Sum(lti.Identity(p), 1, lti.Product(g.D, g.D.T()))
	var sInverse mat.Dense
	var chol mat.Cholesky
	if !g.Finite() || !chol.Factorize(symmetric(r)) || !linalg.Usable(sInverse.Inverse(s)) {
		return nil, nil
	}
	// As the square of a factor, the weight CᵀR⁻¹C cannot be rounded into an indefinite one.
	var factor mat.Dense
	if !linalg.Usable(factor.Solve(chol.RawU().T(), g.C)) {
		return nil, nil
	}
	cross := lti.Product(g.D.T(), g.C)
	x = solve(riccati.Problem{
		A: lti.Sum(g.A, -1, lti.Product(g.B, &sInverse, cross)), Inputs: g.B,
		Q: symmetric(lti.Product(factor.T(), &factor)), R: symmetric(s),
	})
	if x == nil {
		return nil, nil
	}
	f = lti.Product(&sInverse, lti.Sum(cross, 1, lti.Product(g.B.T(), x)))
	f.Scale(-1, f)
	return x, f
}

// Stabilise returns the controller, in positive feedback, that keeps g stable under any
// error below 1/gamma in its normalised coprime factors. It reports false if either
// Riccati equation has no solution.
func Stabilise(g lti.System, solve Solver) (k lti.System, gamma float64, ok bool) {
	var z *mat.Dense
	var work conc.WaitGroup
	work.Go(func() { z, _ = regulator(g.Dual(), func(p riccati.Problem) *mat.Dense { return solve(1, p) }) })
	x, f := regulator(g, func(p riccati.Problem) *mat.Dense { return solve(0, p) })
	if work.Wait(); x == nil || z == nil {
		return k, 0, false
	}
	n, _, _ := g.Dims()
	xz := lti.Product(x, z)
	gamma = slack * math.Sqrt(1+cmplx.Abs(cmplxs.MaxAbs(lti.System{A: xz}.Poles())))
	var h mat.Dense
	if !(gamma < 1e8) || !linalg.Usable(h.Solve(lti.Sum(xz, 1-gamma*gamma, lti.Identity(n)).T(), lti.Product(z, g.C.T()))) {
		return k, 0, false
	}
	h.Scale(gamma*gamma, &h)
	k.A = lti.Sum(lti.Sum(g.A, 1, lti.Product(g.B, f)), 1, lti.Product(&h, lti.Sum(g.C, 1, lti.Product(g.D, f))))
	k.B, k.C, k.D = &h, lti.Product(g.B.T(), x), &mat.Dense{}
	k.D.Scale(-1, g.D.T())
	return k, gamma, k.Finite()
}

// AntiWindup returns the E for which adding E·(applied − computed) to the next state of
// k.FromBilinear() keeps that state bounded while a control is at a limit, or nil.
//
// The state then follows the controller's zeros, mirrored if they are unstable, as in
// Hanus's conditioning. Where its gain is below the floor, it follows its own poles.
func AntiWindup(k lti.System, floor float64) *mat.Dense {
	_, gain := regulator(k.Times(1/floor).Dual(), riccati.Guess)
	if gain == nil {
		return nil
	}
	_, _, m := k.Dims()
	entry := mat.DenseCopyOf(gain.T())
	entry.Scale(-1/floor, entry)
	factor := lti.System{A: k.A, B: entry, C: k.C, D: lti.Identity(m)}.FromBilinear()
	var inverse mat.Dense
	if !factor.Finite() || !linalg.Usable(inverse.Inverse(factor.D)) {
		return nil
	}
	return lti.Product(factor.B, &inverse)
}
