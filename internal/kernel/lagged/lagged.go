// Package lagged regresses signals on their own past and each other's.
//
// It works from sums of lagged products, which cost one pass for each lag where
// a QR factorisation would cost one for each pair. That halves the digits, which
// is enough for a statistical test or a model of a noisy log.
package lagged

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

// Data holds runs of evenly spaced rows, each with the same signals as columns.
type Data []linalg.Columns

// Rows counts the rows that have so many before them in their run.
func (d Data) Rows(lags int) (rows int) {
	for _, run := range d {
		rows += max(0, len(run[0])-lags)
	}
	return rows
}

// rowsPerWeight is the fewest rows for each weight of a regression. With fewer,
// its large-sample tests mislead.
const rowsPerWeight = 8

// Afford returns the most lags, up to a limit, of so many signals that the rows
// can determine. It may be zero.
func (d Data) Afford(limit, signals int) int {
	for limit > 0 && (d.Rows(limit) < rowsPerWeight*limit*signals || 2*d.Rows(limit) < d.Rows(0)) {
		limit--
	}
	return limit
}

// Averaged returns the means over blocks of so many rows. The blocks of the first
// few signals start lead rows before the others'.
func (d Data) Averaged(stride, first, lead int) (out Data) {
	if stride == 1 {
		return d
	}
	for _, run := range d {
		blocks := (len(run[0]) - lead) / stride
		if blocks < 2 {
			continue
		}
		var means linalg.Columns
		for k, column := range run {
			if k >= first {
				column = column[lead:]
			}
			means = append(means, Means(column[:blocks*stride], stride))
		}
		out = append(out, means)
	}
	return out
}

// Means returns a signal's over each whole block of so many rows.
func Means(signal []float64, stride int) []float64 {
	means := make([]float64, len(signal)/stride)
	for i := range means {
		means[i] = floats.Sum(signal[i*stride:(i+1)*stride]) / float64(stride)
	}
	return means
}

// Term is a signal so many rows ago.
type Term struct{ Signal, Lag int }

// Terms lists the signals from first to before end at each lag in a range, with
// the shorter lags first.
func Terms(first, end, shortest, longest int) (terms []Term) {
	for lag := shortest; lag <= longest; lag++ {
		for k := first; k < end; k++ {
			terms = append(terms, Term{k, lag})
		}
	}
	return terms
}

// Sums holds the sums of products of every pair of terms.
type Sums struct {
	// Rows counts the rows summed over.
	Rows    int
	signals int
	// centre is taken off each signal before the totals and products are formed.
	centre, totals []float64
	products       *mat.Dense
}

// NewSums returns the sums up to so many lags. Some run must be longer than that.
func NewSums(d Data, lags int) *Sums {
	c := len(d[0])
	size := c * (lags + 1)
	s := &Sums{Rows: d.Rows(lags), signals: c, centre: make([]float64, c), totals: make([]float64, size)}
	s.products = mat.NewDense(size, size, nil)
	for _, run := range d {
		for k, column := range run {
			s.centre[k] += floats.Sum(column) / float64(d.Rows(0))
		}
	}
	// Moving both lags back by one changes a sum only at the ends of each run.
	var entering, leaving [][]float64
	for _, run := range d {
		if len(run[0]) > lags {
			in, out := s.addPresent(run, lags)
			entering, leaving = append(entering, in), append(leaving, out)
		}
	}
	for i := c; i < size; i++ {
		row := s.products.RawRowView(i)[i:]
		copy(row, s.products.RawRowView(i - c)[i-c:])
		s.totals[i] = s.totals[i-c]
		for r, in := range entering {
			out := leaving[r]
			floats.AddScaled(row, in[i], in[i:])
			floats.AddScaled(row, -out[i], out[i:])
			s.totals[i] += in[i] - out[i]
		}
	}
	return s
}

