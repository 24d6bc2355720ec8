package sampling

import (
	"fmt"
	"math"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// Covered tests that the log shows the plant at the frequencies where the loop has
// gain. A relative error of 1/|T| in the plant could make the loop unstable, so the
// residual test must have been able to find one of that size.
func Covered(sweep *closedloop.Sweep, coverage *unmodelled.Coverage, controls []string) solution.Check {
	c := solution.Check{
		Name:   "covered",
		Passed: true,
		Limit:  1,
		Detail: "the log shows the plant at the frequencies where the loop has gain",
	}
	for k, angle := range sweep.Angles {
		for j, name := range controls {
			t, frequency := sweep.Transmission(k, j), angle/sweep.Period
			if t <= harmlessGain {
				continue
			}
			c.Value = max(c.Value, linalg.Bounded(t*t*lagged.Detectable/coverage.Information(j, frequency)))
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

// MostGain returns the largest |T| that passes Covered for control j at a frequency.
func MostGain(coverage *unmodelled.Coverage, j int, frequency float64) float64 {
	return max(harmlessGain, math.Sqrt(coverage.Information(j, frequency)/lagged.Detectable))
}
