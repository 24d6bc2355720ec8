package solver_test

import (
	"fmt"
	"math"
	"testing"

	. "alphapi/internal/dev/fixture"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// A step test has an input that cannot be told from an offset.
func TestConstantInput(t *testing.T) {
	r := NewRig(t, Mass(2, 0.6), 0)
	r.Log = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 10, Control: func(dst []float64, _ float64, _ []float64) { dst[0] = 1 }}))
	r.Settings.Recording.Unlogged = map[string]solver.Entry{"w1": {Control: "u1"}}
	r.WantGain(t, 1e-6)
	r.Noisy(0.002).WantGain(t, 0.02)
}

// A test's only step cannot be held out, as nothing else shows the input's effect.
func TestSingleStep(t *testing.T) {
	for _, c := range []struct{ at, duration, share float64 }{{0.4, 10, 0}, {0.4, 10, 0.02}, {2, 100, 0.02}} {
		r := NewRig(t, Scalar(-1, 2), 0)
		r.Log = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.02, Duration: c.duration, Control: func(dst []float64, t float64, _ []float64) {
			dst[0] = min(1, math.Floor(t/c.at+1e-9))
		}}))
		r.Stated.AutoOperatingPoint, r.Settings.Recording.Unlogged = true, map[string]solver.Entry{"w1": {Control: "u1"}}
		r.Noisy(c.share).Each(func(s *sim.Sample) { s.X[0], s.U[0] = s.X[0]+20, s.U[0]+3 })
		testkit.WantText(t, fmt.Sprint(r.WantGain(t, 1e-6+c.share).Warnings), "could not be held out")
	}
}
