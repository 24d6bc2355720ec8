package running

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// record is a window of a loop's. A block of the search has so many of its rows each.
type record struct {
	y, u, r []float64
	each    int
	// turn is the radians in a row of any oscillation, or zero.
	turn float64
}

// past returns a signal's changes, and what came before each.
func past(signal []float64) ([]float64, linalg.Columns) {
	return lagged.Past(signal, []int{0, len(signal)})
}

// regressors returns all that a loop with a sound valve could show of its next row: the error, any steady cycle in the load,
// the setpoint up to there, and the past of the reading and of the control. Those two come last. It also returns the changes of both.
func (d record) regressors() (columns linalg.Columns, dy, du []float64) {
	dr, setpoints := past(d.r)
	errors := make([]float64, len(d.y))
	floats.SubTo(errors[1:], d.r[:len(d.r)-1], d.y[:len(d.y)-1])
	dy, readings := past(d.y)
	du, controls := past(d.u)
	return slices.Concat(linalg.Columns{errors, slices.Repeat([]float64{1}, len(d.y)), dr}, sines(len(d.y), d.turn), setpoints,
		readings, controls), dy, du
}

// surrogates returns a source of records of the linear loop that fits this one best. They have its setpoint, and its
// innovations with random signs (a wild bootstrap), so their noise and their sudden loads are the log's own.
func (d record) surrogates() func() record {
	columns, dy, du := d.regressors()
	fit := linalg.NewProjection(columns)
	ey, wy := fit.Remainder(dy)
	eu, wu := fit.Remainder(du)
	rng := rand.New(rand.NewPCG(33, 1))
	return func() record {
		s := record{y: slices.Clone(d.y), u: slices.Clone(d.u), r: d.r, each: d.each, turn: d.turn}
		readings, controls, row := lagged.NewMemory(len(d.y)), lagged.NewMemory(len(d.y)), make([]float64, len(columns))
		known := len(row) - 2*len(readings.Values)
		for k := 1; k < len(s.y); k++ {
			for c := range known {
				row[c] = columns[c][k]
			}
			row[0] = s.r[k-1] - s.y[k-1]
			copy(row[known+copy(row[known:], readings.Values):], controls.Values)
			sign := math.Copysign(1, rng.Float64()-0.5)
			s.y[k], s.u[k] = s.y[k-1]+floats.Dot(row, wy)+sign*ey[k], s.u[k-1]+floats.Dot(row, wu)+sign*eu[k]
			readings.Add(s.y[k] - s.y[k-1])
			controls.Add(s.u[k] - s.u[k-1])
		}
		return s
	}
}
