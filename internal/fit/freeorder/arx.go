// Package freeorder fits linear models of free order to a log, by their errors in
// predicting one row ahead. Unlike a free run, that is not biased by feedback, and
// it asks nothing about the plant's states.
package freeorder

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

const (
	// MaxLags is the longest past that an ARX model uses.
	MaxLags = 64
	// maxStates bounds its outputs times its lags, and so the work of checking a loop.
	maxStates = 192
)

// ARX predicts the outputs from the past of the outputs and the inputs.
type ARX struct {
	Outputs, Signals, Lags int
	// Weights has a row for each output, over the signals one row ago, then two
	// rows ago, and so on.
	Weights   [][]float64
	Constants []float64
	// Noise is the standard deviation of each output's prediction error.
	Noise []float64
}

// FitARX fits the first so many signals, with the number of lags that Akaike's
// criterion chooses. It returns nil if the runs are too short.
func FitARX(d lagged.Data, outputs int) *ARX {
	if len(d) == 0 {
		return nil
	}
	signals := len(d[0])
	most := d.Afford(min(MaxLags, maxStates/outputs), signals)
	if most == 0 {
		return nil
	}
	sums := lagged.NewSums(d, most)
	r := sums.Regress(lagged.Terms(0, signals, 1, most), lagged.Terms(0, outputs, 0, 0))
	m, least := &ARX{Outputs: outputs, Signals: signals, Lags: 1}, math.Inf(1)
	for lags := 1; lags <= most; lags++ {
		spread, _ := mat.LogDet(r.Covariance(lags * signals))
		if criterion := float64(sums.Rows)*spread + float64(2*lags*signals*outputs); criterion < least {
			m.Lags, least = lags, criterion
		}
	}
	covariance := r.Covariance(m.Lags * signals)
	for i := range outputs {
		weights, constant := r.Weights(m.Lags*signals, i)
		m.Weights, m.Constants = append(m.Weights, weights), append(m.Constants, constant)
		m.Noise = append(m.Noise, math.Sqrt(covariance.At(i, i)))
	}
	return m
}

// errors returns the first output's errors over a run. They are zero until the model
// has its whole past.
func (m *ARX) errors(run linalg.Columns) []float64 {
	e := slices.Clone(run[0])
	floats.AddConst(-m.Constants[0], e)
	for k, weight := range m.Weights[0] {
		poly.Poly{weight}.Apply(e, -1, run[k%m.Signals], 1+k/m.Signals)
	}
	clear(e[:min(m.Lags, len(e))])
	return e
}

// System returns the response to the first so many inputs.
func (m *ARX) System(inputs int) lti.System {
	p := m.Outputs
	s := lti.Zero(p*m.Lags, inputs, p)
	for state := range p * m.Lags {
		weights := m.Weights[state%p][state/p*m.Signals:]
		copy(s.A.RawRowView(state), weights[:p])
		copy(s.B.RawRowView(state), weights[p:])
		if next := state + p; next < p*m.Lags {
			s.A.Set(state, next, 1)
		}
	}
	lti.Place(s.C, 0, 0, lti.Identity(p))
	return s
}

// Polynomials returns the a and b of ay = bu + e at an angle in radians per row,
// for the first so many inputs. Each row is divided by its noise.
func (m *ARX) Polynomials(angle float64, inputs int) (a, b lti.Matrix) {
	p := m.Outputs
	a, b = lti.NewMatrix(p, p), lti.NewMatrix(p, inputs)
	for i, weights := range m.Weights {
		a.Row(i)[i] = complex(1/m.Noise[i], 0)
		for lag := range m.Lags {
			shift := cmplx.Rect(1/m.Noise[i], -angle*float64(lag+1))
			for k, w := range weights[lag*m.Signals:][:p+inputs] {
				if k < p {
					a.Row(i)[k] -= shift * complex(w, 0)
				} else {
					b.Row(i)[k-p] += shift * complex(w, 0)
				}
			}
		}
	}
	return a, b
}

// Misfit returns the error of free runs over so many rows, each from the logged
// past, against the outputs' movement within them. It leaves out sensor noise, and
// is for the worst output.
func (m *ARX) Misfit(d lagged.Data, horizon int) (worst float64) {
	missed, moved := make([]float64, m.Outputs), make([]float64, m.Outputs)
	for _, run := range d {
		for from := m.Lags; from+horizon/2+2 < len(run[0]); from += horizon {
			to := min(from+horizon, len(run[0]))
			for i, predicted := range m.run(run, from, to) {
				floats.Sub(predicted, run[i][from:to])
				// Products of neighbouring errors have no part from white noise.
				missed[i] += floats.Dot(predicted[1:], predicted[:len(predicted)-1])
				moved[i] += stat.PopVariance(run[i][from:to], nil) * float64(to-from)
			}
		}
	}
	for i := range missed {
		worst = max(worst, linalg.Bounded(math.Sqrt(max(missed[i], 0)/moved[i])))
	}
	return worst
}

// run predicts the outputs at some rows from the inputs, and from the outputs
// before those rows.
func (m *ARX) run(run linalg.Columns, from, to int) linalg.Columns {
	out := linalg.NewColumns(to-from, m.Outputs)
	past := make([]float64, m.Lags*m.Signals)
	for k := range past {
		past[k] = run[k%m.Signals][from-1-k/m.Signals]
	}
	for row := range to - from {
		for i, weights := range m.Weights {
			out[i][row] = m.Constants[i] + floats.Dot(weights, past)
		}
		copy(past[m.Signals:], past)
		for k, column := range run {
			past[k] = column[from+row]
		}
		for i, column := range out {
			past[i] = column[row]
		}
	}
	return out
}
