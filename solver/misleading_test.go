package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	. "alphapi/internal/dev/fixture"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// A fast motor takes a few long steps, with a ripple that no model predicts.
func TestStaircases(t *testing.T) {
	testkit.Campaign(t)
	for seed := range uint64(21) {
		g, rng := Scalar(-60, 1), rand.New(rand.NewPCG(seed, 1))
		g.B, g.Q = mat.NewDense(1, 1, []float64{1200}), Diagonal(0.0025)
		steps, ripple, frequency := float64(4+seed%4), 3+9*rng.Float64(), 60+200*rng.Float64()
		r := &Rig{Game: g, Stated: g.Problem(), Log: testkit.Must(sim.Record(t.Context(), g.Plant(), sim.Experiment{Step: 0.001, Duration: 9.999,
			Control: func(dst []float64, t float64, _ []float64) { dst[0] = 3 * math.Floor(1+steps*t/10+1e-9) }}))}
		r.Stated.Disturbances, r.Stated.AutoOperatingPoint = nil, true
		r.Each(func(s *sim.Sample) { s.X[0], s.W = s.X[0]+ripple*math.Sin(frequency*s.T)+2*rng.NormFloat64(), nil })
		if result := r.Learn(t); result.Status != solver.Accepted || math.Abs(result.Controller.Actor[0][0]/-0.0207107-1) > 0.05 {
			t.Errorf("seed %d: %s %s %v", seed, result.Status, result.Reason, result.Controller.Actor)
		}
	}
}
