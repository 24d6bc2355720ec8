// Package lti holds sampled linear systems in state-space form: how they are
// made from continuous ones, joined, and evaluated over frequency.
package lti

import (
	"math"
	"math/cmplx"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"
)

// System is x⁺ = Ax + Bu, y = Cx + Du. It has at least one state, which may be
// idle. No method changes it.
type System struct{ A, B, C, D *mat.Dense }

// Zero returns a system of zeros, to be filled in.
func Zero(states, inputs, outputs int) System {
	return System{mat.NewDense(states, states, nil), mat.NewDense(states, inputs, nil),
		mat.NewDense(outputs, states, nil), mat.NewDense(outputs, inputs, nil)}
}

// Static returns the system y = du.
func Static(d mat.Matrix) System {
	outputs, inputs := d.Dims()
	s := Zero(1, inputs, outputs)
	s.D.Copy(d)
	return s
}

// Dims returns the numbers of states, inputs and outputs.
func (s System) Dims() (states, inputs, outputs int) {
	states, inputs = s.B.Dims()
	outputs, _ = s.C.Dims()
	return states, inputs, outputs
}

// Identity returns the identity matrix.
func Identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// Span lists the numbers from first to before end.
func Span(first, end int) (numbers []int) {
	for k := first; k < end; k++ {
		numbers = append(numbers, k)
	}
	return numbers
}

// Selection returns the matrix that picks the given elements of a vector of n.
func Selection(elements []int, n int) *mat.Dense {
	m := mat.NewDense(len(elements), n, nil)
	for row, i := range elements {
		m.Set(row, i, 1)
	}
	return m
}

// Product returns the product of the factors.
func Product(factors ...mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Product(factors...)
	return &out
}

// Sum returns a + factor·b.
func Sum(a mat.Matrix, factor float64, b mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Scale(factor, b)
	out.Add(&out, a)
	return &out
}

// Block returns a view of so many rows and columns of m, from row i and column j.
func Block(m *mat.Dense, i, j, rows, columns int) *mat.Dense {
	return m.Slice(i, i+rows, j, j+columns).(*mat.Dense)
}

// Place copies a block into m, with its corner at row i and column j.
func Place(m *mat.Dense, i, j int, block mat.Matrix) {
	rows, columns := block.Dims()
	Block(m, i, j, rows, columns).Copy(block)
}

// Rescaled returns m with its rows divided and its columns multiplied by units.
// Nil stands for ones.
func Rescaled(m mat.Matrix, rows, columns []float64) *mat.Dense {
	var out mat.Dense
	out.Apply(func(i, j int, v float64) float64 {
		if rows != nil {
			v /= rows[i]
		}
		if columns != nil {
			v *= columns[j]
		}
		return v
	}, m)
	return &out
}

// Reciprocals returns the units that undo the given ones.
func Reciprocals(units []float64) (out []float64) {
	for _, v := range units {
		out = append(out, 1/v)
	}
	return out
}

// InUnits returns the system between inputs and outputs that are measured in the
// given units. Nil stands for ones.
func (s System) InUnits(inputs, outputs []float64) System {
	return System{s.A, Rescaled(s.B, nil, inputs), Rescaled(s.C, outputs, nil), Rescaled(s.D, outputs, inputs)}
}

// Times returns the system with its outputs multiplied by a factor.
func (s System) Times(factor float64) System {
	var c, d mat.Dense
	c.Scale(factor, s.C)
	d.Scale(factor, s.D)
	return System{s.A, s.B, &c, &d}
}

// Series returns the system in which first drives second. First's states lead.
func Series(first, second System) System {
	n, inputs, _ := first.Dims()
	k, _, outputs := second.Dims()
	s := Zero(n+k, inputs, outputs)
	Place(s.A, 0, 0, first.A)
	Place(s.A, n, 0, Product(second.B, first.C))
	Place(s.A, n, n, second.A)
	Place(s.B, 0, 0, first.B)
	Place(s.B, n, 0, Product(second.B, first.D))
	Place(s.C, 0, 0, Product(second.D, first.C))
	Place(s.C, 0, n, second.C)
	s.D.Mul(second.D, first.D)
	return s
}

// Diagonal returns the systems side by side, each with its own inputs and outputs.
func Diagonal(parts ...System) System {
	var n, m, p int
	for _, part := range parts {
		states, inputs, outputs := part.Dims()
		n, m, p = n+states, m+inputs, p+outputs
	}
	s := Zero(n, m, p)
	n, m, p = 0, 0, 0
	for _, part := range parts {
		Place(s.A, n, n, part.A)
		Place(s.B, n, m, part.B)
		Place(s.C, p, n, part.C)
		Place(s.D, p, m, part.D)
		states, inputs, outputs := part.Dims()
		n, m, p = n+states, m+inputs, p+outputs
	}
	return s
}

// Feedback returns the loop in which the controller's outputs add to the plant's
// inputs, from those inputs to the plant's outputs and then the controller's.
// The plant's D must be zero.
func Feedback(plant, controller System) System {
	n, m, p := plant.Dims()
	k, _, _ := controller.Dims()
	s := Zero(n+k, m, p+m)
	Place(s.A, 0, 0, Sum(plant.A, 1, Product(plant.B, controller.D, plant.C)))
	Place(s.A, 0, n, Product(plant.B, controller.C))
	Place(s.A, n, 0, Product(controller.B, plant.C))
	Place(s.A, n, n, controller.A)
	Place(s.B, 0, 0, plant.B)
	Place(s.C, 0, 0, plant.C)
	Place(s.C, p, 0, Product(controller.D, plant.C))
	Place(s.C, p, n, controller.C)
	return s
}

// Poles returns the eigenvalues of A, or one that is infinite if they cannot be found.
func (s System) Poles() []complex128 {
	var eigen mat.Eigen
	if !linalg.InRange(s.A) || !eigen.Factorize(s.A, mat.EigenNone) {
		return []complex128{cmplx.Inf()}
	}
	return eigen.Values(nil)
}

// Growth returns the logarithm of the largest pole's magnitude, which is negative
// for a stable system.
func Growth(poles []complex128) float64 {
	var radius float64
	for _, pole := range poles {
		radius = max(radius, cmplx.Abs(pole))
	}
	return math.Log(radius)
}

// Beyond counts the poles that are not within a radius.
func Beyond(poles []complex128, radius float64) int {
	return cmplxs.Count(func(pole complex128) bool { return !(cmplx.Abs(pole) < radius) }, poles)
}

// Gramian returns the sum of aᵀᵏ·c·aᵏ over k, by doubling. It reports false if
// the sum does not settle.
func Gramian(a, c mat.Matrix) (*mat.Dense, bool) {
	power, sum := mat.DenseCopyOf(a), mat.DenseCopyOf(c)
	for range 64 {
		if size := mat.Norm(power, 1); !(size > 1e-10) || size > 1e100 {
			return sum, size <= 1e-10 && linalg.InRange(sum)
		}
		sum.Add(sum, Product(power.T(), sum, power))
		power = Product(power, power)
	}
	return sum, false
}
