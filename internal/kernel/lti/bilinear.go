package lti

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

// ToBilinear returns the system in w = (z − 1)/(z + 1). That maps the unit circle to
// the imaginary axis and keeps every gain, so the formulas for continuous systems
// apply exactly. It is not finite if there is a pole at z = −1.
func (s System) ToBilinear() System { return s.bilinear(1) }

// FromBilinear undoes ToBilinear.
func (s System) FromBilinear() System { return s.bilinear(-1) }

func (s System) bilinear(sign float64) System {
	n, _, _ := s.Dims()
	one := Identity(n)
	var inverse mat.Dense
	if !linalg.InRange(s.A) || !linalg.Usable(inverse.Inverse(Sum(one, sign, s.A))) {
		inverse.Scale(math.NaN(), one)
	}
	out := System{Product(&inverse, Sum(s.A, -sign, one)), Product(&inverse, s.B), Product(s.C, &inverse), nil}
	out.D = Sum(s.D, -sign, Product(s.C, out.B))
	out.B.Scale(math.Sqrt2, out.B)
	out.C.Scale(math.Sqrt2, out.C)
	return out
}

// Parallel returns the sum of two systems.
func Parallel(a, b System) System {
	both := Diagonal(a, b)
	_, m, p := a.Dims()
	var in, out mat.Dense
	in.Stack(Identity(m), Identity(m))
	out.Augment(Identity(p), Identity(p))
	return both.Between(&in, &out)
}

// Between returns the system with constant matrices before and after it. Either may be nil.
func (s System) Between(before, after mat.Matrix) System {
	if before != nil {
		s.B, s.D = Product(s.B, before), Product(s.D, before)
	}
	if after != nil {
		s.C, s.D = Product(after, s.C), Product(after, s.D)
	}
	return s
}

// Finite reports whether every number of the system is in range.
func (s System) Finite() bool {
	return linalg.InRange(s.A) && linalg.InRange(s.B) && linalg.InRange(s.C) && linalg.InRange(s.D)
}
