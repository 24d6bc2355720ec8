// Package diagnose judges a log, whatever the cost, and says how to mend it.
package diagnose

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"alphapi/internal/check/shared/logged"
	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/identify"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// inspection is a fitted log, with the range of its states.
type inspection struct {
	fit       *identify.Fit
	second    *unmodelled.Opinion
	recording game.Recording
	visited   game.Box
}

// Log checks the log by its fitted model alone, so that the outcome does
// not depend on Q, R or γ.
func Log(
	g *game.Game,
	r game.Recording,
	fit *identify.Fit,
	second *unmodelled.Opinion,
) (checks []verdict.Check, warnings []string) {
	lower, upper := fit.Log.Range()
	l := inspection{fit, second, r, game.Box{Lower: lower[:g.Nx], Upper: upper[:g.Nx]}}
	remedies := l.remedies(g)
	complete := verdict.Check{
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
	if complete.Passed && excitation.HidesOffset(fit.Log) {
		const doubt = "the inputs take too few levels to show whether the log has an offset"
		if far := l.distantStates(); len(far) > 0 && g.OperatingPoint == nil {
			complete.Passed, complete.Value = false, linalg.Bounded(math.Inf(1))
			complete.Detail = fmt.Sprintf("%s stays far from zero, and %s", g.States[far[0]], doubt)
			complete.Advice = "give the steady values as a table in operating_point, or record more steps"
		}
		warnings = append(warnings, doubt+", so the result relies on the operating point being right; record more steps")
	}

	predicts := verdict.Check{Name: "predicts", Value: fit.Error, Limit: l.limit()}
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
	case second.Feedback.Present:
		predicts.Detail = "the log was taken under feedback, and no model tried predicts it: " + predicts.Detail
		predicts.Advice = logged.TestSignalAdvice(g.Controls[second.Feedback.Control])
	case second.Free != nil && second.Free.Misfit < predicts.Limit:
		hidden := l.hidden()
		predicts.Detail, predicts.Advice = hidden.fault+": "+predicts.Detail, hidden.advice
	default:
		predicts.Detail = "no model tried predicts the log: " + predicts.Detail
		predicts.Advice = "no offset, rate or nonlinear term is enough; look for an input or state that is not logged, " +
			"or a drift, or record for longer"
	}

	excited := verdict.Check{
		Name:   "excited",
		Value:  fit.NoiseShare,
		Limit:  noiseShareLimit,
		Passed: fit.NoiseShare <= noiseShareLimit,
		Detail: fmt.Sprintf("noise makes up %s of what %s does apart from the other signals; the limit is %s",
			phrase.Percent(min(1, fit.NoiseShare)), g.States[fit.Noisiest], phrase.Percent(noiseShareLimit)),
		Advice: "drive every input with its own varying signal, on top of any feedback",
	}
	if free := second.Free; free != nil && free.Shows != "" && fit.Misfit > identify.LeastMisfit && complete.Passed &&
		len(warnings) == 0 {
		warnings = append(warnings, "the log shows "+free.Shows+" that the model leaves out; the guarantee does not allow for it, "+
			"but the loop is also checked on a model that has it")
	}
	checks = []verdict.Check{complete, predicts, excited}
	if second.Feedback.Present {
		checks = slices.Insert(checks, 0, logged.Feedback(second.Feedback, g.Controls))
	}
	return checks, append(warnings, l.samplingWarnings(g)...)
}

// limit returns the largest prediction error that is accepted.
func (l inspection) limit() float64 {
	if len(l.recording.Unlogged) > 0 {
		return disturbedPredictionLimit
	}
	return predictionLimit
}
