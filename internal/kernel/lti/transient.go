package lti

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

// mostDoublings bounds a transient to about 10¹⁴ periods.
const mostDoublings = 44

// Transient visits the response to a unit step in each input, a column each, less its
// final value, which it returns. The time between visits starts at one period, and
// doubles after every so many. It returns nil if the system is not stable.
func (s System) Transient(visits int, visit func(periods float64, left *mat.Dense)) (final *mat.Dense) {
	n, m, p := s.Dims()
	x := &mat.Dense{}
	if !s.Finite() || !linalg.Usable(x.Solve(Sum(s.A, -1, Identity(n)), s.B)) {
		return nil
	}
	final = Sum(s.D, -1, Product(s.C, x))
	// With a row for each input, a step is a few long products and not many short ones.
	x = mat.DenseCopyOf(x.T())
	next, left := mat.NewDense(m, n, nil), mat.NewDense(p, m, nil)
	power, square := mat.DenseCopyOf(s.A), &mat.Dense{}
	periods, stride := 0.0, 1.0
	for range mostDoublings {
		for range visits {
			crossRows(left, s.C, x)
			visit(periods, left)
			crossRows(next, x, power)
			x, next = next, x
			periods += stride
		}
		size := mat.Norm(power, 1)
		if size < 0.7 {
			return final
		}
		if !(size < 1e30) {
			return nil
		}
		square.Mul(power, power)
		power, square = square, power
		stride *= 2
	}
	return nil
}

// crossRows sets dst to abᵀ. For the few rows of a transient, gonum's product spends most of its time setting up.
func crossRows(dst, a, b *mat.Dense) {
	rows, _ := a.Dims()
	other := b.RawMatrix()
	for i := range rows {
		out, row := dst.RawRowView(i), a.RawRowView(i)
		for j := range out {
			out[j] = floats.Dot(row, other.Data[j*other.Stride:][:other.Cols])
		}
	}
}
