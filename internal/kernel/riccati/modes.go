package riccati

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

// onAxis and notDecaying return the nearest point of a part of the plane.
func onAxis(z complex128) complex128      { return complex(0, imag(z)) }
func notDecaying(z complex128) complex128 { return complex(max(real(z), 0), imag(z)) }

// hiddenMode returns how near a is to having a mode that c does not see, in the
// part of the plane that nearest projects on. This is the Hautus test: the
// least singular value of [a − λI; c], scaled so that units do not matter.
func hiddenMode(a, c mat.Matrix, nearest func(complex128) complex128) float64 {
	least, _ := hautus(a, c, 0)
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenRight) {
		return least
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	values, size := eigen.Values(nil), linalg.Largest(a)
	for k, value := range values {
		if imag(value) < 0 || cmplx.Abs(nearest(value)-value) > 1e-5*size {
			continue
		}
		// Rounding splits a repeated eigenvalue, but keeps the mean.
		var sum, count complex128
		first := k
		for j, other := range values {
			if cmplx.Abs(other-value) <= 1e-5*cmplx.Abs(value) {
				sum, count, first = sum+other, count+1, min(first, j)
			}
		}
		if first < k || (count == 1 && seen(c, &vectors, k)) {
			continue
		}
		z := nearest(sum / count)
		for range 4 {
			distance, better := hautus(a, c, z)
			least, z = min(least, distance), nearest(better)
			if distance > 1e-7 || distance < 1e-15 {
				break
			}
		}
	}
	return least
}

// seen reports whether c plainly responds to column k of vectors.
func seen(c mat.Matrix, vectors *mat.CDense, k int) bool {
	rows, n := c.Dims()
	for i := range rows {
		var sum complex128
		for j := range n {
			sum += complex(c.At(i, j), 0) * vectors.At(j, k)
		}
		if cmplx.Abs(sum) > 1e-5*linalg.Norm(mat.Row(nil, i, c)) {
			return true
		}
	}
	return false
}

// hautus returns the least singular value of the scaled [a − zI; c], and the z
// that best suits its singular vector. Complex numbers are pairs of reals.
func hautus(a, c mat.Matrix, z complex128) (distance float64, better complex128) {
	outputs, n := c.Dims()
	parts, height := 1, n+outputs
	if imag(z) != 0 {
		parts = 2
	}
	var plain, size mat.Dense
	plain.Stack(a, c)
	// Scaling by the magnitudes before they cancel keeps rounding error small.
	size.Apply(func(i, j int, v float64) float64 {
		if i == j {
			return math.Abs(v) + cmplx.Abs(z)
		}
		return math.Abs(v)
	}, &plain)
	rowScale, columnScale := equilibrate(&size)
	m := mat.NewDense(parts*height, parts*n, nil)
	m.Apply(func(i, j int, _ float64) (v float64) {
		row, column, turn := i%height, j%n, float64(j/n-i/height)
		if turn == 0 {
			v = plain.At(row, column)
		}
		if row == column {
			v += turn*imag(z) - (1-turn*turn)*real(z)
		}
		return v * rowScale[row] * columnScale[column]
	}, m)
	var svd mat.SVD
	var left, right mat.Dense
	if !linalg.Finite(m.RawMatrix().Data) || !svd.Factorize(m, mat.SVDThin) {
		return math.Inf(1), z
	}
	svd.UTo(&left)
	svd.VTo(&right)
	last := parts*n - 1
	distance = svd.Values(nil)[last]
	// Newton's step on the singular value, whose slope in z is −uᴴ·scale·v.
	var slope complex128
	for i := range n {
		u, v := complex(left.At(i, last), 0), complex(right.At(i, last), 0)
		if parts == 2 {
			u, v = u+complex(0, left.At(height+i, last)), v+complex(0, right.At(n+i, last))
		}
		slope += cmplx.Conj(u) * v * complex(rowScale[i]*columnScale[i], 0)
	}
	if slope == 0 {
		return distance, z
	}
	return distance, z + complex(distance, 0)/slope
}

// equilibrate scales the rows and columns of size, which is not negative, so
// that each has a sum of about 1. It returns the factors.
func equilibrate(size *mat.Dense) (rows, columns []float64) {
	height, width := size.Dims()
	rows, columns = make([]float64, height), make([]float64, width)
	floats.AddConst(1, columns)
	inverse := func(v float64) float64 {
		if v < 1e-290 {
			return 1
		}
		return 1 / v
	}
	for range 10 {
		sums := make([]float64, width)
		for i := range rows {
			rows[i] = inverse(floats.Dot(size.RawRowView(i), columns))
			floats.AddScaled(sums, rows[i], size.RawRowView(i))
		}
		for j, sum := range sums {
			columns[j] = inverse(sum)
		}
	}
	return rows, columns
}
