package loopshape

import (
	"fmt"
	"math"

	"alphapi/internal/check/state/diagnose"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/freeorder"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// responds tests that the log shows an effect of every control, at more than a few frequencies.
func responds(fit *freeorder.Model, coverage *unmodelled.Coverage, controls []string) Check {
	c := Check{Name: "excited", Passed: true, Value: linalg.Bounded(math.Inf(1)), Limit: lagged.Detectable}
	c.Detail = "the log shows the effect of every control above the noise"
	for j, name := range controls {
		c.Value = min(c.Value, linalg.Bounded(coverage.Information(j, 0)))
		if c.Passed && !(c.Value > c.Limit) {
			c.Passed, c.Detail = false, fmt.Sprintf("the log shows no clear effect of %s above the noise", name)
			c.Advice = fmt.Sprintf("check that %s is the right column, and record for longer with larger steps in it", name)
		}
		if runs := fit.Pair(0, j); c.Passed && len(runs) == 1 && diagnose.FewSines(runs[0][1]) {
			c.Passed, c.Detail = false, fmt.Sprintf(
				"%s is just one or two sines, so the log shows nothing at the loop's other frequencies",
				name,
			)
			c.Value, c.Advice = 0, fmt.Sprintf("record again with random steps in %s, both long and short", name)
		}
	}
	return c
}

// causes tests that each control moves some output, and does not merely follow it.
func causes(fit *freeorder.Model, errors lagged.Data, effects []lagged.Data, controls []string, found feedback.Finding) Check {
	c := Check{Name: "cause", Passed: true, Value: linalg.Bounded(math.Inf(1)), Limit: 1}
	c.Detail = "the log shows that the controls move the outputs, and do not merely follow them"
	bands := lagged.NewBands(errors)
	angles := make([]float64, bands.Count())
	for k := range angles {
		angles[k] = bands.Centre(k)
	}
	values := fit.Plant(fit.Outputs, len(controls)).Sweep(angles)
	for j, name := range controls {
		if found.Traced(j) {
			continue
		}
		var evidence float64
		for i := 0; i < len(fit.Outputs) && evidence <= c.Limit; i++ {
			path := feedback.Path{Rows: fit.Pair(i, j), Angles: angles, Information: bands.Information(errors, effects[j], i)}
			for _, g := range values {
				path.Response = append(path.Response, g.At(i, j))
			}
			evidence = max(evidence, path.Cause())
		}
		c.Value = min(c.Value, linalg.Bounded(evidence))
		if c.Passed && !(c.Value > c.Limit) {
			c.Passed, c.Advice = false, diagnose.TestSignalAdvice(name)
			c.Detail = fmt.Sprintf("the log does not show whether %s moves the outputs or follows them: it has no steps with a clear "+
				"response, and the model could be the inverse of a controller that read another sensor", name)
		}
	}
	return c
}
