// Package logged holds the checks that both designs make of what a log can vouch for.
package logged

import (
	"fmt"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/verdict"
)

// TestSignalAdvice says how to record under feedback.
func TestSignalAdvice(control string) string {
	return "record again with a test signal added to " + control + " or to the setpoint: random steps, held for about the loop's " +
		"response time, that move the plant more than its disturbances do"
}

// Feedback is the check on a log that was taken under feedback.
func Feedback(found feedback.Finding, controls []string) verdict.Check {
	name := controls[found.Control]
	c := verdict.Check{
		Name:   "feedback",
		Passed: !found.Pure,
		Value:  found.Ratio,
		Limit:  found.Limit(),
		Advice: TestSignalAdvice(name),
	}
	c.Detail = fmt.Sprintf("the log was taken under feedback, and %s has a part that does not follow from the measured signals",
		name)
	if found.Pure {
		c.Detail = fmt.Sprintf(
			"%s is pure feedback: it follows from the measured signals, so the log shows the old controller and not the plant",
			name,
		)
	}
	return c
}

// Covered tests that the log shows the plant at the frequencies where the loop has gain.
func Covered(sweep *closedloop.Sweep, coverage *excitation.Coverage, controls []string) *verdict.Check {
	c := &verdict.Check{Name: "covered", Passed: true, Limit: 1}
	c.Detail = "the log shows the plant at the frequencies where the loop has gain"
	for k, angle := range sweep.Angles {
		for j, name := range controls {
			frequency := angle / sweep.Period
			share := sweep.Transmission(k, j) / coverage.MostGain(j, frequency)
			c.Value = max(c.Value, linalg.Bounded(share*share))
			if c.Passed && c.Value > 1 {
				c.Passed = false
				c.Detail = fmt.Sprintf("the log shows nothing at the loop's frequencies: the loop has gain at %.3g rad/s, "+
					"where %s never excited the plant above the noise", frequency, name)
				c.Advice = fmt.Sprintf("record again with larger or faster steps in %s, about %.2g s apart", name, 1/frequency)
			}
		}
	}
	return c
}
