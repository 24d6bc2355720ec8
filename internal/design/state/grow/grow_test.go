package grow

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/model"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/riccati"
	"alphapi/sim"
)

// chain designs for three lags in a row, with a square term between the last two.
func chain(t *testing.T, weights ...float64) *Stage {
	states := []string{"x1", "x2", "x3"}
	g := testkit.Must(game.New(game.Problem{States: states, Controls: []string{"u"}, Q: mat.NewDiagDense(3, weights),
		R: mat.NewDiagDense(1, []float64{1}), Critic: testkit.Must(basis.Degrees(states, 2, 3))}))
	m := testkit.Must(model.Given(g, &sim.Plant{States: 3, Controls: 1,
		F: func(dst, x []float64) { copy(dst, []float64{x[1] - x[0], x[2] - x[1] + 0.3*x[1]*x[1], -x[2]}) },
		G: func(dst, _ []float64) { copy(dst, []float64{0, 0, 1}) }}, game.Cube(3, 1)))
	return testkit.Must(Design(t.Context(), &m, g, riccati.Solve(m.Local), Settings{Iteration: iterate.Settings{Tolerance: 1e-7, MaxIterations: 100}}))
}

// With Q = x₁² and one control, L vanishes along a line, where the inequality has
// no slack unless Q is raised.
func TestVanishingCostIsPadded(t *testing.T) {
	if s := chain(t, 1, 0, 0); !s.IsPadded() || s.set.Level < 1e-3 {
		t.Errorf("padded: %t; the level is %g", s.IsPadded(), s.set.Level)
	}
	if chain(t, 1, 1, 1).IsPadded() {
		t.Error("a definite cost was padded")
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }
