// Package linalg holds the dense kernels that gonum leaves to its callers:
// scaled least squares, row compression and Lyapunov equations.
package linalg

import (
	"errors"
	"math"
	"math/cmplx"
	"sync"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Finite reports whether no value is NaN or infinite.
func Finite(values []float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

// InRange reports whether a's elements are finite, with room to be added up.
func InRange(a mat.Matrix) bool { return mat.Norm(a, 1) < 1e290 }

// vectors spares Quadratic an allocation, as it is called for every row of a log.
var vectors = sync.Pool{New: func() any { return new(mat.VecDense) }}

// Quadratic returns xᵀax.
func Quadratic(a mat.Matrix, x []float64) float64 {
	v := vectors.Get().(*mat.VecDense)
	defer vectors.Put(v)
	v.SetRawVector(blas64.Vector{N: len(x), Inc: 1, Data: x})
	return mat.Inner(v, a, v)
}

// Congruent returns the matrix of the same quadratic form in states x/unit. It reads a's upper triangle.
func Congruent(a mat.Matrix, unit []float64) *mat.SymDense {
	out := mat.NewSymDense(len(unit), nil)
	for i := range unit {
		for j := i; j < len(unit); j++ {
			out.SetSym(i, j, a.At(i, j)*unit[i]*unit[j])
		}
	}
	return out
}

// Bounded replaces NaN and the infinities, which JSON cannot hold, with a
// value that fails any upper limit.
func Bounded(v float64) float64 {
	const huge = 1e300
	if math.IsNaN(v) {
		return huge
	}
	return max(-huge, min(v, huge))
}

// Ratio returns a/b, finite, and zero if a is zero.
func Ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return Bounded(a / b)
}

// Norm returns the Euclidean norm, without overflow.
func Norm(v []float64) float64 { return floats.Norm(v, 2) }

// Usable reports whether a gonum solve produced an answer, however
// ill-conditioned its matrix.
func Usable(err error) bool {
	condition, ok := errors.AsType[mat.Condition](err)
	return err == nil || (ok && float64(condition) < math.Inf(1))
}

// Definiteness returns the least eigenvalue of a after scaling its diagonal
// to ±1, which makes it independent of units. It is NaN if a is not finite.
func Definiteness(a mat.Symmetric) float64 {
	n := a.SymmetricDim()
	unit := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			if v := a.At(i, j); v != 0 {
				unit.SetSym(i, j, v/math.Sqrt(math.Abs(a.At(i, i)))/math.Sqrt(math.Abs(a.At(j, j))))
			}
		}
	}
	least, _ := EigenRange(unit)
	return least
}

// EigenRange returns the extreme eigenvalues of a, or NaN if a is not finite.
func EigenRange(a *mat.SymDense) (least, greatest float64) {
	size := Largest(a)
	if size == 0 {
		return 0, 0
	}
	// gonum's own rescaling of a very small matrix panics.
	var unit mat.SymDense
	var eigen mat.EigenSym
	unit.ScaleSym(1/max(size, 1e-300), a)
	Flush(unit.RawSymmetric().Data)
	if !Finite(unit.RawSymmetric().Data) || !eigen.Factorize(&unit, false) {
		return math.NaN(), math.NaN()
	}
	values := eigen.Values(nil)
	return values[0] * size, values[len(values)-1] * size
}

// Largest returns the largest magnitude among a's elements.
func Largest(a mat.Matrix) (size float64) {
	rows, columns := a.Dims()
	for i := range rows {
		for j := range columns {
			size = max(size, math.Abs(a.At(i, j)))
		}
	}
	return size
}

// PowerOfTwo returns the power of two nearest to v > 0. Scaling by it is exact.
func PowerOfTwo(v float64) float64 { return math.Exp2(math.Round(math.Log2(v))) }

// Spectrum summarises the eigenvalues of a system matrix.
type Spectrum struct {
	Abscissa float64 // the largest real part
	Radius   float64 // the largest magnitude
}

// SpectrumOf returns NaNs if a is not finite.
func SpectrumOf(a *mat.Dense) Spectrum {
	var eigen mat.Eigen
	if !Finite(a.RawMatrix().Data) || !eigen.Factorize(a, mat.EigenNone) {
		return Spectrum{math.NaN(), math.NaN()}
	}
	s := Spectrum{Abscissa: math.Inf(-1)}
	for _, v := range eigen.Values(nil) {
		s = Spectrum{max(s.Abscissa, real(v)), max(s.Radius, cmplx.Abs(v))}
	}
	return s
}

// Stable reports whether every eigenvalue is left of the imaginary axis by
// more than rounding error.
func (s Spectrum) Stable() bool { return s.Abscissa < -1e-12*s.Radius }

// negligible is far below the rounding of numbers near 1, and its square is above the size at which gonum's Dsterf rescales.
const negligible = 1e-50

// Flush sets to zero the values that cannot count beside 1. gonum's Dsterf panics on a block of them.
func Flush(values []float64) {
	for k, v := range values {
		if math.Abs(v) < negligible {
			values[k] = 0
		}
	}
}
