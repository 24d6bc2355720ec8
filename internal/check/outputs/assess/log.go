package assess

import (
	"fmt"
	"math"

	"alphapi/internal/check/shared/logged"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/verdict"
)

// Log is a fitted log, with what was found of feedback in it.
type Log struct {
	*process.Estimate
	Coverage *excitation.Coverage
	Feedback feedback.Finding
	Controls []string
}

// Check tests what the log can vouch for, whatever the controller.
func (l Log) Check() (checks []verdict.Check, passed bool) {
	if l.Errors == nil {
		return nil, true
	}
	return verdict.Run(l, responds, causes)
}

// pair returns the rows of output i and then control j.
func (l Log) pair(i, j int) (d lagged.Data) {
	for _, run := range l.Series {
		d = append(d, linalg.Columns{run[i], run[len(l.Fits)+j]})
	}
	return d
}

// responds tests that the log shows an effect of every control, at more than a few frequencies.
func responds(l Log) *verdict.Check {
	c := &verdict.Check{Name: "excited", Passed: true, Value: linalg.Bounded(math.Inf(1)), Limit: lagged.Detectable}
	c.Detail = "the log shows the effect of every control above the noise"
	for j, name := range l.Controls {
		c.Value = min(c.Value, linalg.Bounded(l.Coverage.Information(j, 0)))
		if c.Passed && !(c.Value > c.Limit) {
			c.Passed, c.Detail = false, fmt.Sprintf("the log shows no clear effect of %s above the noise", name)
			c.Advice = fmt.Sprintf("check that %s is the right column, and record for longer with larger steps in it", name)
		}
		if runs := l.pair(0, j); c.Passed && len(runs) == 1 && excitation.FewSines(runs[0][1]) {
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
func causes(l Log) *verdict.Check {
	c := &verdict.Check{Name: "cause", Passed: true, Value: linalg.Bounded(math.Inf(1)), Limit: 1}
	c.Detail = "the log shows that the controls move the outputs, and do not merely follow them"
	bands := lagged.NewBands(l.Errors)
	angles := make([]float64, bands.Count())
	for k := range angles {
		angles[k] = bands.Centre(k)
	}
	values := l.Nominal(l.Step).Sweep(angles)
	for j, name := range l.Controls {
		if l.Feedback.Traced(j) {
			continue
		}
		var evidence float64
		for i := 0; i < len(l.Fits) && evidence <= c.Limit; i++ {
			path := feedback.Path{Rows: l.pair(i, j), Angles: angles, Information: bands.Information(l.Errors, l.Effects[j], i)}
			for _, g := range values {
				path.Response = append(path.Response, g.At(i, j))
			}
			evidence = max(evidence, path.Cause())
		}
		c.Value = min(c.Value, linalg.Bounded(evidence))
		if c.Passed && !(c.Value > c.Limit) {
			c.Passed, c.Advice = false, logged.TestSignalAdvice(name)
			c.Detail = fmt.Sprintf("the log does not show whether %s moves the outputs or follows them: it has no steps with a clear "+
				"response, and the model could be the inverse of a controller that read another sensor", name)
		}
	}
	return c
}
