package pid

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/filter"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/phrase"
)

// The bounds on a filter that a search moves.
const (
	// highest is the share of the sampling rate up to which one is put. Nearer to a half, its poles ring.
	highest = 0.47
	// A notch is from shallowest to deepest dB deep. A drive's arithmetic would not give more.
	shallowest, deepest = 1, 50
	// Its width is from narrowest to widest times its frequency. A narrower one would slip between the search's frequencies.
	narrowest, widest = 0.1, 3
	// centring is the change in the logarithm of a notch's frequency for a step of 1. It must stay near its resonance.
	centring = 0.2
)

// filterNumbers counts those that a search moves: the logarithm of each frequency, and those of a notch's depth and width.
func filterNumbers(filters []filter.Filter) (count int) {
	for _, f := range filters {
		if count++; f.Kind == filter.Notch {
			count += 2
		}
	}
	return count
}

// moveFilters returns the filters that some numbers make of those at the start, for a period. Typed rounds them.
func moveFilters(start []filter.Filter, x []float64, period float64, typed bool) (all []filter.Filter) {
	for _, f := range start {
		moved := filter.Filter{Kind: f.Kind, Frequency: min(f.Frequency*math.Exp(max(x[0], -10)), highest/period)}
		if f.Kind == filter.Notch {
			moved.Frequency = min(f.Frequency*math.Exp(centring*max(x[0], -10)), highest/period)
			moved.Depth = max(shallowest, min(f.Depth-20*x[1]/math.Ln10, deepest))
			moved.Width = moved.Frequency * max(narrowest, min(f.Width/f.Frequency*math.Exp(x[2]), widest))
		}
		if typed {
			moved.Frequency = phrase.Rounded(moved.Frequency, 4)
			moved.Depth, moved.Width = phrase.Rounded(moved.Depth, 3), phrase.Rounded(moved.Width, 3)
		}
		all, x = append(all, moved.At(period)), x[filterNumbers([]filter.Filter{f}):]
	}
	return all
}

// FilterStarts returns the lists of filters from which a search sets out, for so many notches and perhaps a low-pass filter.
// The notches go on the resonances of the control's path that stand highest, or all on one. It is nil if there is none for them.
func (b *Blocks) FilterStarts(path process.Path, notches int, lowPass bool) (starts [][]filter.Filter) {
	modes := slices.DeleteFunc(path.Ringing(), func(r process.Resonance) bool { return r.Frequency*b.Period > 2*math.Pi*highest })
	if notches > 0 && len(modes) == 0 {
		return nil
	}
	corner := 0.1 / b.Period
	if len(modes) > 0 {
		corner = modes[len(modes)-1].Frequency / (2 * math.Pi)
	}
	height := func(r process.Resonance) float64 {
		return cmplx.Abs(b.Nominal.Sweep([]float64{r.Frequency * b.Period})[0].Data[len(b.Outputs)-1])
	}
	slices.SortStableFunc(modes, func(r, other process.Resonance) int { return cmp.Compare(height(other), height(r)) })
	// A notch that lies well off its resonance turns that mode's phase, and need not cut its gain.
	sizes := []struct{ depth, width, corner, place float64 }{{20, 1, 1, 1}, {34, 2, 0.4, 1}, {40, 2.5, 0.7, 0.7}, {30, 1.5, 2, 1.25}}
	for _, size := range sizes {
		var own []filter.Filter
		for k := range notches {
			// A second notch on one resonance sits a little below the first.
			hertz := modes[k%len(modes)].Frequency / (2 * math.Pi) * (size.place - 0.05*float64(k/len(modes)))
			own = append(own, filter.Filter{Kind: filter.Notch, Frequency: hertz, Depth: size.depth, Width: size.width * hertz})
		}
		if lowPass {
			own = append(own, filter.Filter{Kind: filter.LowPass, Frequency: size.corner * corner})
		}
		starts = append(starts, own)
	}
	return starts
}
