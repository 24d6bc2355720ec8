package loworder

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// Rows is a log as it is fitted: evenly spaced, in blocks, and with each signal in its own spread about its mean.
type Rows struct {
	// Runs has the outputs and then the inputs. Before has each run's inputs before its first row.
	Runs   lagged.Data
	Before [][]float64
	// Rested is set if those are known, so that the plant may have rested there.
	Rested bool
	// plain keeps a fit to real lags, to a start from rest and to no drift, as one by eye would be.
	plain bool
	// Resumed marks the runs that follow a gap, and so cannot start at rest.
	Resumed []bool
	// Each row is the mean of Stride of the log's, and they are Step seconds apart.
	Stride int
	Step   float64
	// Floor has each output's least noise, which its rounding sets.
	Floor []float64
	*record.Log
}

// Bridged returns the log with its short gaps filled by lines, where the inputs are the same on both
// sides. A lost reading would otherwise part a step from its response.
func Bridged(l *record.Log) *record.Log {
	out := *l
	out.Segments, out.Rows = nil, 0
	for _, s := range l.Segments {
		s.Data, s.First = slices.Clip(s.Data), out.Rows
		out.Rows += s.Len()
		if n := len(out.Segments); n > 0 && s.Len() > 0 {
			last := &out.Segments[n-1]
			from, to := last.Data[len(last.Data)-l.Width:], s.Data[:l.Width]
			rows := math.Round((to[0] - from[0]) / l.Step)
			if rows >= 1 && rows <= max(shortGap*float64(l.Rows), 3) && slices.Equal(from[1+l.States:], to[1+l.States:]) {
				for k := 1.0; k < rows; k++ {
					for c := range from {
						last.Data = append(last.Data, from[c]+(to[c]-from[c])*k/rows)
					}
				}
				last.Data, out.Rows = append(last.Data, s.Data...), out.Rows+int(rows)-1
				continue
			}
		}
		out.Segments = append(out.Segments, s)
	}
	if len(out.Segments) == len(l.Segments) {
		return l
	}
	out.Measure()
	return &out
}

// NewRows averages an even log in blocks of about so many rows. It returns nil if no run is long enough.
func NewRows(l *record.Log, stride int) *Rows {
	// Only a block of odd length can be centred on a row. Any other would add to the dead time.
	r := &Rows{Log: l, Rested: true, Stride: max(1, stride-1+stride%2)}
	r.Step = l.Step * float64(r.Stride)
	series := l.Series(lti.Span(0, l.Width-1))
	for i := range l.States {
		r.Floor = append(r.Floor, max(leastNoise, resolution(series, i)/l.Deviation[i]/math.Sqrt(24*float64(r.Stride))))
	}
	for s, run := range series {
		var before []float64
		for k, column := range run {
			first := column[0]
			if k >= l.States {
				var rested bool
				first, rested = restingValue(column)
				r.Rested = r.Rested && (rested || l.Resumed(s))
				before = append(before, (first-l.Mean[k])/l.Deviation[k])
			}
			// The first block is centred on the first row.
			run[k] = append(slices.Repeat([]float64{first}, r.Stride/2), column...)
			floats.AddConst(-l.Mean[k], run[k])
			floats.Scale(1/l.Deviation[k], run[k])
		}
		if len(run[0]) >= (shortestRun+1)*r.Stride {
			r.Runs = append(r.Runs, lagged.Data{run}.Averaged(r.Stride, l.States, r.Stride/2)...)
			r.Before, r.Resumed = append(r.Before, before), append(r.Resumed, l.Resumed(s))
		}
	}
	if r.Runs == nil {
		return nil
	}
	return r
}

// resolution returns the least change in signal k, if it repeats its values as a rounded one does.
func resolution(d lagged.Data, k int) float64 {
	least, repeats, rows := math.Inf(1), 0, 0
	for _, run := range d {
		for i, v := range run[k][1:] {
			if change := math.Abs(v - run[k][i]); change > 0 {
				least = min(least, change)
			} else {
				repeats++
			}
			rows++
		}
	}
	if 4*repeats < rows || repeats == rows {
		return 0
	}
	return least
}

// Moves returns how many times the busiest control crosses its range, leaving out its quick jitter.
// One step is one move.
func Moves(l *record.Log, controls int) (most float64) {
	d := l.Series(lti.Span(l.States, l.States+controls)).Averaged(max(1, l.Rows/movesBlocks), 0, 0)
	for j := range controls {
		travel, low, high := 0.0, math.Inf(1), math.Inf(-1)
		for _, run := range d {
			if u := run[j]; len(u) > 0 {
				travel, low, high = travel+floats.Distance(u[1:], u[:len(u)-1], 1), min(low, floats.Min(u)), max(high, floats.Max(u))
			}
		}
		if high > low {
			most = max(most, travel/(high-low))
		}
	}
	return most
}

// restingValue returns an input's value at the start of a run, and reports whether it stayed there:
// either exactly, or closely until it jumped. An input that is always on the move does not show where it rested.
func restingValue(u []float64) (value float64, rested bool) {
	span, low, high := floats.Max(u)-floats.Min(u), u[0], u[0]
	for k := 1; k < len(u) && high-low < clearJump*span; k++ {
		if jump := math.Abs(u[k] - u[k-1]); k > 1 && jump > clearJump*span && jump > 2*(high-low) {
			return stat.Mean(u[:k], nil), true
		}
		low, high = min(low, u[k]), max(high, u[k])
	}
	return u[0], len(u) > 2 && (u[0] == u[1] || u[1] == u[2])
}

// stepsAtOnce reports whether the inputs are steady from the first few rows of every run on.
func (r *Rows) stepsAtOnce() bool {
	return !slices.ContainsFunc(r.Runs, func(run linalg.Columns) bool {
		return slices.ContainsFunc(
			run[r.States:],
			func(u []float64) bool { return floats.Min(u[firstRows:]) < floats.Max(u[firstRows:]) },
		)
	})
}

// renewal returns the rows for which the outputs' readings last, if a sensor is slower than the log. Rounding repeats
// readings too, but then noise leaves many that last for one row.
func renewal(l *record.Log) (rows int) {
	for i := range l.States {
		var lasts []int
		for _, run := range l.Series([]int{i}) {
			for k, from := 1, 0; k < len(run[0]); k++ {
				if run[0][k] != run[0][from] {
					lasts, from = append(lasts, k-from), k
				}
			}
		}
		if slices.Sort(lasts); len(lasts) > shortestRun {
			rows = max(rows, lasts[len(lasts)/10])
		}
	}
	return rows
}
