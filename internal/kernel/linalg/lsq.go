package linalg

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Columns is a matrix held as a list of its columns.
type Columns [][]float64

// NewColumns returns a matrix of zeros.
func NewColumns(rows, count int) Columns {
	c, data := make(Columns, count), make([]float64, rows*count)
	for k := range c {
		c[k] = data[k*rows : (k+1)*rows]
	}
	return c
}

// SetRow stores values in row i.
func (c Columns) SetRow(i int, values []float64) {
	for k, v := range values {
		c[k][i] = v
	}
}

// Times returns the matrix times a vector.
func (c Columns) Times(weights []float64) []float64 {
	sum := make([]float64, len(c[0]))
	for k, w := range weights {
		floats.AddScaled(sum, w, c[k])
	}
	return sum
}

// Explain reports whether a signal is a combination of the columns, to within a
// share of its norm.
func (c Columns) Explain(signal []float64, share float64) bool {
	return len(c) > 0 && floats.Distance(c.Times(Solve(c, signal).Solutions[0]), signal, 2) < share*Norm(signal)
}

// Finite reports whether every element is finite.
func (c Columns) Finite() bool {
	for _, column := range c {
		if !Finite(column) {
			return false
		}
	}
	return true
}

// triangulate overwrites the lower triangle of a with the L of its LQ
// factorisation. Callers store a matrix's transpose in a, so this is that
// matrix's QR factorisation, with the inner loops on contiguous memory.
func triangulate(a blas64.General) {
	tau, work := make([]float64, min(a.Rows, a.Cols)), []float64{0}
	lapack64.Gelqf(a, tau, work, -1)
	work = make([]float64, int(work[0]))
	lapack64.Gelqf(a, tau, work, len(work))
}

// LeastSquares is the QR factorisation of a matrix with unit columns.
type LeastSquares struct {
	// Scale holds the columns' norms, with 1 for a zero column.
	Scale []float64
	// lower is Rᵀ.
	lower *mat.TriDense
	// Solutions holds the minimiser for each target, of least scaled norm if
	// the columns are dependent.
	Solutions [][]float64
}

// Solve minimises ‖a·x − target‖ for each target. The solutions
// are NaN if any input is not finite.
func Solve(a Columns, targets ...[]float64) LeastSquares {
	k := len(a)
	if k == 0 {
		return LeastSquares{Solutions: make([][]float64, len(targets))}
	}
	ls := LeastSquares{Scale: make([]float64, k), lower: mat.NewTriDense(k, mat.Lower, nil), Solutions: NewColumns(k, len(targets))}
	packed := mat.NewDense(k+len(targets), max(k, len(a[0])), nil)
	for i, column := range a {
		ls.Scale[i] = Norm(column)
		if ls.Scale[i] < 1e-300 {
			ls.Scale[i] = 1
		}
		floats.ScaleTo(packed.RawRowView(i)[:len(column)], 1/ls.Scale[i], column)
	}
	for j, target := range targets {
		copy(packed.RawRowView(k+j), target)
	}
	if !Finite(packed.RawMatrix().Data) {
		for _, x := range ls.Solutions {
			floats.AddConst(math.NaN(), x)
		}
		return ls
	}
	triangulate(packed.RawMatrix())
	ls.lower.Copy(packed.Slice(0, k, 0, k))

	const singular = 1e-14
	var svd mat.SVD
	dependent := ls.ReciprocalCondition() < singular
	rank := 0
	if dependent && len(targets) > 0 && svd.Factorize(ls.lower.T(), mat.SVDThin) {
		rank = svd.Rank(singular)
	}
	for j, x := range ls.Solutions {
		projected := packed.RawRowView(k + j)[:k]
		if !dependent {
			copy(x, projected)
			blas64.Trsv(blas.Trans, ls.lower.RawTriangular(), blas64.Vector{N: k, Inc: 1, Data: x})
		} else if rank > 0 {
			svd.SolveVecTo(mat.NewVecDense(k, x), mat.NewVecDense(k, projected), rank)
		}
		floats.Div(x, ls.Scale)
	}
	return ls
}

// ReciprocalCondition is near zero if the columns are nearly dependent.
func (ls LeastSquares) ReciprocalCondition() float64 {
	k := len(ls.Scale)
	if k == 0 {
		return 1
	}
	return lapack64.Trcon(lapack.MaxColumnSum, ls.lower.RawTriangular(), make([]float64, 3*k), make([]int, k))
}

// DependentColumns lists the columns that take part in a linear dependence,
// meaning a singular value below threshold.
func (ls LeastSquares) DependentColumns(threshold float64) (dependent []int) {
	var svd mat.SVD
	if !svd.Factorize(ls.lower, mat.SVDThinU) {
		return nil
	}
	var directions mat.Dense
	svd.UTo(&directions)
	rank := floats.Count(func(v float64) bool { return v >= threshold }, svd.Values(nil))
	for i := range ls.Scale {
		if Norm(directions.RawRowView(i)[rank:]) > 0.01 {
			dependent = append(dependent, i)
		}
	}
	return dependent
}

// Spread returns the standard deviation of gᵀx for a solution x, per unit of
// independent noise in the target. It overwrites g.
func (ls LeastSquares) Spread(g []float64) float64 {
	floats.Div(g, ls.Scale)
	blas64.Trsv(blas.NoTrans, ls.lower.RawTriangular(), blas64.Vector{N: len(g), Inc: 1, Data: g})
	return Norm(g)
}
