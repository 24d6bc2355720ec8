package dissipation

import (
	"math"
	"math/cmplx"

	"alphapi/internal/kernel/linalg"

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
	var drift, push, feedback, pull, excess mat.Dense
	drift.Mul(value, l.A)
	push.Mul(value, l.B)
	feedback.Mul(&push, l.Gain)
	drift.Add(&drift, &feedback)
	pull.Mul(l.R, l.Gain)
	excess.Mul(l.Gain.T(), &pull)
	for _, term := range []mat.Matrix{l.Q, &drift, drift.T()} {
		excess.Add(&excess, term)
	}
	if mat.Norm(&excess, 1) == 0 {
		return 1
	}
	if !integrate(l.closed(), &excess) {
		return math.Inf(1)
	}
	return costFactor(value, &excess)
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
	factor, values := 1.0, eigenvalues(&ratio)
	for _, v := range values {
		factor = max(factor, 1+real(v))
	}
	if values == nil {
		return math.Inf(1)
	}
	return factor
}

// integrate replaces c by ∫exp(aᵀt)·c·exp(at), by Smith's doubling of the
// Cayley transform. It reports false if the sum does not settle.
func integrate(a, c *mat.Dense) bool {
	n, _ := a.Dims()
	slowest, fastest := math.Inf(1), 0.0
	for _, pole := range eigenvalues(a) {
		slowest, fastest = min(slowest, cmplx.Abs(pole)), max(fastest, cmplx.Abs(pole))
	}
	shift := math.Sqrt(max(slowest, 1e-20*fastest)) * math.Sqrt(fastest)
	var inverse, power, term mat.Dense
	power.Scale(-1/shift, a)
	for i := range n {
		power.Set(i, i, power.At(i, i)+1)
	}
	if !linalg.InRange(&power) || !linalg.Usable(inverse.Inverse(&power)) {
		return false
	}
	term.Product(inverse.T(), c, &inverse)
	c.Scale(2/shift, &term)
	power.Scale(2, &inverse)
	for i := range n {
		power.Set(i, i, power.At(i, i)-1)
	}
	for range 80 {
		if size := mat.Norm(&power, 1); !(size > 1e-10) {
			return linalg.InRange(c) && !math.IsNaN(size)
		}
		term.Product(power.T(), c, &power)
		c.Add(c, &term)
		power.Mul(&power, &power)
	}
	return false
}
