// Package dissipation checks what a delivered controller does to a plant. It takes
// the controller as given, and shares no computation with the iteration or the
// Riccati solver that produced it.
package dissipation

import (
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Linear is the loop ẋ = Ax + Bu + Kw with u = Gain·x, whose running cost is
// xᵀQx + uᵀRu. K is nil if there are no disturbances.
type Linear struct {
	A, B, K, Gain *mat.Dense
	Q, R          mat.Symmetric
}

func (l Linear) closed() *mat.Dense { return lti.Sum(l.A, 1, lti.Product(l.B, l.Gain)) }

// balanced returns the same loop in states scaled by powers of two, which it
// also returns.
func (l Linear) balanced() (Linear, []float64) {
	unit := lti.Balancing(l.closed())
	l.A = lti.Rescaled(l.A, unit, unit)
	l.B = lti.Rescaled(l.B, unit, nil)
	l.Gain = lti.Rescaled(l.Gain, nil, unit)
	if l.K != nil {
		l.K = lti.Rescaled(l.K, unit, nil)
	}
	if l.Q != nil {
		l.Q = congruent(l.Q, unit)
	}
	return l, unit
}

// congruent returns the matrix of the same quadratic form in states x/unit.
func congruent(a mat.Matrix, unit []float64) *mat.SymDense {
	out := mat.NewSymDense(len(unit), nil)
	for i := range unit {
		for j := i; j < len(unit); j++ {
			out.SetSym(i, j, a.At(i, j)*unit[i]*unit[j])
		}
	}
	return out
}

// eigenvalues returns a's, or one that is infinite if they cannot be found.
func eigenvalues(a *mat.Dense) []complex128 { return lti.System{A: a}.Poles() }

// speeds returns the least and the greatest magnitude among some poles. The least is
// kept from vanishing beside the greatest.
func speeds(poles []complex128) (slowest, fastest float64) {
	slowest = math.Inf(1)
	for _, pole := range poles {
		slowest, fastest = min(slowest, cmplx.Abs(pole)), max(fastest, cmplx.Abs(pole))
	}
	return max(slowest, 1e-20*fastest), fastest
}

// Stable reports whether the loop is stable, with the largest real part among
// its poles. It needs only A, B and Gain.
func (l Linear) Stable() (abscissa float64, stable bool) {
	if !linalg.InRange(l.closed()) {
		return math.Inf(1), false
	}
	l, _ = l.balanced()
	loop := l.closed()
	poles := eigenvalues(loop)
	abscissa = math.Inf(-1)
	for _, pole := range poles {
		abscissa = max(abscissa, real(pole))
	}
	size := mat.Norm(loop, 1)
	if math.Abs(abscissa) > 1e-7*size || len(poles) > 32 {
		return abscissa, abscissa < -1e-13*size
	}
	return abscissa, l.hurwitz()
}

// hurwitz decides stability in 1,024 bits, for a loop whose slow poles are lost
// in the rounding error of its fast ones. It takes the characteristic
// polynomial from the recursion of Faddeev and LeVerrier, and applies Routh's test.
func (l Linear) hurwitz() bool {
	n, m := l.B.Dims()
	number := func(v float64) *big.Float { return new(big.Float).SetPrec(1024).SetFloat64(v) }
	product := number(0)
	a, power := make([]*big.Float, n*n), make([]*big.Float, n*n)
	for k := range a {
		a[k], power[k] = number(l.A.At(k/n, k%n)), number(0)
		for j := range m {
			a[k].Add(a[k], product.Mul(number(l.B.At(k/n, j)), number(l.Gain.At(j, k%n))))
		}
	}
	coefficients := []*big.Float{number(1)}
	for degree := 1; degree <= n; degree++ {
		for i := range n {
			power[i*n+i].Add(power[i*n+i], coefficients[degree-1])
		}
		next, trace := make([]*big.Float, n*n), number(0)
		for k := range next {
			next[k] = number(0)
			for j := range n {
				next[k].Add(next[k], product.Mul(a[k/n*n+j], power[j*n+k%n]))
			}
			if k/n == k%n {
				trace.Add(trace, next[k])
			}
		}
		power = next
		coefficients = append(coefficients, trace.Quo(trace, number(float64(-degree))))
	}
	for c := coefficients; len(c) > 1; c = c[1:] {
		if c[1].Sign() <= 0 {
			return false
		}
		ratio := number(0).Quo(c[0], c[1])
		for k := 2; k+1 < len(c); k += 2 {
			c[k].Sub(c[k], product.Mul(ratio, c[k+1]))
		}
	}
	return true
}

// root returns the rows of a C with CᵀC = q, by Cholesky's method with pivoting.
// It leaves out directions in which q is only rounding error.
func root(q mat.Symmetric) (rows [][]float64) {
	n, rest := q.SymmetricDim(), mat.DenseCopyOf(q)
	for range n {
		pivot, share := -1, 1e-14
		for i := range n {
			if q.At(i, i) > 0 && rest.At(i, i) > share*q.At(i, i) {
				pivot, share = i, rest.At(i, i)/q.At(i, i)
			}
		}
		if pivot < 0 {
			break
		}
		row := slices.Clone(rest.RawRowView(pivot))
		floats.Scale(1/math.Sqrt(row[pivot]), row)
		for i, v := range row {
			floats.AddScaled(rest.RawRowView(i), -v, row)
		}
		rows = append(rows, row)
	}
	return rows
}

// LongestPeriod returns the longest control period up to which the loop stays
// stable when each control is held for one period. It reports false if it finds
// no end to them. The loop must be stable.
func (l Linear) LongestPeriod() (period float64, ok bool) {
	l, _ = l.balanced()
	stableAt := func(h float64) bool {
		step, push := lti.Advance(l.A, l.B, h)
		return lti.Growth(eigenvalues(lti.Sum(step, 1, lti.Product(push, l.Gain)))) <= 1e-12
	}
	fastest, slowest := 0.0, math.Inf(1)
	for _, pole := range eigenvalues(l.closed()) {
		fastest = max(fastest, cmplx.Abs(pole))
		slowest = min(slowest, -real(pole))
	}
	low, high := 0.0, 0.1/fastest
	for stableAt(high) {
		low, high = high, 1.2*high
		if !(high*slowest < 20 && high*fastest < 1e6) {
			return 0, false
		}
	}
	for range 12 {
		if middle := (low + high) / 2; stableAt(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low, true
}
