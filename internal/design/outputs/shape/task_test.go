package shape

import (
	"math"
	"slices"
	"testing"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/fit/process"
)

// The zeros of s² + 0.004s + 4 make a notch at 2 rad/s, whose half-width is 0.002 rad/s.
func TestTheGridResolvesANotch(t *testing.T) {
	const period = 0.01
	plant := process.Plant{Transfer: [][]process.Transfer{{{Numerator: []float64{1, 0.004, 4}, Denominator: []float64{1, 3, 3, 1}}}}}
	task := NewTask(&family.Family{Period: period, Nominal: plant.Sample(period), Slow: 1e-9}, LoadError, nil)
	if !slices.ContainsFunc(task.Angles, func(angle float64) bool { return math.Abs(angle/period-2) < 0.001 }) {
		t.Error("no frequency lies in the notch")
	}
}
