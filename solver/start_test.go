package solver_test

import (
	"math"
	"testing"

	"alphapi/basis"
	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// softSpring returns ẋ₁ = x₂, ẋ₂ = −x₁ + x₁³ − 0.2x₂ + u + w, which is stable
// near the origin and runs away beyond |x₁| = 1.
func softSpring() (solver.Problem, *sim.Plant) {
	states := []string{"x1", "x2"}
	input := func(dst, _ []float64) { dst[0], dst[1] = 0, 1 }
	return solver.Problem{
			States: states, Controls: []string{"u"}, Disturbances: []string{"w"},
			Q: diagonal(1, 1), R: diagonal(1), Gamma: 10, Critic: testkit.Must(basis.Degrees(states, 2, 4, 6)),
		}, &sim.Plant{
			States: 2, Controls: 1, Disturbances: 1, G: input, K: input,
			F: func(dst, x []float64) { dst[0], dst[1] = x[1], -x[0]+x[0]*x[0]*x[0]-0.2*x[1] },
		}
}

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
	p, plant := softSpring()
	region := solver.Cube(2, 1.3)
	plain := testkit.Must(solver.Solve(t.Context(), p, plant, region, &solver.Settings{Plain: true}))
	if wantRefusal(t, plain, "no set around the origin"); plain.Start != solver.StartHighGain {
		t.Errorf("start = %s", plain.Start)
	}
	wantReturn(t, plant, plain.Controller)

	c := accepted(t, testkit.Must(solver.Solve(t.Context(), p, plant, region, nil)))
	linear := mass(1, 0.2)
	linear.Gamma = p.Gamma
	if off := campaign.Distance(campaign.Matrix(2, c.Critic), linear.Riccati()); off > 1e-9 {
		t.Errorf("V's curvature is off by %g", off)
	}
}

// A critic of the caller's own cannot have its curvature held. Its fit over the
// whole region fails, and one over a smaller box passes.
func TestOwnCriticFallsBackOnASmallerBox(t *testing.T) {
	p, plant := softSpring()
	p.Critic = basis.Funcs{
		{Name: "xx", Value: func(x []float64) float64 { return x[0] * x[0] }},
		{Name: "xv", Value: func(x []float64) float64 { return x[0] * x[1] }},
		{Name: "vv", Value: func(x []float64) float64 { return x[1] * x[1] }},
	}
	region := solver.Cube(2, 1.3)
	if whole := testkit.Must(solver.Solve(t.Context(), p, plant, region, &solver.Settings{Plain: true})); whole.Status == solver.Accepted {
		t.Fatal("the whole region needs no fallback")
	}
	linear := mass(1, 0.2)
	linear.Gamma = p.Gamma
	c := accepted(t, testkit.Must(solver.Solve(t.Context(), p, plant, region, nil)))
	if off := campaign.Distance(campaign.Matrix(2, c.Critic), linear.Riccati()); off > 0.1 {
		t.Errorf("V is %g off the Riccati solution", off)
	}
}
