package unmodelled_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// The mode at 70 rad/s accounts for little of the movement, so the log is accepted
// for a slow loop. It makes a fast one unstable.
func TestResonanceLimitsTheLoop(t *testing.T) {
	r := HiddenRig(t, mat.NewDense(3, 3, []float64{-1, 1, 0, 0, 0, 1, 0, -4900, -1.4}), []float64{0, 0, 4900}, 0.002)
	testkit.WantText(t, fmt.Sprint(r.Learn(t).Warnings), "resonance at 70 rad/s")
	r.Stated.R = Diagonal(0.01)
	result := r.Learn(t)
	WantRefusal(t, result, "resonance at 70 rad/s", "outputs")
	r.Stated.R = Diagonal(Tried(t, result, "R"))
	result = r.Learn(t)
	if Accepted(t, result); Held(r.Game, result.Sampled).Radius(result.Sampled) >= 1 {
		t.Errorf("R = %v is unstable too", r.Stated.R)
	}
}

func TestWeakTestSignalNeverGivesTheControllersInverse(t *testing.T) {
	probe, level := sim.Noise(3, 0.2, []float64{0.1}), []float64{0}
	r := ClosedLoop(func(t float64) float64 { probe(level, t, nil); return level[0] }, 1)
	if result := r.Learn(t); result.Status == solver.Accepted {
		r.WantGain(t, 0.3)
	} else {
		WantRefusal(t, result, "feedback", "test signal")
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }
