// Package diagnose judges a log, whatever the cost, and says how to mend it.
package diagnose

import (
	"fmt"
	"math"
	"strings"

	"alphapi/internal/design/evidence"
	"alphapi/internal/design/game"
	"alphapi/internal/fit/identify"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
)

// inspection is a fitted log, with the range of its states.
type inspection struct {
	fit       *identify.Fit
	recording game.Recording
	visited   game.Box
}

// Log checks the log by its fitted model alone, so that the outcome does
// not depend on Q, R or γ.
func Log(g *game.Game, r game.Recording, fit *identify.Fit) (checks []evidence.Check, warnings []string) {
	lower, upper := fit.Log.Range()
	l := inspection{fit, r, game.Box{Lower: lower[:g.Nx], Upper: upper[:g.Nx]}}
	remedies := l.remedies(g)
	complete := evidence.Check{
		Name:   "complete",
		Passed: true,
		Limit:  1,
		Detail: "neither an offset nor another state explains the log much better",
	}
	var lines []string
	for _, c := range remedies {
		if !c.decisive() {
			warnings = append(warnings, fmt.Sprintf("it may be that %v; to try it, %s", c, c.advice))
			continue
		}
		lines = append(lines, c.advice)
		if complete.Passed {
			complete.Passed = false
			complete.Value = linalg.Bounded(c.Gain())
			complete.Limit = c.gain
			complete.Detail = c.String()
		}
	}
	complete.Advice = strings.Join(lines, "; also ")
	if complete.Passed && identify.HidesOffset(fit.Log) {
		const doubt = "the inputs take too few levels to show whether the log has an offset"
		if far := l.distantStates(); len(far) > 0 && g.OperatingPoint == nil {
			complete.Passed, complete.Value = false, linalg.Bounded(math.Inf(1))
			complete.Detail = fmt.Sprintf("%s stays far from zero, and %s", g.States[far[0]], doubt)
			complete.Advice = "give the steady values as a table in operating_point, or record more steps"
		}
		warnings = append(warnings, doubt+", so the result relies on the operating point being right; record more steps")
	}

	predicts := evidence.Check{Name: "predicts", Value: fit.Error, Limit: predictionLimit}
	if len(l.recording.Unlogged) > 0 {
		predicts.Limit = disturbedPredictionLimit
	}
	predicts.Passed = predicts.Value <= predicts.Limit
	predicts.Detail = fmt.Sprintf(
		"on held-out stretches of %.3g s, the fitted model's error is %s of the movement of %s; the limit is %s",
		fit.Horizon,
		phrase.Percent(fit.Error),
		g.States[fit.Worst],
		phrase.Percent(predicts.Limit),
	)
	switch {
	case predicts.Passed:
	case fit.NoiseLevel > mostlyNoise*fit.Error:
		predicts.Detail = "the log is mostly noise: " + predicts.Detail
		predicts.Advice = "excite the plant harder, so that the states move well beyond their noise"
	case len(remedies) > 0 && remedies[0].After < fit.Misfit*predicts.Limit/fit.Error:
		predicts.Detail = remedies[0].fault + ": " + predicts.Detail
		predicts.Advice = remedies[0].advice
	default:
		predicts.Detail = "no model tried predicts the log: " + predicts.Detail
		predicts.Advice = "no offset, rate or nonlinear term is enough; look for an input or state that is not logged, " +
			"or a drift, or record for longer"
	}

	excited := evidence.Check{
		Name:   "excited",
		Value:  fit.NoiseShare,
		Limit:  noiseShareLimit,
		Passed: fit.NoiseShare <= noiseShareLimit,
		Detail: fmt.Sprintf(
			"noise makes up %s of what %s does apart from the other signals; the limit is %s",
			phrase.Percent(min(1, fit.NoiseShare)),
			g.States[fit.Noisiest],
			phrase.Percent(noiseShareLimit),
		),
		Advice: "drive every input with its own varying signal, on top of any feedback",
	}
	return []evidence.Check{complete, predicts, excited}, append(warnings, l.samplingWarnings(g)...)
}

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
			fmt.Sprintf(
				"%s stays about %.4g from its operating point and moves by only %.4g, so the model is an extrapolation there",
				g.States[i],
				(lo+hi)/2,
				hi-lo,
			),
		)
	}
	if l.fit.Log.Pinned != 0 {
		warnings = append(
			warnings,
			"the log is a test with a single step, which could not be held out, so the errors stated may be too low; record several steps",
		)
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
		warnings = append(
			warnings,
			fmt.Sprintf("a step of %.3g s is coarse for a plant with a mode at %.3g rad/s; sample faster", step, rate),
		)
	}
	return warnings
}
