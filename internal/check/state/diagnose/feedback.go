package diagnose

import (
	"fmt"

	"alphapi/internal/design/state/solution"
	"alphapi/internal/fit/feedback"
)

// OutputsAdvice points to the design that needs no states.
const OutputsAdvice = "write outputs in place of states, to design from the measured signals alone"

// TestSignalAdvice says how to record under feedback.
func TestSignalAdvice(control string) string {
	return "record again with a test signal added to " + control + " or to the setpoint: random steps, held for about the loop's " +
		"response time, that move the plant more than its disturbances do"
}

// Feedback is the check on a log that was taken under feedback.
func Feedback(found feedback.Finding, controls []string) solution.Check {
	name := controls[found.Control]
	c := solution.Check{
		Name:   "feedback",
		Passed: !found.Pure,
		Value:  found.Ratio,
		Limit:  found.Limit(),
		Advice: TestSignalAdvice(name),
	}
	c.Detail = fmt.Sprintf(
		"the log was taken under feedback, and %s has a part that does not follow from the measured signals",
		name,
	)
	if found.Pure {
		c.Detail = fmt.Sprintf(
			"%s is pure feedback: it follows from the measured signals, so the log shows the old controller and not the plant",
			name,
		)
	}
	return c
}
