package diagnose

import (
	"fmt"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
)

// distantStates lists the states that stay much further from the operating point
// than they move.
func (l inspection) distantStates() (states []int) {
	for i, lo := range l.visited.Lower {
		if hi := l.visited.Upper[i]; max(lo, -hi) > distantRanges*(hi-lo) {
			states = append(states, i)
		}
	}
	return states
}

// samplingWarnings lists the doubts about where and how often the log was taken.
func (l inspection) samplingWarnings(g *game.Game) (warnings []string) {
	for _, i := range l.distantStates() {
		lo, hi := l.visited.Lower[i], l.visited.Upper[i]
		warnings = append(
			warnings,
			fmt.Sprintf("%s stays about %.4g from its operating point and moves by only %.4g, so the model is an extrapolation there",
				g.States[i], (lo+hi)/2, hi-lo),
		)
	}
	for i, lo := range l.visited.Lower {
		if hi := l.visited.Upper[i]; g.OperatingPoint == nil && max(lo, -hi) > nearOrigin*(hi-lo) {
			warnings = append(
				warnings,
				fmt.Sprintf("the log never comes near the origin, where the design is, as %s stays between %.4g and %.4g; "+
					`to design for where the rig ran, add operating_point = "auto" at the top of the problem file`, g.States[i], lo, hi),
			)
			break
		}
	}
	if l.fit.Log.Pinned != 0 {
		warnings = append(warnings,
			"the log is a test with a single step, which could not be held out, so the errors stated may be too low; record several steps")
	}
	a, _ := l.fit.LinearPart()
	// The trapezoid's relative error on a product of two modes is (hλ)²/3.
	rate, s := linalg.SpectrumOf(a).Radius, l.fit.Stats
	if s.TrapezoidSteps > 0 {
		angle := rate * s.TrapezoidDuration / float64(s.TrapezoidSteps)
		if bias := angle * angle / 3 * s.TrapezoidDuration / s.Duration; bias > max(leastBias, biasShare*l.fit.Error) {
			return append(
				warnings,
				fmt.Sprintf(
					"the rows are too far apart for single-step integration, which may be off by %s; sample faster, "+
						"or hold each input for several rows",
					phrase.Percent(bias),
				),
			)
		}
	}
	if step := l.fit.Log.Step; rate*step > coarseStep {
		warnings = append(warnings,
			fmt.Sprintf("a step of %.3g s is coarse for a plant with a mode at %.3g rad/s; sample faster", step, rate))
	}
	return warnings
}
