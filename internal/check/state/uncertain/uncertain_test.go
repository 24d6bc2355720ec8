package uncertain_test

import (
	"fmt"
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/solver"
)

func solve(t *testing.T, dynamics, ranges, keys string) *solver.Result {
	f := testkit.Must(problem.Parse("p.toml", fmt.Appendf(nil, `states = ["x"]
controls = ["u"]
disturbances = ["w"]
parameters = { a = 1, c = 0.1 }
cost = { Q = 1, R = 1, gamma = 2 }
plant.dynamics = [%q]
uncertainty = { %s }
%s`, dynamics, ranges, keys)))
	return testkit.Must(solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, &f.Settings))
}

// Under u = −kx, ẋ = ax + u + w has the level √(1 + k²)/(k − a). Here k is 3.10.
func TestTheLevelOverARange(t *testing.T) {
	r := solve(t, "a*x + u + w", "a = [0.5, 1.3]", "")
	k := -r.Controller.Actor[0][0]
	testkit.WantClose(t, "worst a and level", []float64{r.Uncertainty.Worst["a"], r.Uncertainty.Figure}, []float64{1.3, math.Hypot(1, k) / (k - 1.3)}, 1e-3)
	if r.Status != solver.Accepted {
		t.Error(r.Reason)
	}
	testkit.WantText(t, solve(t, "a*x + u + w", "a = [0.5, 2]", "").Reason, "the level is worst with a = 2")
	for _, keys := range []string{"", "loop.period = 0.01"} {
		if r = solve(t, "a*x + u + w", "a = [0.5, 4]", keys); r.Status != solver.Rejected || r.Guarantee != nil || r.Sampled != nil {
			t.Errorf("%s: %+v", keys, r.Evidence)
		}
		testkit.WantText(t, r.Reason, "unstable with a = 4")
	}
}

func TestANonlinearTermThatTheOriginDoesNotShow(t *testing.T) {
	if r := solve(t, "a*x + c*x^3 + u + w", "c = [0.05, 0.2]", ""); r.Status != solver.Accepted {
		t.Error(r.Reason)
	}
	testkit.WantText(t, solve(t, "a*x + c*x^3 + u + w", "c = [0.05, 50]", "").Reason, "does not come back to rest with c = 50")
}
