package solver_test

import (
	"math"
	"testing"

	. "alphapi/internal/dev/fixture"

	"alphapi/internal/dev/testkit"
	"alphapi/sampled"
	"alphapi/sim"
	"alphapi/solver"
)

func TestCheckedSetKeepsTheControlsInRange(t *testing.T) {
	largest := func(r *solver.Result) float64 { return math.Abs(Accepted(t, r).U(r.Guarantee.Extent.Upper)[0]) }
	r := NewRig(t, Scalar(-1, 2), 1).Noisy(0.01)
	r.Stated.R = Diagonal(0.01)
	if result := r.Learn(t); largest(result) > 1 || largest(result) < 0.95 || result.Guarantee.BoundedBy != solver.BoundLimits {
		t.Errorf("the control reaches %g in the set, and 1 in the log", largest(result))
	}
	r.Stated.Limits = map[string]sampled.Limit{"u1": {Low: -0.3, High: 2}}
	for _, result := range []*solver.Result{r.Learn(t), testkit.Must(solver.Solve(t.Context(), r.Stated, r.Plant(), solver.Region{}, nil))} {
		testkit.WantClose(t, "largest control and command", []float64{largest(result), result.Controller.Command([]float64{-9})[0]}, []float64{0.3, 2}, 1e-9)
	}
	r.Stated.Limits["u1"] = sampled.Limit{Low: 1, High: 2}
	testkit.WantError(t, r.Stated.Validate(), "Limits", "operating point")
}

func TestCollapsedLinearSetIsNoYardstick(t *testing.T) {
	_, r := SolveText(t, "states = ['x', 'v']\ncost = { Q = [0, 1], R = 1, gamma = 5 }\nbasis.critic = 'auto'\nplant.dynamics = ['v', '-sin(x) - 0.1*v + u + w']")
	if Accepted(t, r); r.Guarantee.Linear != nil {
		t.Errorf("the ratio is %g", r.Guarantee.Linear.Ratio)
	}
}

// Friction that saturates near the origin keeps every checked set tiny. A polynomial
// fitted there is wild further out, where the linear law works.
func TestAutoBasisKeepsALawThatSettles(t *testing.T) {
	f, r := SolveText(t, "states = ['x', 'v']\ncost = { Q = [10, 0], R = 1, gamma = 5 }\nbasis.critic = 'auto'\n"+
		"plant.dynamics = ['v', '-3*x - 0.5*v - 0.3*tanh(v/0.01) + 0.5*x^2 + u + w']")
	c := Accepted(t, r)
	run, err := sim.Record(t.Context(), f.Plant, sim.Experiment{X0: []float64{0.8, 0}, Step: 0.01, Duration: 60,
		Control: func(dst []float64, _ float64, x []float64) { copy(dst, c.U(x)) }})
	if x := run[len(run)-1].X; err != nil || math.Hypot(x[0], x[1]) > 0.01 {
		t.Errorf("the loop ends at %v: %v", x, err)
	}
}
