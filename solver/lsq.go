package solver

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
)

// columns is a matrix held as a list of its columns.
type columns [][]float64

func newColumns(rows, count int) columns {
	c, data := make(columns, count), make([]float64, rows*count)
	for k := range c {
		c[k] = data[k*rows : (k+1)*rows]
	}
	return c
}

// tabulate returns each term of b as a column of its values at the points.
func tabulate(b basis.Basis, points [][]float64) columns {
	values := make([]float64, len(b.Terms()))
	c := newColumns(len(points), len(values))
	for i, x := range points {
		b.Eval(values, x)
		c.setRow(i, values)
	}
	return c
}

func (c columns) setRow(i int, values []float64) {
	for k, v := range values {
		c[k][i] = v
	}
}

// times returns the matrix times a vector.
func (c columns) times(weights []float64) []float64 {
	sum := make([]float64, len(c[0]))
	for k, w := range weights {
		floats.AddScaled(sum, w, c[k])
	}
	return sum
}

func (c columns) finite() bool {
	for _, column := range c {
		if !allFinite(column) {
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

// leastSquares is the QR factorisation of a matrix with unit columns.
type leastSquares struct {
	// scale holds the columns' norms, with 1 for a zero column.
	scale []float64
	// lower is Rᵀ.
	lower *mat.TriDense
	// solutions holds the minimiser for each target, of least scaled norm if
	// the columns are dependent.
	solutions [][]float64
}

// solveLeastSquares minimises ‖a·x − target‖ for each target. The solutions
// are NaN if any input is not finite.
func solveLeastSquares(a columns, targets ...[]float64) leastSquares {
	k := len(a)
	ls := leastSquares{scale: make([]float64, k), lower: mat.NewTriDense(k, mat.Lower, nil), solutions: newColumns(k, len(targets))}
	packed := mat.NewDense(k+len(targets), max(k, len(a[0])), nil)
	for i, column := range a {
		if ls.scale[i] = norm(column); ls.scale[i] < 1e-300 {
			ls.scale[i] = 1
		}
		floats.ScaleTo(packed.RawRowView(i)[:len(column)], 1/ls.scale[i], column)
	}
	for j, target := range targets {
		copy(packed.RawRowView(k+j), target)
	}
	if !allFinite(packed.RawMatrix().Data) {
		for _, x := range ls.solutions {
			floats.AddConst(math.NaN(), x)
		}
		return ls
	}
	triangulate(packed.RawMatrix())
	ls.lower.Copy(packed.Slice(0, k, 0, k))

	const singular = 1e-14
	var svd mat.SVD
	dependent := ls.reciprocalCondition() < singular
	rank := 0
	if dependent && len(targets) > 0 && svd.Factorize(ls.lower.T(), mat.SVDThin) {
		rank = svd.Rank(singular)
	}
	for j, x := range ls.solutions {
		projected := packed.RawRowView(k + j)[:k]
		if !dependent {
			copy(x, projected)
			blas64.Trsv(blas.Trans, ls.lower.RawTriangular(), blas64.Vector{N: k, Inc: 1, Data: x})
		} else if rank > 0 {
			svd.SolveVecTo(mat.NewVecDense(k, x), mat.NewVecDense(k, projected), rank)
		}
		floats.Div(x, ls.scale)
	}
	return ls
}

func (ls leastSquares) reciprocalCondition() float64 {
	k := len(ls.scale)
	return lapack64.Trcon(lapack.MaxColumnSum, ls.lower.RawTriangular(), make([]float64, 3*k), make([]int, k))
}

// dependentColumns lists the columns that take part in a linear dependence,
// meaning a singular value below threshold.
func (ls leastSquares) dependentColumns(threshold float64) (dependent []int) {
	var svd mat.SVD
	if !svd.Factorize(ls.lower, mat.SVDThinU) {
		return nil
	}
	var directions mat.Dense
	svd.UTo(&directions)
	rank := 0
	for _, v := range svd.Values(nil) {
		if v >= threshold {
			rank++
		}
	}
	for i := range ls.scale {
		if norm(directions.RawRowView(i)[rank:]) > 0.01 {
			dependent = append(dependent, i)
		}
	}
	return dependent
}

// spread returns the standard deviation of gᵀx for a solution x, per unit of
// independent noise in the target. It overwrites g.
func (ls leastSquares) spread(g []float64) float64 {
	floats.Div(g, ls.scale)
	blas64.Trsv(blas.NoTrans, ls.lower.RawTriangular(), blas64.Vector{N: len(g), Inc: 1, Data: g})
	return norm(g)
}
