package running

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/lagged"
)

// Sensor is what is wrong with a record's readings. The zero value is nothing.
type Sensor struct {
	// Frozen and Clipped have the rows in which the reading stood still, away from its ends and at one.
	Frozen, Clipped []history.Span
	// Resolution is the step of a reading that is coarse against the loop's error, or zero.
	Resolution float64
	// Compression is the number of rows for each that was really stored, if that is too many, or zero.
	Compression float64
}

const (
	// mostCompression is the factor beyond which Thornhill, Choudhury and Shah found a record's analysis to be misleading.
	mostCompression = 3
	// A reading is frozen if it stands still for shortestFreeze rows, and freezeFactor times as long as it otherwise does.
	shortestFreeze, freezeFactor = 20, 10
	// clippedShare is that of its rows which a reading must spend at one end, to be clipped there in short spells.
	clippedShare = 0.05
	// noisyShare is that of its changes which must turn back, for a reading to have noise that would keep it moving.
	noisyShare = 0.1
)

// CheckSensor looks at the readings within some spans.
func CheckSensor(r *history.Record, spans []history.Span) (s Sensor) {
	y, low, high := r.Output, math.Inf(1), math.Inf(-1)
	var runs []history.Span
	var changes, turns, last float64
	for _, span := range spans {
		low, high = min(low, floats.Min(y[span.From:span.To])), max(high, floats.Max(y[span.From:span.To]))
		for from, to := range lagged.Stays(y[span.From:span.To]) {
			if to-from > 2 {
				runs = append(runs, history.Span{From: span.From + from, To: span.From + to})
			}
			if k := span.From + to; k < span.To {
				if changes++; (y[k]-y[k-1])*last < 0 {
					turns++
				}
				last = y[k] - y[k-1]
			}
		}
	}
	rows := float64(history.Count(spans))
	if changes == 0 && rows >= shortestFreeze {
		return Sensor{Frozen: spans}
	}
	if !(turns > noisyShare*changes) {
		return s
	}
	// The usual wait is that of one change in twenty, of which the short ones were not kept.
	usual := 2.0
	if share := 1 - 0.05*changes/float64(len(runs)); share > 0 {
		usual = history.Quantile(share, 0, len(runs), func(k int) float64 { return float64(runs[k].Rows()) })
	}
	for _, end := range []float64{low, high} {
		var at []history.Span
		for _, run := range runs {
			if y[run.From] == end && float64(run.Rows()) > usual {
				at = append(at, run)
			}
		}
		if float64(history.Count(at)) > clippedShare*rows &&
			(usual < shortestFreeze/4 || float64(history.Count(at)) > freezeFactor*usual*float64(len(at))) {
			s.Clipped = append(s.Clipped, at...)
		}
	}
	for _, run := range runs {
		clipped := s.Clipped != nil && (y[run.From] == low || y[run.From] == high)
		if run.Rows() >= shortestFreeze && float64(run.Rows()) > freezeFactor*usual && !clipped {
			s.Frozen = append(s.Frozen, run)
		}
	}
	s.findLoss(r, Without(spans, s.Frozen, s.Clipped))
	return s
}

// findLoss sets the Resolution or the Compression. A reading that was not stored lies on a line between its neighbours.
func (s *Sensor) findLoss(r *history.Record, spans []history.Span) {
	y, least := r.Output, math.Inf(1)
	var stored, squares float64
	for _, span := range spans {
		for k := span.From + 1; k < span.To; k++ {
			if change := math.Abs(y[k] - y[k-1]); change > 0 {
				least = min(least, change)
			}
		}
	}
	var offGrid, changes float64
	for _, span := range spans {
		mean := floats.Sum(y[span.From:span.To]) / float64(span.Rows())
		// In manual, a setpoint may track the reading.
		aimed := r.Setpoint != nil && !slices.Equal(r.Setpoint[span.From:span.To], y[span.From:span.To])
		for k := span.From + 2; k < span.To; k++ {
			change, bend := y[k]-y[k-1], math.Abs(y[k]-2*y[k-1]+y[k-2])
			// Along a line, rounding bends a signal by up to its last digit.
			if change != 0 && (bend > 0.05*math.Abs(change) || y[k-1] == y[k-2]) {
				stored++
			}
			if change != 0 {
				if changes++; math.Abs(math.Remainder(change/least, 1)) > 0.02*math.Abs(change/least)+0.01 {
					offGrid++
				}
			}
			if aimed {
				mean = r.Setpoint[k]
			}
			squares += (y[k] - mean) * (y[k] - mean)
		}
	}
	rows := float64(history.Count(spans))
	switch stepped := offGrid < 0.1*changes; {
	case stepped && least*least > squares/rows:
		s.Resolution = least
	case rows > mostCompression*stored && (!stepped || changes > 2*stored) && stored > 0:
		s.Compression = rows / stored
	}
}

// Without returns what is left of some spans, which are in order, once others are taken out.
func Without(spans []history.Span, others ...[]history.Span) []history.Span {
	for _, list := range others {
		for _, cut := range list[:min(len(list), 1000)] {
			var left []history.Span
			for _, s := range spans {
				for _, part := range []history.Span{{From: s.From, To: min(s.To, cut.From)}, {From: max(s.From, cut.To), To: s.To}} {
					if part.Rows() > 0 {
						left = append(left, part)
					}
				}
			}
			spans = left
		}
	}
	return spans
}
