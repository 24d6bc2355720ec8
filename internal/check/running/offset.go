package running

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/history"
)

const (
	// An offset must show in each of offsetParts of a record, and a part has at least fewestPartRows.
	offsetParts, fewestPartRows = 8, 10
	// normalSpread is the standard deviation of normal noise over its median absolute deviation.
	normalSpread = 1.4826
	// A setpoint that is stepped by hand has from fewestHolds to mostHolds. One with more may be meant to outrun its loop.
	fewestHolds, mostHolds = 3, 40
	// reached is the share of a step that may be left late in its hold.
	reached = 0.25
)

// Offset returns the usual setpoint less the output in some spans, if that lasts: every part of them has it on the same side,
// and by more than the error's own scatter. If not, or with no setpoint, it is zero. Integral action leaves no such error.
func Offset(r *history.Record, spans []history.Span) float64 {
	if r.Setpoint == nil || history.Count(spans) < offsetParts*fewestPartRows {
		return 0
	}
	e := make([]float64, 0, history.Count(spans))
	for _, s := range spans {
		e = append(e, window{s, 1}.errors(r)...)
	}
	at := func(k int) float64 { return e[k] }
	usual := history.Quantile(0.5, 0, len(e), at)
	scatter := normalSpread * history.Quantile(0.5, 0, len(e), func(k int) float64 { return math.Abs(e[k] - usual) })
	for part := range offsetParts {
		from, to := part*len(e)/offsetParts, (part+1)*len(e)/offsetParts
		// A load that builds up and drops leaves a median but no mean, and a few large errors the reverse.
		for _, own := range []float64{history.Quantile(0.5, from, to, at), stat.Mean(e[from:to], nil)} {
			if own*usual <= 0 || math.Abs(own) <= scatter {
				return 0
			}
		}
	}
	return usual
}

// Shortfall is how far a loop stays from the setpoints that it is stepped to.
type Shortfall struct {
	// Step is the RMS size of the steps, and Left that of the mean error over the later half of each one's hold.
	Step, Left float64
	// Hold is the mean time from one step to the next, in seconds.
	Hold float64
}

// FallsShort returns the Shortfall in some spans, or nil unless it is both a good part of the steps and beyond the output's
// scatter. It leaves out a hold that the record cuts short, and one in whose later half the control stays at an end of its
// range.
func FallsShort(r *history.Record, spans []history.Span, low, high float64) *Shortfall {
	var sum Shortfall
	var scatter, holds, steps float64
	for _, s := range spans {
		for k, from := s.From+1, -1; r.Setpoint != nil && k < s.To; k++ {
			if r.Setpoint[k] == r.Setpoint[k-1] {
				continue
			}
			if steps++; steps > mostHolds {
				return nil
			}
			late := window{history.Span{From: (from + k) / 2, To: k}, 1}
			if from >= 0 && late.Rows() >= fewestPartRows && !late.staysAt(r.Control, low) && !late.staysAt(r.Control, high) {
				left, variance := stat.MeanVariance(late.errors(r), nil)
				step := r.Setpoint[from] - r.Setpoint[from-1]
				sum.Step, sum.Left, sum.Hold = sum.Step+step*step, sum.Left+left*left, sum.Hold+r.Time[k]-r.Time[from]
				scatter, holds = scatter+variance, holds+1
			}
			from = k
		}
	}
	if holds < fewestHolds || sum.Left <= max(reached*reached*sum.Step, scatter) {
		return nil
	}
	return &Shortfall{Step: math.Sqrt(sum.Step / holds), Left: math.Sqrt(sum.Left / holds), Hold: sum.Hold / holds}
}

// staysAt reports whether a signal has a value for two rows running in the window.
func (w window) staysAt(signal []float64, value float64) bool {
	for k := w.From + 1; k < w.To; k++ {
		if signal[k] == value && signal[k-1] == value {
			return true
		}
	}
	return false
}
