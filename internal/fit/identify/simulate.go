package identify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// simulator runs a model under a log's inputs, by the classical Runge–Kutta
// method in steps that end on the rows, or exactly if it is linear and they are even.
type simulator struct {
	*Model
	log      *record.Log
	a        *mat.Dense
	spectrum linalg.Spectrum

	row, next, z, values []float64
	stages               [4][]float64
	// usual is nil, or gives a linear model's change over the log's mean step from
	// the signals at its start and a one.
	usual *mat.Dense
}

func (m *Model) simulator(l *record.Log) *simulator {
	s := &simulator{Model: m, log: l, values: make([]float64, len(m.Terms))}
	s.a, _ = m.LinearPart()
	s.spectrum = linalg.SpectrumOf(s.a)
	s.row = make([]float64, l.Width-1)
	s.next = make([]float64, l.Width-1)
	s.z = make([]float64, l.Width-1)
	for k := range s.stages {
		s.stages[k] = make([]float64, l.States)
	}
	return s
}

// run stores the states at each row of a piece in out, from x0 at the first. A
// state that runs away is held at a million deviations.
func (s *simulator) run(out []float64, piece record.Segment, x0 []float64) {
	n := len(x0)
	copy(out, x0)
	s.log.Load(s.next, piece, 0)
	for i := 1; i < piece.Len(); i++ {
		x := out[i*n : (i+1)*n]
		copy(x, out[(i-1)*n:])
		s.row, s.next = s.next, s.row
		s.log.Load(s.next, piece, i)
		h := piece.Time(i) - piece.Time(i-1)
		if math.Abs(h-s.log.Step) < sameStep*h && s.Linear() && !s.log.Ramp {
			s.advanceUsual(x)
		} else {
			s.advance(x, h)
		}
		for k, v := range x {
			if limit := 1e6*s.log.Deviation[k] + math.Abs(s.next[k]); !(math.Abs(v) <= limit) {
				x[k] = limit
			}
		}
	}
}

// sameStep is the relative difference in time steps that is only rounding.
const sameStep = 1e-9

// advance moves x on by h, under the inputs of the current row.
func (s *simulator) advance(x []float64, h float64) {
	parts := 1.0
	if angle := h * s.spectrum.Radius; angle > 0.25 {
		parts = min(16, math.Ceil(4*angle))
	}
	copy(s.z[len(x):], s.row[len(x):])
	for part := 0.0; part < parts; part++ {
		s.step(x, h/parts, part/parts, 1/parts)
	}
}

// advanceUsual is advance for a linear model over the mean step, as one product.
func (s *simulator) advanceUsual(x []float64) {
	if s.usual == nil {
		s.usual = s.usualChange()
	}
	copy(s.values, s.row)
	copy(s.values, x)
	s.values[len(s.row)] = 1
	for i := range x {
		x[i] += floats.Dot(s.usual.RawRowView(i), s.values)
	}
}

// usualChange returns the matrix of a linear model's change over the mean step.
func (s *simulator) usualChange() *mat.Dense {
	n := s.states()
	// The change is the integral of exp(At) over the step, times the rate at its start.
	unit := s.log.Deviation[:n]
	_, integral := lti.Advance(lti.Rescaled(s.a, unit, unit), lti.Identity(n), s.log.Step)
	return lti.Product(lti.Rescaled(integral, lti.Reciprocals(unit), lti.Reciprocals(unit)), s.Weights)
}

// step advances x by h, over the given share of the way between two rows.
func (s *simulator) step(x []float64, h, from, share float64) {
	n := len(x)
	for k, at := range [4]float64{0, 0.5, 0.5, 1} {
		for i, v := range x {
			s.z[i] = v
			if k > 0 {
				s.z[i] += at * h * s.stages[k-1][i]
			}
		}
		for j := n; j < len(s.z) && s.log.Ramp; j++ {
			s.z[j] = s.row[j] + (from+at*share)*(s.next[j]-s.row[j])
		}
		s.rate(s.stages[k], s.z, s.values)
	}
	for i := range x {
		x[i] += h / 6 * (s.stages[0][i] + 2*(s.stages[1][i]+s.stages[2][i]) + s.stages[3][i])
	}
}

// horizon shortens a number of rows, by halves, until the model's unstable mode
// grows by no more than longestGrowth over them.
func (s *simulator) horizon(rows int) int {
	for rows >= 2*shortestHorizon && float64(rows)*s.log.Step*s.spectrum.Abscissa > longestGrowth {
		rows /= 2
	}
	return rows
}