// addPresent adds a run's products of each present value with every term. It
// returns the terms at the row before the first that is summed, and at the last,
// each under the index of its next lag.
func (s *Sums) addPresent(run linalg.Columns, lags int) (entering, leaving []float64) {
	n, c := len(run[0]), s.signals
	centred := linalg.NewColumns(n, c)
	for k, column := range run {
		copy(centred[k], column)
		floats.AddConst(-s.centre[k], centred[k])
		s.totals[k] += floats.Sum(centred[k][lags:])
	}
	entering, leaving = make([]float64, len(s.totals)), make([]float64, len(s.totals))
	for j := range s.totals {
		lag, column := j/c, centred[j%c]
		for k, present := range centred {
			s.products.RawRowView(k)[j] += floats.Dot(present[lags:], column[lags-lag:n-lag])
		}
		if lag > 0 {
			entering[j], leaving[j] = column[lags-lag], column[n-lag]
		}
	}
	return entering, leaving
}

func (s *Sums) index(t Term) int { return t.Lag*s.signals + t.Signal }

func (s *Sums) mean(t Term) float64 { return s.centre[t.Signal] + s.totals[s.index(t)]/float64(s.Rows) }

// covariance returns the sum of two terms' products about their means.
func (s *Sums) covariance(a, b Term) float64 {
	i, j := s.index(a), s.index(b)
	return s.products.At(min(i, j), max(i, j)) - s.totals[i]*s.totals[j]/float64(s.Rows)
}

// ridge is added to each term's unit variance. It is just above the rounding of
// the sums, and keeps terms that depend on each other from mattering.
const ridge = 1e-12

// Regression holds the least-squares fits of some targets on a constant and the
// first so many regressors, for any such number.
type Regression struct {
	sums       *Sums
	terms      []Term
	regressors int
	scale      []float64
	// upper is the Cholesky factor of the terms' correlations.
	upper mat.TriDense
}

// Regress fits the targets.
func (s *Sums) Regress(regressors, targets []Term) *Regression {
	r := &Regression{sums: s, terms: slices.Concat(regressors, targets), regressors: len(regressors)}
	for _, t := range r.terms {
		r.scale = append(r.scale, math.Sqrt(max(s.covariance(t, t), 1e-280)))
	}
	n := len(r.terms)
	correlations := mat.NewSymDense(n, nil)
	for i, a := range r.terms {
		for j := i + 1; j < n; j++ {
			if v := s.covariance(a, r.terms[j]) / r.scale[i] / r.scale[j]; math.Abs(v) < 2 {
				correlations.SetSym(i, j, v)
			}
		}
	}
	var chol mat.Cholesky
	for extra, done := ridge, false; !done; extra *= 100 {
		for i := range n {
			correlations.SetSym(i, i, 1+extra)
		}
		done = chol.Factorize(correlations)
	}
	chol.UTo(&r.upper)
	return r
}

// Covariance returns that of the targets' errors with so many regressors.
func (r *Regression) Covariance(regressors int) *mat.SymDense {
	rest := mat.NewDense(len(r.terms)-regressors, len(r.terms)-r.regressors, nil)
	rest.Apply(func(i, j int, _ float64) float64 {
		return r.upper.At(regressors+i, r.regressors+j) * r.scale[r.regressors+j]
	}, rest)
	var c mat.SymDense
	c.SymOuterK(1/float64(r.sums.Rows), rest.T())
	return &c
}

// Weights returns a target's weights on so many regressors, and its constant.
func (r *Regression) Weights(regressors, target int) (weights []float64, constant float64) {
	target += r.regressors
	weights = mat.Col(nil, target, &r.upper)[:regressors]
	triangle := r.upper.RawTriangular()
	triangle.N = regressors
	blas64.Trsv(blas.NoTrans, triangle, blas64.Vector{N: regressors, Inc: 1, Data: weights})
	constant = r.sums.mean(r.terms[target])
	for k := range weights {
		weights[k] *= r.scale[target] / r.scale[k]
		constant -= weights[k] * r.sums.mean(r.terms[k])
	}
	return weights, constant
}
