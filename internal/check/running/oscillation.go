package running

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/history"
)

// Oscillation is a regular swing of a loop's error.
type Oscillation struct {
	// Period is in seconds, and Size is that of a sine with the same power. Cycles counts those in one window.
	Period, Size, Cycles float64
	// Unsteadiness is the scatter of its size and phase from one few cycles to the next, against that size.
	Unsteadiness float64
	// Clipped is the share of the time for which the control was at its ends.
	Clipped float64
}

const (
	// repeating is the correlation after one period from which a swing is an oscillation. Under noise, a loop with a peak of
	// 2 keeps under 0.3. It is Miao and Seborg's decay ratio of a half, less what noise takes off.
	repeating = 0.4
	// fewestCycles is the fewest in a window. Chance gives fewer than that.
	fewestCycles = 5
	// A window has up to cycleBlocks, and each scale up to cycleWindows of them. A period takes shortestCycle, unless they are rows.
	cycleBlocks, cycleWindows, shortestCycle = 1024, 9, 3
)

// Oscillating returns the oscillation that a third or more of some spans have, or nil. Of several, it is the largest.
func Oscillating(r *history.Record, spans []history.Span) (best *Oscillation) {
	for stride := 1; ; stride *= 4 {
		all := windows(spans, stride, 30, cycleBlocks, cycleWindows)
		if all == nil {
			return best
		}
		var found []Oscillation
		for _, w := range all {
			if o, so := w.oscillation(r); so {
				found = append(found, o)
			}
		}
		if 3*len(found) < len(all) {
			continue
		}
		median := func(figure func(Oscillation) float64) float64 {
			return history.Quantile(0.5, 0, len(found), func(k int) float64 { return figure(found[k]) })
		}
		period := median(func(o Oscillation) float64 { return o.Period })
		found = slices.DeleteFunc(found, func(o Oscillation) bool { return math.Abs(math.Log(o.Period/period)) > 0.3 })
		o := &Oscillation{
			Period: period, Size: median(func(o Oscillation) float64 { return o.Size }),
			Cycles:       median(func(o Oscillation) float64 { return o.Cycles }),
			Unsteadiness: median(func(o Oscillation) float64 { return o.Unsteadiness }),
			Clipped:      median(func(o Oscillation) float64 { return o.Clipped }),
		}
		// A coarser scale sees the same swing over more cycles, and a little smaller.
		if 3*len(found) >= len(all) && (best == nil || o.Size > 0.9*best.Size) {
			best = o
		}
	}
}

// oscillation looks for one in a window, by the error's autocorrelation: its first trough must be followed by a high crest.
func (w window) oscillation(r *history.Record) (o Oscillation, so bool) {
	e := w.errors(r)
	count := len(e)
	// A few large errors, as after setpoint steps, must not hide the rest.
	middle := history.Quantile(0.5, 0, count, func(k int) float64 { return e[k] })
	far := 1.5 * history.Quantile(0.9, 0, count, func(k int) float64 { return math.Abs(e[k] - middle) })
	for k, v := range e {
		e[k] = max(-far, min(v-middle, far))
	}
	detrend(e)
	power, correlations := floats.Dot(e, e)/float64(count), make([]float64, count/fewestCycles*3/2+2)
	for lag := range correlations {
		correlations[lag] = floats.Dot(e[lag:], e[:count-lag]) / float64(count-lag) / power
	}
	down := slices.IndexFunc(correlations, func(v float64) bool { return v < -repeating/2 })
	if down < 0 {
		return o, false
	}
	up := down + slices.IndexFunc(correlations[down:], func(v float64) bool { return v > 0 })
	if up < down {
		return o, false
	}
	crest := up + floats.MaxIdx(correlations[up:min(2*up+1, len(correlations)-1)+1])
	// share is that of the error's variance which repeats after a period.
	share := correlations[crest]
	if share < repeating || crest*fewestCycles > count {
		return o, false
	}
	// A period of a few blocks may first show as a crest at twice its length. It is over three times the lag before the trough.
	width := max(0.15*float64(crest), 0.6)
	blocks := refined(e, max(2, min(float64(crest)-width, float64(3*(down-1)))), float64(crest)+width)
	if blocks < shortestCycle && w.stride > 1 {
		return o, false
	}
	o.Period, o.Cycles = blocks*float64(w.stride)*r.Step, float64(count)/blocks
	o.Size, o.Unsteadiness = math.Sqrt(2*power*share), unsteadiness(e, blocks)
	u := r.Control[w.From:w.To]
	low, high := floats.Min(u), floats.Max(u)
	o.Clipped = float64(floats.Count(func(v float64) bool { return v == low || v == high }, u)) / float64(len(u))
	return o, true
}

// detrend takes the line that fits a signal best out of it.
func detrend(signal []float64) {
	times := floats.Span(make([]float64, len(signal)), 0, 1)
	level, slope := stat.LinearRegression(times, signal, nil, false)
	floats.AddScaled(signal, -slope, times)
	floats.AddConst(-level, signal)
}

// phasor returns the size and the phase of a signal's part with a period, between two blocks.
func phasor(signal []float64, period float64, from, to int) (sum complex128) {
	for k := from; k < to; k++ {
		sum += cmplx.Rect(signal[k], -2*math.Pi*float64(k)/period)
	}
	return sum / complex(float64(to-from), 0)
}

// refined returns the period between two at which a signal is strongest.
func refined(signal []float64, shortest, longest float64) (period float64) {
	var most float64
	for other := shortest; other < longest; other *= 1 + other/float64(8*len(signal)) {
		if size := cmplx.Abs(phasor(signal, other, 0, len(signal))); size > most {
			period, most = other, size
		}
	}
	return period
}

// unsteadiness returns the scatter of a signal's phasor over a few parts of it, against its mean size.
func unsteadiness(signal []float64, period float64) float64 {
	cycles := float64(len(signal)) / period
	each := period * max(2, math.Floor(cycles/8))
	var sum complex128
	var squares, parts float64
	for from := 0.0; int(from+each) <= len(signal); from += each {
		p := phasor(signal, period, int(from), int(from+each))
		sum, squares, parts = sum+p, squares+math.Pow(cmplx.Abs(p), 2), parts+1
	}
	return math.Sqrt(max(0, 1-math.Pow(cmplx.Abs(sum), 2)/parts/squares))
}

// Persists reports whether a signal swings with a period within some spans, at about a size or more.
func Persists(signal []float64, spans []history.Span, rows, size float64) bool {
	return slices.ContainsFunc(spans, func(s history.Span) bool {
		cycles := math.Floor(min(float64(s.Rows())/rows, 10))
		if cycles < 3 {
			return false
		}
		part := slices.Clone(signal[s.To-int(cycles*rows) : s.To])
		detrend(part)
		swing := 2 * cmplx.Abs(phasor(part, rows, 0, len(part)))
		return swing > size/3 && swing > stat.StdDev(part, nil)
	})
}
