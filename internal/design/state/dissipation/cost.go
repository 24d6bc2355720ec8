package dissipation

import (
	"math"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"

	"gonum.org/v1/gonum/mat"
)

// valueAccuracy is the share of V's diagonal by which a cost may exceed V where
// V vanishes.
const valueAccuracy = 1e-4

// CostFactor returns the least factor, from 1 up, for which the cost of a
// stable loop from any state is within that factor of xᵀpx.
func (l Linear) CostFactor(p mat.Matrix) float64 {
	l, unit := l.balanced()
	value := congruent(p, unit)
	// The cost less V is the integral of L + V̇ along the loop. Under a high
	// gain, PB is small and must be formed before it meets the gain.
	feedback := lti.Product(lti.Product(value, l.B), l.Gain)
	drift := lti.Sum(lti.Product(value, l.A), 1, feedback)
	excess := lti.Product(l.Gain.T(), lti.Product(l.R, l.Gain))
	for _, term := range []mat.Matrix{l.Q, drift, drift.T()} {
		excess.Add(excess, term)
	}
	if mat.Norm(excess, 1) == 0 {
		return 1
	}
	total, settled := integrate(l.closed(), excess)
	if !settled {
		return math.Inf(1)
	}
	return costFactor(value, total)
}

// costFactor returns the least factor, from 1 up, for which value + excess is
// within that factor of value. It changes value.
func costFactor(value *mat.SymDense, excess *mat.Dense) float64 {
	n := value.SymmetricDim()
	largest, unit := 0.0, make([]float64, n)
	for i := range n {
		largest = max(largest, value.At(i, i), excess.At(i, i))
	}
	for i := range n {
		value.SetSym(i, i, value.At(i, i)+valueAccuracy*max(value.At(i, i), valueAccuracy*largest))
		unit[i] = 1 / math.Sqrt(math.Abs(value.At(i, i)))
	}
	var chol mat.Cholesky
	var ratio mat.Dense
	if !chol.Factorize(congruent(value, unit)) || !linalg.Usable(chol.SolveTo(&ratio, congruent(excess, unit))) {
		return math.Inf(1)
	}
	factor := 1.0
	for _, v := range eigenvalues(&ratio) {
		factor = max(factor, 1+real(v))
	}
	return factor
}

// integrate returns ∫exp(aᵀt)·c·exp(at), by Smith's doubling of the
// Cayley transform. It reports false if the sum does not settle.
func integrate(a, c *mat.Dense) (*mat.Dense, bool) {
	n, _ := a.Dims()
	slowest, fastest := speeds(eigenvalues(a))
	shift := math.Sqrt(slowest) * math.Sqrt(fastest)
	shifted := lti.Sum(lti.Identity(n), -1/shift, a)
	var inverse mat.Dense
	if !linalg.InRange(shifted) || !linalg.Usable(inverse.Inverse(shifted)) {
		return nil, false
	}
	first := lti.Product(inverse.T(), c, &inverse)
	first.Scale(2/shift, first)
	return lti.Gramian(lti.Sum(lti.Identity(n), -2, &inverse), first)
}
