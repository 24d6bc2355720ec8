package record

import (
	"math"
	"slices"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// Folds is the number of parts of a log that are held out in turn. A fold is
// made of whole stretches, because neighbouring rows share their errors.
const Folds = 10

// Segment is a series of rows with no gap between them.
type Segment struct {
	Data  []float64
	Width int
	// First is the number of the first row in the whole Log.
	First int
}

// Len returns the number of rows.
func (s Segment) Len() int { return len(s.Data) / s.Width }

// Time returns the time of row i.
func (s Segment) Time(i int) float64 { return s.Data[i*s.Width] }

// Signals returns the states and then the inputs of row i, as logged.
func (s Segment) Signals(i int) []float64 { return s.Data[i*s.Width+1 : (i+1)*s.Width] }

// Slice returns rows from to to−1.
func (s Segment) Slice(from, to int) Segment {
	return Segment{s.Data[from*s.Width : to*s.Width], s.Width, s.First + from}
}

// Log is a set of segments. Only Measure changes it.
type Log struct {
	Segments []Segment
	// Width counts time, the States and the inputs.
	States, Width, Rows int
	// Ramp is set if the inputs are linear between rows, and not held.
	Ramp bool
	// Origin holds, for each signal, the value that deviations are taken from.
	Origin []float64
	// Delay is the time by which Delayed has moved the inputs.
	Delay float64
	// Pinned has a bit for each fold that is never held out.
	Pinned uint

	// Mean and Deviation describe each signal, and Step is the mean time step.
	Mean, Deviation []float64
	Step            float64
	// Memory is the number of rows over which the slowest state forgets its
	// value, and Stretch the number of consecutive rows in one fold.
	Memory, Stretch int
	// Shift is the number of rows by which the first stretch is short.
	Shift int
}

// Inputs returns the number of inputs.
func (l *Log) Inputs() int { return l.Width - 1 - l.States }

// Fold returns the fold of the row with the given number.
func (l *Log) Fold(row int) int { return (row + l.Shift) / l.Stretch % Folds }

// About returns the same log with another origin.
func (l *Log) About(origin []float64) *Log {
	other := *l
	other.Origin = origin
	return &other
}

// Load stores the deviations of row i of s in dst.
func (l *Log) Load(dst []float64, s Segment, i int) {
	for k, v := range s.Signals(i) {
		dst[k] = v - l.Origin[k]
	}
}

// Each visits at most about count rows, spread over the log. The spacing
// wanders, so that it cannot fall in step with a periodic signal.
func (l *Log) Each(count int, visit func(s Segment, i int)) {
	stride, i, turn := (l.Rows+count-1)/count, 0, 0
	for _, s := range l.Segments {
		for ; i < s.Len(); i += 1 + turn*7919%(2*stride-1) {
			visit(s, i)
			turn++
		}
		i -= s.Len()
	}
}

// Points returns the deviations at about count rows, or at all if there are fewer.
func (l *Log) Points(count int) (points [][]float64) {
	l.Each(count, func(s Segment, i int) {
		points = append(points, make([]float64, l.Width-1))
		l.Load(points[len(points)-1], s, i)
	})
	return points
}

// Range returns the least and greatest deviation of each signal.
func (l *Log) Range() (lower, upper []float64) {
	lower = slices.Clone(l.Segments[0].Signals(0))
	upper = slices.Clone(l.Segments[0].Signals(0))
	for _, s := range l.Segments {
		for i := range s.Len() {
			for k, v := range s.Signals(i) {
				if v < lower[k] {
					lower[k] = v
				} else if v > upper[k] {
					upper[k] = v
				}
			}
		}
	}
	for k, v := range l.Origin {
		lower[k], upper[k] = lower[k]-v, upper[k]-v
	}
	return lower, upper
}

// Measure sets the fields that describe the signals.
func (l *Log) Measure() {
	l.Mean, l.Deviation = make([]float64, l.Width-1), make([]float64, l.Width-1)
	var count float64
	l.Each(30_000, func(s Segment, i int) {
		count++
		for k, v := range s.Signals(i) {
			off := v - l.Mean[k]
			l.Mean[k] += off / count
			l.Deviation[k] += off * (v - l.Mean[k])
		}
	})
	for k, sum := range l.Deviation {
		l.Deviation[k] = math.Sqrt(sum / count)
	}
	l.Step = 0
	for _, s := range l.Segments {
		l.Step += (s.Time(s.Len()-1) - s.Time(0)) / float64(max(1, l.Rows-len(l.Segments)))
	}
	for l.Memory = 1; l.Memory < l.Rows/Folds && l.remembers(l.Memory); {
		l.Memory += 1 + l.Memory/3
	}
	rounds := max(1, min(5, l.Rows/(Folds*12*l.Memory), l.Rows/(Folds*200)))
	l.Stretch = max(1, (l.Rows+rounds*Folds-1)/(rounds*Folds))
	l.placeStretches()
}

// remembers reports whether some state's correlation over lag rows is above 1/e.
func (l *Log) remembers(lag int) bool {
	sums, count := make([]float64, l.States), 0.0
	l.Each(1000, func(s Segment, i int) {
		if i+lag < s.Len() {
			count++
			for k, v := range s.Signals(i + lag)[:l.States] {
				change := v - s.Signals(i)[k]
				sums[k] += change * change
			}
		}
	})
	for k, sum := range sums {
		if sum < 2*(1-1/math.E)*count*l.Deviation[k]*l.Deviation[k] {
			return true
		}
	}
	return false
}

// Sample returns about so many rows: a piece of every fold, taken where the
// signals move most. It returns l if that is no longer.
func (l *Log) Sample(rows int) *Log {
	if l.Rows <= rows {
		return l
	}
	// A fold's quota may have to be made up of several pieces.
	quota := rows / Folds
	var pieces [Folds][]Segment
	for _, piece := range l.Pieces(quota) {
		pieces[l.Fold(piece.First)] = append(pieces[l.Fold(piece.First)], piece)
	}
	sample := *l
	sample.Segments, sample.Rows = nil, 0
	for _, fold := range pieces {
		if fold == nil {
			continue
		}
		spreads := make([][]float64, len(fold))
		for i, piece := range fold {
			spreads[i] = append(spread(piece.Data, l.Width), piece.jumps(l.States)...)
		}
		scores := activity(spreads)
		for taken := 0; 2*taken < quota && slices.Max(scores) >= 0; {
			best := slices.Index(scores, slices.Max(scores))
			sample.Segments = append(sample.Segments, fold[best])
			taken = taken + fold[best].Len()
			sample.Rows = sample.Rows + fold[best].Len()
			scores[best] = -1
		}
	}
	slices.SortFunc(sample.Segments, func(a, b Segment) int { return a.First - b.First })
	return &sample
}

// jumps returns the largest change from row to row of each signal after the first few. The rows at an input's step show
// what is fast in a plant, though its states may move more later.
func (s Segment) jumps(states int) []float64 {
	largest := make([]float64, s.Width-1-states)
	for k := range largest {
		for i := s.Width + 1 + states + k; i < len(s.Data); i += s.Width {
			largest[k] = max(largest[k], math.Abs(s.Data[i]-s.Data[i-s.Width]))
		}
	}
	return largest
}

// Pieces cuts the segments where the fold changes, and then into equal parts of
// at most so many rows.
func (l *Log) Pieces(rows int) (pieces []Segment) {
	for _, s := range l.Segments {
		for from := 0; from < s.Len(); {
			length := min(s.Len()-from, l.Stretch-(s.First+from+l.Shift)%l.Stretch)
			parts := (length + rows - 1) / rows
			for k := range parts {
				pieces = append(pieces, s.Slice(from+k*length/parts, from+(k+1)*length/parts))
			}
			from += length
		}
	}
	return pieces
}

// Series returns the given signals as a column each, for every segment. Inputs that
// are linear between rows are replaced by their means over each step.
func (l *Log) Series(signals []int) (d lagged.Data) {
	for _, s := range l.Segments {
		run := linalg.NewColumns(s.Len(), len(signals))
		for c, k := range signals {
			for i := range run[c] {
				run[c][i] = s.Data[i*s.Width+1+k]
			}
			for i := 0; l.Ramp && k >= l.States && i+1 < s.Len(); i++ {
				run[c][i] = (run[c][i] + run[c][i+1]) / 2
			}
		}
		d = append(d, run)
	}
	return d
}

// Noise returns the standard deviation of the white noise on a signal. It goes by the median of the second differences, which
// steps and smooth moves leave alone, and so is zero for a signal that mostly stands still.
func (l *Log) Noise(signal int) float64 {
	const rows, medianOfNormal = 20_000, 0.6745
	var bends []float64
	l.Each(rows, func(s Segment, i int) {
		if i >= 2 {
			bends = append(bends, math.Abs(s.Signals(i)[signal]-2*s.Signals(i - 1)[signal]+s.Signals(i - 2)[signal]))
		}
	})
	if bends == nil {
		return 0
	}
	slices.Sort(bends)
	return bends[len(bends)/2] / medianOfNormal / math.Sqrt(6)
}
