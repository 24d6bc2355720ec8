package running

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// record is a window of a loop's. A block of the search has so many of its rows each.
type record struct {
	y, u, r []float64
	each    int
	// cycle is the rows in a period of any oscillation, or zero.
	cycle float64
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
	return slices.Concat(linalg.Columns{errors, slices.Repeat([]float64{1}, len(d.y)), dr}, d.swing(), setpoints, readings, controls), dy, du
}

// swing returns the sine and the cosine that are loudest in the reading, near the period of its oscillation. It is nil if there is none.
func (d record) swing() (loudest linalg.Columns) {
	y, most := slices.Clone(d.y), 0.0
	floats.AddConst(-stat.Mean(y, nil), y)
	// A period is known to a few per cent, and these steps keep the phase over the whole window.
	for w := 0.9 * 2 * math.Pi / d.cycle; d.cycle > 2 && w < 1.1*2*math.Pi/d.cycle; w += 0.2 / float64(len(y)) {
		pair, turn := linalg.NewColumns(len(y), 2), cmplx.Rect(1, w)
		for k, at := 0, complex(1, 0); k < len(y); k, at = k+1, at*turn {
			pair[0][k], pair[1][k] = real(at), imag(at)
		}
		if size := math.Hypot(floats.Dot(pair[0], y), floats.Dot(pair[1], y)); size > most {
			loudest, most = pair, size
		}
	}
	return loudest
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
		s := record{y: slices.Clone(d.y), u: slices.Clone(d.u), r: d.r, each: d.each}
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
