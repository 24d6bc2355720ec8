package loworder

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// Rows is a log as it is fitted: evenly spaced, in blocks, and with each signal in its own spread about its mean.
type Rows struct {
	// Runs has the outputs and then the inputs. Before has each run's inputs before its first row.
	Runs   lagged.Data
	Before [][]float64
	// Resumed marks the runs that follow a gap, and so cannot start at rest.
	Resumed []bool
	// Each row is the mean of Stride of the log's, and they are Step seconds apart.
	Stride int
	Step   float64
	// Floor has each output's least noise, which its rounding sets.
	Floor []float64
	Log

	// given has the mishaps that every explanation must have: a start, unless the inputs are known to have rested.
	given scenario
	// steady keeps a fit to real lags and to no drift, as one by eye would be.
	steady bool
	// byEye has such a fit of each output.
	byEye []Model
	// scenes describes each output for its mishaps, and evident has those that need no fit.
	scenes  []*mishap.Log
	evident []mishap.Finding
	// variance has, for each run and output, that of each row beyond the noise, or nil. Early is as for a mishap.Raw.
	variance [][][]float64
	early    float64
	// zeros has an element for each row.
	zeros []float64
}

// Bridged returns the log with its short gaps filled by lines, where they last a few rows or the inputs are the same on both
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
			if rows >= 1 && (rows <= 3 || rows <= shortGap*float64(l.Rows) && slices.Equal(from[1+l.States:], to[1+l.States:])) {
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
func NewRows(l Log, stride int) *Rows {
	// Only a block of odd length can be centred on a row. Any other would add to the dead time.
	r := &Rows{Log: l, Stride: max(1, stride-1+stride%2)}
	r.Step = l.Step * float64(r.Stride)
	series := l.Series(lti.Span(0, l.Width-1))
	for i := range l.States {
		r.Floor = append(r.Floor, max(leastNoise, resolution(series, i)/l.Deviation[i]/math.Sqrt(24*float64(r.Stride))))
	}
	for s, run := range series {
		if len(run[0])+r.Stride/2 < (shortestRun+1)*r.Stride {
			continue
		}
		var firsts, before []float64
		for k, column := range run {
			first := column[0]
			if k >= l.States {
				var rested bool
				if first, rested = restingValue(column); !rested && !l.Resumed(s) {
					r.given.has[placeOf(mishap.Stepped{})] = true
				}
				before = append(before, (first-l.Mean[k])/l.Deviation[k])
			}
			firsts = append(firsts, first)
		}
		variances := r.mend(l, run)
		for k, column := range run {
			// The first block is centred on the first row.
			run[k] = append(slices.Repeat(firsts[k:k+1], r.Stride/2), column...)
			floats.AddConst(-l.Mean[k], run[k])
			floats.Scale(1/l.Deviation[k], run[k])
		}
		r.Runs = append(r.Runs, lagged.Data{run}.Averaged(r.Stride, l.States, r.Stride/2)...)
		for i, v := range variances {
			variances[i] = r.blockVariance(v, len(r.Runs[len(r.Runs)-1][0]))
		}
		r.Before, r.Resumed, r.variance = append(r.Before, before), append(r.Resumed, l.Resumed(s)), append(r.variance, variances)
	}
	if r.Runs == nil {
		return nil
	}
	r.zeros = make([]float64, r.Runs.Rows(0))
	for i := range l.States {
		r.scenes = append(r.scenes, r.scene(l, i))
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

// FewMoves is the most Moves of a test that is best fitted by a few lags. Beyond it, each of the ten folds of a free-order fit has
// two of its own to be judged on.
const FewMoves = 2 * record.Folds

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

// Relay reports whether a single loop's control is that of a relay, which may switch between rows.
func Relay(l Log) bool {
	if l.States*l.Controls > 1 {
		return false
	}
	return slices.ContainsFunc(l.Series([]int{0, 1}), func(run linalg.Columns) bool {
		_, found := mishap.BetweenRows(&mishap.Raw{Output: run[0], Control: run[1]})
		return found
	})
}
