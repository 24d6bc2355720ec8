// Package curved tests whether a single loop's gain or lag changes along its range, and fits that. The plant
// is a rising curve of the control, a few lags whose slowest may change with the output, and a rising curve
// to the reading. Held-out rows choose which of the three it has.
package curved

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/loworder"
	"alphapi/sampled"
)

// kind says which parts of a plant are curved.
type kind struct{ control, output, lag bool }

func (k kind) count() (n int) {
	for _, has := range []bool{k.control, k.output, k.lag} {
		if has {
			n++
		}
	}
	return n
}

// kinds are those that are tried, the simpler first.
var kinds = []kind{
	{control: true},
	{output: true},
	{lag: true},
	{control: true, output: true},
	{output: true, lag: true},
	{control: true, lag: true},
}

// model is in the units of its rows.
type model struct {
	kind
	// paths has the control's and then the disturbances'.
	paths []loworder.Path
	// shapes has the logarithms, at the knots, of the two curves' slopes and of the slow lag's rate against its path's.
	shapes [3][knots]float64
	// dead has the shares of the control's range, at its bottom and its top, in which it has no effect.
	dead [2]float64
	// holds has, for each run, the effect that would hold its first output, less that of its first control.
	holds []float64
	// lower, if it is not nil, takes the place of the control's path for its effect below the knee, as cooling does below heating.
	// It has that path's gain at rest. The knee is a share of the control's range, and kink the logarithm of the factor on the
	// curve's slope below it.
	lower      *loworder.Path
	knee, kink float64
}

func (m model) parts() []bool { return []bool{m.control, m.output, m.lag} }

// numbers returns those that a fit moves, with their bounds.
func (m model) numbers() (x, lower, upper []float64) {
	for _, p := range m.paths {
		x, lower, upper = p.Append(x, lower, upper)
	}
	if m.lower != nil {
		x, lower, upper = m.lower.Append(x, lower, upper)
		x, lower, upper = append(x, m.knee, m.kink), append(lower, 0, -steepest), append(upper, 1, steepest)
	}
	first := len(x)
	x = append(x, m.holds...)
	for k, has := range m.parts() {
		if has {
			x = append(x, m.shapes[k][:]...)
		}
	}
	for range x[first:] {
		lower, upper = append(lower, -steepest), append(upper, steepest)
	}
	if m.control {
		x, lower, upper = append(x, m.dead[:]...), append(lower, 0, 0), append(upper, mostDead, mostDead)
	}
	return x, lower, upper
}

// at returns the model with other numbers.
func (m model) at(x []float64) model {
	m.paths = slices.Clone(m.paths)
	for j, p := range m.paths {
		m.paths[j], x = p.Take(x)
	}
	if m.lower != nil {
		own, rest := m.lower.Take(x)
		own.Gain = m.paths[0].Gain * (own.Rate + 0.1/own.Span) / (m.paths[0].Rate + 0.1/own.Span)
		m.lower, m.knee, m.kink, x = &own, rest[0], rest[1], rest[2:]
	}
	m.holds, x = x[:len(m.holds)], x[len(m.holds):]
	for k, has := range m.parts() {
		if has {
			x = x[copy(m.shapes[k][:], x):]
		}
	}
	copy(m.dead[:], x)
	return m
}

// integral returns the table over a range whose slope is a function of the shape, which is straight between its knots.
func integral(shape [knots]float64, span [2]float64, slope func(float64) float64) *sampled.Table {
	t := &sampled.Table{X: floats.Span(make([]float64, segments+1), span[0], span[1]), Y: make([]float64, segments+1)}
	for k := range segments {
		knot, part := math.Modf((float64(k) + 0.5) / segments * (knots - 1))
		t.Y[k+1] = t.Y[k] + (t.X[k+1]-t.X[k])*slope((1-part)*shape[int(knot)]+part*shape[int(knot)+1])
	}
	return t
}

// rising returns the table of a shape that maps a range onto itself, and is flat for some shares of it at its ends.
// It may have a kink at a knee.
func rising(shape [knots]float64, span, dead [2]float64, knee, kink float64) *sampled.Table {
	t := integral(shape, span, math.Exp)
	rises := floats.SubTo(make([]float64, segments), t.Y[1:], t.Y[:segments])
	for k := range rises {
		rises[k] *= max(0, min(float64(k+1), segments*(1-dead[1]))-max(float64(k), segments*dead[0]))
		rises[k] *= 1 + math.Expm1(kink)*max(0, min(segments*knee-float64(k), 1))
	}
	floats.CumSum(t.Y[1:], rises)
	whole := t.Y[segments]
	for k, v := range t.Y {
		// A floor on the slope bounds the gain that undoes it.
		t.Y[k] = span[0] + ((1-leastSlope)*v/whole+leastSlope*float64(k)/segments)*(span[1]-span[0])
	}
	return t
}

// curves returns the model's tables, over the ranges of the control and the output.
func (m model) curves(u, y [2]float64) (c sampled.Curves) {
	if m.control {
		c.Control = rising(m.shapes[0], u, m.dead, m.knee, m.kink)
	}
	if m.output {
		c.Output = rising(m.shapes[1], y, [2]float64{}, 0, 0)
	}
	if p := m.paths[0]; m.lag {
		c.Bias = integral(m.shapes[2], y, func(v float64) float64 { return (p.Rate + 1/p.Span) * math.Expm1(v) / p.Gain })
	}
	return c
}

// lookup is Table.At for a table with even steps, in constant time. Nil stands for no change.
func lookup(t *sampled.Table, x float64) float64 {
	if t == nil {
		return x
	}
	place := (x - t.X[0]) / (t.X[1] - t.X[0])
	k := max(0, min(int(place), segments-1))
	return t.Y[k] + (place-float64(k))*(t.Y[k+1]-t.Y[k])
}

// slope returns a table's, over a step to each side. It is otherwise for a nil one.
func slope(t *sampled.Table, x, otherwise float64) float64 {
	if t == nil {
		return otherwise
	}
	step := (t.X[1] - t.X[0]) / 2
	return (t.At(x+step) - t.At(x-step)) / (2 * step)
}

// roughness returns the penalties that keep a shape smooth where the log says little, and its level near zero.
func (m model) roughness() (penalties []float64) {
	for k, has := range m.parts() {
		if shape := m.shapes[k]; has {
			for i := 2; i < knots; i++ {
				penalties = append(penalties, (shape[i]-2*shape[i-1]+shape[i-2])/usualBend)
			}
			penalties = append(penalties, floats.Sum(shape[:]))
		}
	}
	return penalties
}
