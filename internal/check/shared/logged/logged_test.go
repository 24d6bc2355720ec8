package logged_test

import (
	"math"
	"testing"

	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

func TestPureFeedbackIsRefused(t *testing.T) {
	r := ClosedLoop(func(float64) float64 { return 0 }, 1)
	for _, gamma := range []float64{1, 0.01} {
		r.Stated.Gamma = gamma
		WantRefusal(t, r.Learn(t), "u1 is pure feedback", "test signal")
	}
}

func TestSmoothSetpointIsNotPureFeedback(t *testing.T) {
	ClosedLoop(func(t float64) float64 { return math.Sin(0.7*t) + math.Sin(3.1*t) + math.Sin(11*t) }, 0).WantGain(t, 0.01)
	ClosedLoop(func(t float64) float64 { return math.Sin(0.1 * t * t) }, 0).WantGain(t, 0.01)
}

func TestLoopBeyondTheExcitationIsRefused(t *testing.T) {
	r := NewRig(t, Scalar(-1, 2), 0)
	r.Log = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 60,
		Control: func(dst []float64, t float64, _ []float64) { dst[0] = math.Sin(0.5 * t) }}))
	r.Settings.Recording.Unlogged = map[string]solver.Entry{"w1": {Control: "u1"}}
	r.Noisy(0.002).WantGain(t, 0.02)
	r.Stated.R = Diagonal(0.01)
	WantRefusal(t, r.Learn(t), "nothing at the loop's frequencies", "faster steps in u1")
}

// Noise hides from a rank test that u follows from the states.
func TestPureFeedbackUnderNoiseIsRefused(t *testing.T) {
	r := NewRig(t, Mass(2, 0.6), 1)
	r.Log = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 60, Disturbance: sim.Noise(2, 0.1, []float64{1}),
		Control: func(dst []float64, _ float64, x []float64) { dst[0] = -x[0] - x[1] }}))
	WantRefusal(t, r.Noisy(0.05).Learn(t), "drive every input")
}

func TestMain(m *testing.M) { testkit.Main(m) }
