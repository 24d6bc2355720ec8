package campaign

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/testkit"
	"alphapi/solver"
)

// For ẋ = x + u + w with Q = R = 1, P = (1 + √(1+s))/s with s = 1 − 1/γ².
func TestReferenceMatchesScalarClosedForm(t *testing.T) {
	one, weight := mat.NewDense(1, 1, []float64{1}), mat.NewSymDense(1, []float64{1})
	g := Game{one, one, one, weight, weight, 2}
	if got, want := g.Riccati().At(0, 0), (1+math.Sqrt(1.75))/0.75; math.Abs(got-want) > 1e-12 {
		t.Errorf("P = %v, want %v", got, want)
	}
	if least := g.LeastGamma(); math.Abs(least-1) > 1e-4 {
		t.Errorf("least γ = %v, want 1", least)
	}
}

func TestQuickCampaign(t *testing.T) {
	testkit.Campaign(t)
	for _, method := range []solver.Method{solver.OffPolicy, solver.ModelBased, solver.OnPolicy} {
		t.Run(string(method), func(t *testing.T) {
			t.Parallel()
			tally := testkit.Must(Run(t.Context(), 50, solver.Settings{Method: method}))
			if tally.Feasible != 40 || tally.Solved < 38 || tally.Refused != 10 || len(tally.Wrong) > 0 {
				t.Errorf("solved %d of %d and refused %d of %d; wrong: %q", tally.Solved, tally.Feasible, tally.Refused, tally.Infeasible, tally.Wrong)
			}
		})
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }
