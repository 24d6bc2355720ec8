package assess

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/phrase"
)

const (
	// openGain is the ratio of a gain's ends beyond which the log stopped too soon to show it.
	openGain = 1.25
	// settlingLags is the number of its slowest lag in which a step response comes within 2%.
	settlingLags = 4
	// clearStep is how many times the sensor's noise a step should move the output.
	clearStep = 50
)

// loosest returns the path to work on, of those that show an effect: its output and control, and the ratio of its gain's ends.
func (l Log) loosest() (path process.Path, i, j int, looseness float64) {
	k := 0
	for at, path := range l.Paths {
		if width := path.Ranges.Looseness(); width > looseness && path.Ranges.Gain[0]*path.Ranges.Gain[1] > 0 {
			k, looseness = at, width
		}
	}
	return l.Paths[k], k / len(l.Controls), k % len(l.Controls), looseness
}

// settling returns the seconds for which a step should be held. No lag counts as longer than the log.
func (l Log) settling(path process.Path) float64 {
	settling, length := path.DeadTime, l.Step*float64(len(l.Series[len(l.Series)-1][0]))
	for _, lag := range path.TimeConstants {
		settling += settlingLags * min(math.Abs(lag), length)
	}
	for _, pair := range path.Resonances {
		settling += settlingLags * min(math.Abs(1/pair.Damping/pair.Frequency), length)
	}
	return settling
}

// NextTest says what to record that would help most, in the rig's units.
func (l Log) NextTest() string {
	if !l.FewMoves || l.closed() {
		return l.Retest()
	}
	path, i, j, looseness := l.loosest()
	u, held := l.Series[len(l.Series)-1][len(l.Fits)+j], 1
	for held < len(u) && math.Abs(u[len(u)-1-held]-u[len(u)-1]) < 0.2 {
		held++
	}
	// Waiting does not part a trend or a load from the plant, and an integrator would run on.
	more, clean := l.settling(path)-l.Step*float64(held), path.Integrators == 0 && len(l.Mishaps) == 0
	if looseness > openGain && more > 0 && clean && 10*held > len(u) {
		return fmt.Sprintf("hold the step in %s for about %s more, until %s settles", l.Controls[j],
			phrase.Duration(phrase.RoundUp(more)), l.Outputs[i])
	}
	return l.Retest()
}

// closed reports whether the log was taken with the loop closed.
func (l Log) closed() bool { return l.Feedback.Present || slices.Contains(l.Outside, Setpoint) }

// Retest describes a fresh test, in which each move is seen twice.
func (l Log) Retest() string {
	if !l.FewMoves {
		return "record a longer log, with larger and faster steps in the controls"
	}
	path, i, j, _ := l.loosest()
	// More steps of the setpoint would bring their load again.
	if l.closed() && (l.Joint == nil || !l.Joint.LoadMoves) {
		return fmt.Sprintf("step the setpoint of %s by %g twice, up and then down, and let it settle each time",
			l.Outputs[i], phrase.RoundUp(max(l.Span[i], clearStep*l.Fits[i].Noise)))
	}
	step, hold := phrase.RoundUp(0.99*max(1, min(clearStep*l.Fits[i].Noise/l.Span[i], 4))*l.Span[len(l.Fits)+j]),
		max(l.settling(path), 20*l.Step)
	if path.Integrators > 0 {
		// It moves for as long as the step lasts, so it must be brought back before it goes further than it did.
		hold = min(2*hold, l.Span[i]/math.Abs(step*path.Gain))
		return fmt.Sprintf("step %s by %g each way from where %s is steady, twice, and hold each step for %s", l.Controls[j], step,
			l.Outputs[i], phrase.Duration(phrase.RoundUp(hold)))
	}
	text := fmt.Sprintf("step %s by %g and back, twice, and hold each step for %s", l.Controls[j], step,
		phrase.Duration(phrase.RoundUp(hold)))
	if path.Ranges.Looseness() <= openGain && path.Ranges.Gain[0]*path.Ranges.Gain[1] > 0 {
		text += fmt.Sprintf("; %s will move by about %.3g, so start where that is safe", l.Outputs[i], math.Abs(step*path.Gain))
	}
	return text
}
