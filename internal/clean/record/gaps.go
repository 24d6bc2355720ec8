package record

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// gapWindow is the number of neighbouring steps against which one is judged.
const gapWindow = 64

// stepWindow remembers the latest time steps of a run.
type stepWindow struct {
	steps [gapWindow]step
	// judged counts the steps that have been tested for a gap.
	count, judged int
}

type step struct{ start, end, length float64 }

func (w *stepWindow) add(start, end float64) {
	w.steps[w.count%gapWindow] = step{start, end, end - start}
	w.count++
}

// longestStep returns the longest step that is not a gap: one and a half times
// the upper quartile, plus three interquartile ranges. On an even clock that
// catches a single lost row, and on an uneven one it allows for the jitter.
func (w *stepWindow) longestStep() float64 {
	var room [gapWindow]float64
	steps := room[:min(w.count, gapWindow)]
	for i := range steps {
		steps[i] = w.steps[i].length
	}
	if shortest, longest := floats.Min(steps), floats.Max(steps); longest <= 1.5*shortest {
		return longest
	}
	slices.Sort(steps)
	lower, upper := steps[(len(steps)-1)/4], steps[3*(len(steps)-1)/4]
	return 1.5*upper + 3*(upper-lower)
}

// findGaps cuts the run at each overlong step among those not yet judged.
func (s *Store) findGaps() {
	w, longest := &s.window, s.maxStep*(1+1e-9)
	if longest == 0 && w.count > 0 {
		longest = w.longestStep()
	}
	for ; w.judged < w.count; w.judged++ {
		if step := w.steps[w.judged%gapWindow]; step.length > longest {
			s.cuts = append(s.cuts, s.Rows-w.count+w.judged)
			s.run.Gaps++
			if step.length == 2 && s.maxStep == 0 {
				s.jitter.skips = append(s.jitter.skips, s.cuts[len(s.cuts)-1])
			} else if s.jitter.first.length == 0 {
				s.jitter.first = step
			}
			if s.run.Gaps == 1 {
				s.run.GapStart, s.run.GapEnd = step.start, step.end
			}
		}
	}
}
