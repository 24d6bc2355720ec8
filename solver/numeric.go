package solver

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func allFinite(values []float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

// bounded replaces NaN and the infinities, which JSON cannot hold, with a
// value that fails any upper limit.
func bounded(v float64) float64 {
	const huge = 1e300
	if math.IsNaN(v) {
		return huge
	}
	return max(-huge, min(v, huge))
}

// ratio returns a/b, finite, and zero if a is zero.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return bounded(a / b)
}

func norm(v []float64) float64 { return floats.Norm(v, 2) }

// usable reports whether a gonum solve produced an answer, however
// ill-conditioned its matrix.
func usable(err error) bool {
	condition, ok := errors.AsType[mat.Condition](err)
	return err == nil || (ok && !math.IsInf(float64(condition), 0))
}

// definiteness returns the least eigenvalue of a after scaling its diagonal
// to ±1, which makes it independent of units. It is NaN if a is not finite.
func definiteness(a mat.Symmetric) float64 {
	n := a.SymmetricDim()
	unit := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			if v := a.At(i, j); v != 0 {
				unit.SetSym(i, j, v/math.Sqrt(math.Abs(a.At(i, i)))/math.Sqrt(math.Abs(a.At(j, j))))
			}
		}
	}
	least, _ := eigenRange(unit)
	return least
}

// eigenRange returns the extreme eigenvalues of a, or NaN if a is not finite.
func eigenRange(a *mat.SymDense) (least, greatest float64) {
	var eigen mat.EigenSym
	if !allFinite(a.RawSymmetric().Data) || !eigen.Factorize(a, false) {
		return math.NaN(), math.NaN()
	}
	values := eigen.Values(nil)
	return values[0], values[len(values)-1]
}

// spectrum summarises the eigenvalues of a system matrix.
type spectrum struct {
	abscissa float64 // the largest real part
	radius   float64 // the largest magnitude
}

// spectrumOf returns NaNs if a is not finite.
func spectrumOf(a *mat.Dense) spectrum {
	var eigen mat.Eigen
	if !allFinite(a.RawMatrix().Data) || !eigen.Factorize(a, mat.EigenNone) {
		return spectrum{math.NaN(), math.NaN()}
	}
	s := spectrum{abscissa: math.Inf(-1)}
	for _, v := range eigen.Values(nil) {
		s = spectrum{max(s.abscissa, real(v)), max(s.radius, cmplx.Abs(v))}
	}
	return s
}

// stable reports whether every eigenvalue is left of the imaginary axis by
// more than rounding error.
func (s spectrum) stable() bool { return s.abscissa < -1e-12*s.radius }
