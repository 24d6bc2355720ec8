// Package poly holds real polynomials. The coefficients run from the highest power
// of s or z down or, which is the same, from the lowest power of a delay up.
package poly

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/lti"
)

// Poly is a list of coefficients.
type Poly []float64

// Times returns the product.
func (p Poly) Times(q Poly) Poly {
	out := make(Poly, len(p)+len(q)-1)
	for i, v := range p {
		floats.AddScaled(out[i:i+len(q)], v, q)
	}
	return out
}

// Plus returns p + factor·q, with their last coefficients in line.
func (p Poly) Plus(factor float64, q Poly) Poly {
	out := append(make(Poly, max(0, len(q)-len(p))), p...)
	floats.AddScaled(out[len(out)-len(q):], factor, q)
	return out
}

// Trimmed returns p without leading zeros. Zero keeps one coefficient.
func (p Poly) Trimmed() Poly {
	for len(p) > 1 && p[0] == 0 {
		p = p[1:]
	}
	return p
}

// Roots returns the roots, or one that is infinite if they cannot be found.
func (p Poly) Roots() []complex128 {
	p = p.Trimmed()
	n := len(p) - 1
	if n == 0 {
		return nil
	}
	companion := mat.NewDense(n, n, nil)
	floats.ScaleTo(companion.RawRowView(0), -1/p[0], p[1:])
	for i := 1; i < n; i++ {
		companion.Set(i, i-1, 1)
	}
	return lti.System{A: companion}.Poles()
}

// Shifted returns the polynomial in z − 1. Roots that crowd near 1 are then well
// apart against their size.
func (p Poly) Shifted() Poly {
	out := slices.Clone(p)
	for end := len(out); end > 1; end-- {
		floats.CumSum(out[:end], out[:end])
	}
	return out
}

// RootsNearOne is Roots for a polynomial whose roots may crowd near 1.
func (p Poly) RootsNearOne() []complex128 {
	roots := p.Trimmed().Shifted().Roots()
	cmplxs.AddConst(1, roots)
	return roots
}

// FromRoots returns the monic polynomial with these roots, of which the complex ones
// come in pairs.
func FromRoots(roots []complex128) Poly {
	out := Poly{1}
	for _, root := range roots {
		if imag(root) == 0 {
			out = out.Times(Poly{1, -real(root)})
		} else if imag(root) > 0 {
			out = out.Times(Poly{1, -2 * real(root), real(root * cmplx.Conj(root))})
		}
	}
	return out
}

// Within returns a monic p with each root outside the unit circle mirrored into it,
// and then brought within a radius. Mirroring keeps the shape of the gain.
func (p Poly) Within(radius float64) Poly {
	roots := p.RootsNearOne()
	if len(roots) < len(p)-1 || len(roots) == 0 || cmplx.Abs(cmplxs.MaxAbs(roots)) <= radius {
		return p
	}
	for k, root := range roots {
		if size := cmplx.Abs(root); size > radius {
			roots[k] *= complex(min(1/size, radius)/size, 0)
		}
	}
	return FromRoots(roots)
}

// Value returns that at a point in the plane of s or z, by Horner's rule.
func (p Poly) Value(s complex128) (sum complex128) {
	for _, v := range p {
		sum = sum*s + complex(v, 0)
	}
	return sum
}

// At returns the value as a polynomial in the delay, at an angle in radians per period.
func (p Poly) At(angle float64) (sum complex128) {
	delay := cmplx.Rect(1, -angle)
	for _, v := range slices.Backward(p) {
		sum = sum*delay + complex(v, 0)
	}
	return sum
}

// Apply adds factor times p's filtering of x, so many rows late, to dst. Before its
// start, x is taken to have held its first value.
func (p Poly) Apply(dst []float64, factor float64, x []float64, late int) {
	for k, v := range p {
		lag := min(k+late, len(x))
		floats.AddConst(factor*v*x[0], dst[:lag])
		floats.AddScaled(dst[lag:], factor*v, x[:len(x)-lag])
	}
}

// Divide filters x in place by 1/p, from rest. P must be monic.
func (p Poly) Divide(x []float64) {
	tail := p[1:]
	for i, v := range x {
		for k, weight := range tail[:min(i, len(tail))] {
			v -= weight * x[i-1-k]
		}
		// Numbers too small to matter would slow the arithmetic a hundredfold.
		x[i] = v
		if math.Abs(v) < 1e-200 {
			x[i] = 0
		}
	}
}

// Realise returns the observer form of numerators over one denominator, with an input
// for each. No numerator may be longer than the denominator, which is not constant.
func Realise(denominator Poly, numerators ...Poly) lti.System {
	n := len(denominator) - 1
	s := lti.Zero(n, len(numerators), 1)
	// The states are scaled by powers of the roots' typical size.
	var speed float64
	for k, v := range denominator[1:] {
		speed = max(speed, math.Pow(math.Abs(v/denominator[0]), 1/float64(k+1)))
	}
	speed = cmp.Or(speed, 1)
	for i := range n {
		unit := denominator[0] * math.Pow(speed, float64(i))
		s.A.Set(i, 0, -denominator[i+1]/unit)
		if i+1 < n {
			s.A.Set(i, i+1, speed)
		}
		for j, numerator := range numerators {
			full := make(Poly, n+1).Plus(1, numerator)
			s.D.Set(0, j, full[0]/denominator[0])
			s.B.Set(i, j, (full[i+1]-s.D.At(0, j)*denominator[i+1])/unit)
		}
	}
	s.C.Set(0, 0, 1)
	return s
}
