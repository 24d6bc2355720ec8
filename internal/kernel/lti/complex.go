package lti

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	lapackgonum "gonum.org/v1/gonum/lapack/gonum"

	"alphapi/internal/kernel/linalg"
)

// Matrix is a system's value at one frequency. gonum's complex matrices have no
// inverse or norm.
type Matrix struct {
	Rows, Columns int
	Data          []complex128
}

// NewMatrix returns a matrix of zeros.
func NewMatrix(rows, columns int) Matrix {
	return Matrix{rows, columns, make([]complex128, rows*columns)}
}

// Row returns row i, which shares the matrix's memory.
func (a Matrix) Row(i int) []complex128 { return a.Data[i*a.Columns : (i+1)*a.Columns] }

// At returns one element.
func (a Matrix) At(i, j int) complex128 { return a.Data[i*a.Columns+j] }

// Corner returns the first so many rows and columns.
func (a Matrix) Corner(size int) Matrix {
	corner := NewMatrix(size, size)
	for i := range size {
		copy(corner.Row(i), a.Row(i))
	}
	return corner
}

// Dot returns the product of a row and a column.
func (a Matrix) Dot(b Matrix) (sum complex128) {
	for k, v := range a.Data {
		sum += v * b.Data[k]
	}
	return sum
}

// Mul returns ab.
func (a Matrix) Mul(b Matrix) Matrix {
	if a.Rows == 1 && b.Columns == 1 {
		return Matrix{1, 1, []complex128{a.Dot(b)}}
	}
	out := NewMatrix(a.Rows, b.Columns)
	for i := range a.Rows {
		row := out.Row(i)
		for k, v := range a.Row(i) {
			for j, w := range b.Row(k) {
				row[j] += v * w
			}
		}
	}
	return out
}

// Minus returns a − b.
func (a Matrix) Minus(b Matrix) Matrix {
	return Matrix{a.Rows, a.Columns, cmplxs.SubTo(make([]complex128, len(a.Data)), a.Data, b.Data)}
}

// Complement returns I − a.
func (a Matrix) Complement() Matrix {
	out := NewMatrix(a.Rows, a.Columns)
	for k, v := range a.Data {
		out.Data[k] = -v
	}
	for i := range a.Rows {
		out.Row(i)[i]++
	}
	return out
}

// Inverse returns a⁻¹, by elimination with pivoting. It is not finite if a is singular.
func (a Matrix) Inverse() Matrix {
	n := a.Rows
	if n == 1 {
		return Matrix{1, 1, []complex128{1 / a.Data[0]}}
	}
	work, out := Matrix{n, n, slices.Clone(a.Data)}, NewMatrix(n, n).Complement()
	for k := range n {
		pivot := k
		for i := k + 1; i < n; i++ {
			if size(work.At(i, k)) > size(work.At(pivot, k)) {
				pivot = i
			}
		}
		work.swap(k, pivot)
		out.swap(k, pivot)
		factor := 1 / work.At(k, k)
		cmplxs.Scale(factor, work.Row(k))
		cmplxs.Scale(factor, out.Row(k))
		for i := range n {
			if factor := -work.At(i, k); i != k {
				cmplxs.AddScaled(work.Row(i), factor, work.Row(k))
				cmplxs.AddScaled(out.Row(i), factor, out.Row(k))
			}
		}
	}
	return out
}

// size compares pivots, more cheaply than the modulus does.
func size(v complex128) float64 { return math.Abs(real(v)) + math.Abs(imag(v)) }

func (a Matrix) swap(i, k int) {
	for j, v := range a.Row(i) {
		a.Row(i)[j], a.Row(k)[j] = a.Row(k)[j], v
	}
}

// Frobenius returns the root of the sum of the elements' squared moduli.
func (a Matrix) Frobenius() float64 {
	var sum float64
	for _, v := range a.Data {
		sum += real(v)*real(v) + imag(v)*imag(v)
	}
	return math.Sqrt(sum)
}

// Norm returns the largest singular value, which is infinite if a is not finite.
func (a Matrix) Norm() float64 {
	whole := a.Frobenius()
	switch {
	case !(whole < 1e150):
		return math.Inf(1)
	case a.Rows == 1 || a.Columns == 1 || whole < 1e-150:
		return whole
	case a.Rows == 2 && a.Columns == 2:
		det := cmplx.Abs(a.Data[0]*a.Data[3]-a.Data[1]*a.Data[2]) / whole / whole
		return whole * math.Sqrt((1+math.Sqrt(max(0, 1-4*det*det)))/2)
	}
	gram := NewMatrix(a.Columns, a.Columns)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			subtract(gram.Row(j), complex(-real(v)/whole/whole, imag(v)/whole/whole), a.Row(i))
		}
	}
	return whole * math.Sqrt(gram.greatestEigenvalue())
}

// greatestEigenvalue returns that of a Hermitian matrix, which it overwrites. Householder's
// reflections make it tridiagonal, and the moduli of that have the same eigenvalues.
func (a Matrix) greatestEigenvalue() float64 {
	n := a.Rows
	diagonal, beside, work := make([]float64, n), make([]float64, n), make([]complex128, n)
	for k := range n {
		v, p := a.Row(k)[k+1:], work[k+1:]
		diagonal[k], beside[k] = real(a.At(k, k)), Matrix{Data: v}.Frobenius()
		if len(v) < 2 || beside[k] < 1e-100 {
			continue
		}
		for i, x := range v {
			v[i] = cmplx.Conj(x)
		}
		first := cmplx.Abs(v[0])
		v[0] += cmplx.Rect(beside[k], cmplx.Phase(v[0]))
		scale, half := complex(1/(beside[k]*(beside[k]+first)), 0), complex(0, 0)
		for i := range v {
			p[i] = 0
			for j, x := range a.Row(k + 1 + i)[k+1:] {
				p[i] += scale * x * v[j]
			}
			half += cmplx.Conj(v[i]) * p[i] * scale / 2
		}
		subtract(p, half, v)
		for i := range v {
			row := a.Row(k + 1 + i)[k+1:]
			for j := range row {
				row[j] -= v[i]*cmplx.Conj(p[j]) + p[i]*cmplx.Conj(v[j])
			}
		}
	}
	linalg.Flush(diagonal)
	linalg.Flush(beside)
	lapackgonum.Implementation{}.Dsterf(n, diagonal, beside)
	return slices.Max(diagonal)
}

// Without returns the matrix less a row and a column. A negative number stands for none.
func (a Matrix) Without(row, column int) Matrix {
	b := Matrix{Rows: a.Rows - min(1, row+1), Columns: a.Columns - min(1, column+1), Data: make([]complex128, 0, len(a.Data))}
	for k, v := range a.Data {
		if k/a.Columns != row && k%a.Columns != column {
			b.Data = append(b.Data, v)
		}
	}
	return b
}
