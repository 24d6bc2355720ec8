package solver

import "slices"

// gapWindow is the number of neighbouring steps against which one is judged.
const gapWindow = 64

// stepWindow remembers the latest time steps of a run.
type stepWindow struct {
	steps [gapWindow]float64
	count int
}

func (w *stepWindow) add(step float64) {
	w.steps[w.count%gapWindow] = step
	w.count++
}

// longestStep returns the longest step that is not a gap: one and a half times
// the upper quartile, plus three interquartile ranges. On an even clock that
// catches a single lost row, and on an uneven one it allows for the jitter.
func (w *stepWindow) longestStep() float64 {
	window := w.steps
	steps := window[:min(w.count, gapWindow)]
	if shortest, longest := slices.Min(steps), slices.Max(steps); longest <= 1.5*shortest {
		return longest
	}
	slices.Sort(steps)
	lower, upper := steps[(len(steps)-1)/4], steps[3*(len(steps)-1)/4]
	return 1.5*upper + 3*(upper-lower)
}
