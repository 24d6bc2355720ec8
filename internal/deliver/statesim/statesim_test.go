package statesim

import (
	"fmt"
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/sim"
	"alphapi/solver"
)

// scalar is the problem for ẋ = rate·(a·x + u + w).
func scalar(a, rate float64, more string) *problem.File {
	return testkit.Must(problem.Parse("scalar.toml", fmt.Appendf(nil, `states = ["x"]
controls = ["u"]
disturbances = ["w"]
cost = { Q = 1, R = 1, gamma = 2 }
plant = { dynamics = ["%g*(%g*x + u + w)"] }
%s`, rate, a, more)))
}

// Under u = −x and w = e⁻ᵗ, ẋ = −x + u + w gives x = e⁻ᵗ − e⁻²ᵗ, so that
// ∫x² = 1/12 and ∫w² = 1/2. With no control, x = te⁻ᵗ and ∫x² = 1/4.
func TestAttenuationRatioMatchesClosedForm(t *testing.T) {
	f := scalar(-1, 1, `simulation = { test_disturbance = ["exp(-t)"], step = 0.001, test_duration = 15 }`)
	c := testkit.Must(solver.NewController(f.Problem, solver.Weights{Critic: []float64{1}, Actor: [][]float64{{-1}}, Disturbance: [][]float64{{0}}}))
	e := Test(f, &solver.Result{Controller: c}, Options{})
	closed := testkit.Must(Measure(t.Context(), f.Plant, c, nil, e, nil))
	open := testkit.Must(Measure(t.Context(), f.Plant, c, nil, Uncontrolled(e), nil))
	testkit.WantClose(t, "ratios", []float64{closed.Cost / closed.Energy, open.Cost / open.Energy}, []float64{1.0 / 3, 0.5}, 1e-3)
	if names := closed.Outside(solver.Cube(1, 0.1), f.Problem.States); len(names) != 1 || closed.Outside(solver.Cube(1, 0.25), f.Problem.States) != nil {
		t.Errorf("x peaks at 0.25, but the range is %v", closed.Range)
	}
}

func TestDefaultExcitationSuitsAnyTimeScale(t *testing.T) {
	for _, a := range []float64{-1, 0, 3} {
		for _, rate := range []float64{1e-4, 1, 1e5} {
			f := scalar(a, rate, "")
			run := testkit.Must(sim.Record(t.Context(), f.Plant, Excitation(f, nil, Options{Seed: 1})))
			r := testkit.Must(solver.Learn(t.Context(), f.Problem, [][]sim.Sample{run}, nil))
			want := (a + math.Sqrt(a*a+0.75)) / 0.75 / rate
			testkit.WantClose(t, fmt.Sprintf("P for a = %g at rate %g", a, rate), r.Controller.Critic, []float64{want}, 1e-6)
		}
	}
}
