package wide

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Matrix is a dense matrix. Its methods return new matrices, and its elements
// as a mat.Matrix are rounded to float64.
type Matrix struct {
	rows, columns int
	data          []number
}

func zero(rows, columns int) *Matrix { return &Matrix{rows, columns, make([]number, rows*columns)} }

// From returns an exact copy of a.
func From(a mat.Matrix) *Matrix {
	m := zero(a.Dims())
	for k := range m.data {
		m.data[k].hi = a.At(k/m.columns, k%m.columns)
	}
	return m
}

// Identity returns the n×n identity.
func Identity(n int) *Matrix {
	m := zero(n, n)
	for i := range n {
		m.data[i*n+i].hi = 1
	}
	return m
}

// Blocks returns the matrix [a b; c d] of four square ones.
func Blocks(a, b, c, d *Matrix) *Matrix {
	m := &Matrix{rows: 2 * a.rows, columns: 2 * a.rows}
	for _, pair := range [][2]*Matrix{{a, b}, {c, d}} {
		for i := range a.rows {
			m.data = append(append(m.data, pair[0].row(i)...), pair[1].row(i)...)
		}
	}
	return m
}

func (m *Matrix) row(i int) []number { return m.data[i*m.columns : (i+1)*m.columns] }

// Dims implements mat.Matrix.
func (m *Matrix) Dims() (rows, columns int) { return m.rows, m.columns }

// At implements mat.Matrix.
func (m *Matrix) At(i, j int) float64 { return m.data[i*m.columns+j].hi }

// T implements mat.Matrix.
func (m *Matrix) T() mat.Matrix { return m.Transpose() }

// Transpose returns mᵀ.
func (m *Matrix) Transpose() *Matrix {
	t := zero(m.columns, m.rows)
	for i := range m.rows {
		for j, v := range m.row(i) {
			t.data[j*m.rows+i] = v
		}
	}
	return t
}

// Slice returns rows i to k−1 of columns j to l−1.
func (m *Matrix) Slice(i, k, j, l int) *Matrix {
	s := zero(k-i, l-j)
	for r := range s.rows {
		copy(s.row(r), m.row(i + r)[j:l])
	}
	return s
}

// Plus returns m + factor·b.
func (m *Matrix) Plus(factor float64, b *Matrix) *Matrix {
	sum := &Matrix{m.rows, m.columns, slices.Clone(m.data)}
	addScaled(sum.data, number{hi: factor}, b.data)
	return sum
}

// Scaled returns factor·m.
func (m *Matrix) Scaled(factor float64) *Matrix { return zero(m.rows, m.columns).Plus(factor, m) }

// Symmetric returns (m + mᵀ)/2.
func (m *Matrix) Symmetric() *Matrix { return m.Plus(1, m.Transpose()).Scaled(0.5) }

// Mul returns m·b.
func (m *Matrix) Mul(b *Matrix) *Matrix {
	product := zero(m.rows, b.columns)
	for i := range m.rows {
		for k, v := range m.row(i) {
			addScaled(product.row(i), v, b.row(k))
		}
	}
	return product
}

// Solve returns the x with m·x = b, and the logarithm of the product of the
// pivots, which for a square m is |det m|. A tall system must be consistent.
// The solution is nil if m is singular or not finite.
func (m *Matrix) Solve(b *Matrix) (x *Matrix, logDet float64) {
	n := m.columns
	rows := make([][]number, m.rows)
	for i := range rows {
		rows[i] = slices.Concat(m.row(i), b.row(i))
	}
	for k := range n {
		for i := k + 1; i < len(rows); i++ {
			if math.Abs(rows[i][k].hi) > math.Abs(rows[k][k].hi) {
				rows[i], rows[k] = rows[k], rows[i]
			}
		}
		size := math.Abs(rows[k][k].hi)
		if !(size > 1e-290 && size < 1e290) {
			return nil, 0
		}
		logDet += math.Log(size)
		pivot := make([]number, len(rows[k]))
		addScaled(pivot[k:], rows[k][k].inverse(), rows[k][k:])
		rows[k] = pivot
		for _, row := range rows[k+1:] {
			addScaled(row[k+1:], row[k].neg(), pivot[k+1:])
		}
	}
	x = zero(n, b.columns)
	for i := n - 1; i >= 0; i-- {
		copy(x.row(i), rows[i][n:])
		for k := i + 1; k < n; k++ {
			addScaled(x.row(i), rows[i][k].neg(), x.row(k))
		}
	}
	return x, logDet
}

// traceOfSquare returns the sum of the squares of m's eigenvalues.
func (m *Matrix) traceOfSquare() float64 {
	var sum number
	for i := range m.rows {
		for j, v := range m.row(i) {
			sum = sum.add(v.mul(m.data[j*m.columns+i]))
		}
	}
	return sum.hi
}
