package solver_test

import (
	"math"
	"testing"

	. "alphapi/internal/dev/fixture"

	"alphapi/basis"
	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// wantReturn fails the test unless the loop comes back from beyond the hump.
func wantReturn(t *testing.T, plant *sim.Plant, c *solver.Controller) {
	t.Helper()
	run := testkit.Must(sim.Record(t.Context(), plant, sim.Experiment{
		X0: []float64{1.2, 0}, Step: 0.01, Duration: 30,
		Control: func(dst []float64, _ float64, x []float64) { copy(dst, c.U(x)) },
	}))
	if x := run[len(run)-1].X; math.Hypot(x[0], x[1]) > 1e-3 {
		t.Errorf("from beyond the hump, the loop ends at %v", x)
	}
}

// The plain iteration finds a stabilising root only from the high-gain start,
// and that V is too far off at the origin to guarantee anything.
func TestGrowthKeepsTheRootThatThePlainIterationLoses(t *testing.T) {
	p, plant := SoftSpring()
	region := solver.Cube(2, 1.3)
	plain := testkit.Must(solver.Solve(t.Context(), p, plant, region, &solver.Settings{Plain: true}))
	if WantRefusal(t, plain, "no set around the origin"); plain.Start != solver.StartHighGain {
		t.Errorf("start = %s", plain.Start)
	}
	wantReturn(t, plant, plain.Controller)

	c := Accepted(t, testkit.Must(solver.Solve(t.Context(), p, plant, region, nil)))
	linear := Mass(1, 0.2)
	linear.Gamma = p.Gamma
	if off := campaign.Distance(campaign.Matrix(2, c.Critic), linear.Riccati()); off > 1e-9 {
		t.Errorf("V's curvature is off by %g", off)
	}
}

// A critic of the caller's own cannot have its curvature held. Its fit over the
// whole region fails, and one over a smaller box passes.
func TestOwnCriticFallsBackOnASmallerBox(t *testing.T) {
	p, plant := SoftSpring()
	p.Critic = basis.Funcs{
		{Name: "xx", Value: func(x []float64) float64 { return x[0] * x[0] }},
		{Name: "xv", Value: func(x []float64) float64 { return x[0] * x[1] }},
		{Name: "vv", Value: func(x []float64) float64 { return x[1] * x[1] }},
	}
	region := solver.Cube(2, 1.3)
	if whole := testkit.Must(solver.Solve(t.Context(), p, plant, region, &solver.Settings{Plain: true})); whole.Status == solver.Accepted {
		t.Fatal("the whole region needs no fallback")
	}
	linear := Mass(1, 0.2)
	linear.Gamma = p.Gamma
	c := Accepted(t, testkit.Must(solver.Solve(t.Context(), p, plant, region, nil)))
	if off := campaign.Distance(campaign.Matrix(2, c.Critic), linear.Riccati()); off > 0.1 {
		t.Errorf("V is %g off the Riccati solution", off)
	}
}
