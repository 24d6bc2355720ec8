package guarantee

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/model"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/identify"
	"alphapi/internal/fit/unmodelled"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
	"alphapi/sim"
)

func number(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

// scalarGame has Q = R = 1.
func scalarGame(gamma float64) *game.Game {
	one := mat.NewDiagDense(1, []float64{1})
	return testkit.Must(game.New(game.Problem{States: []string{"x"}, Controls: []string{"u"}, Disturbances: []string{"w"}, Q: one, R: one, Gamma: gamma}))
}

// scalarModel is ẋ = ax + u + kw.
func scalarModel(g *game.Game, a, k float64) *model.Model {
	return new(testkit.Must(model.Given(g, testkit.Must(sim.Linear(number(a), number(1), number(k))), game.Cube(1, 1))))
}

// fitted returns a judge of a model that stands for a fit with these replicas.
func fitted(m *model.Model, replicas ...*model.Model) *Judge {
	j := &Judge{Model: *m}
	j.Fit, j.Replicas = &identify.Fit{Jackknife: jackknife.New(10, 0.1), Score: identify.Score{Error: 0.1}}, replicas
	j.Second = &unmodelled.Opinion{}
	return j
}

// verdictOn judges V = px² with the policies that go with it, for k = 1.
func verdictOn(t *testing.T, j *Judge, g *game.Game, p float64) *solution.Result {
	end := iterate.Trajectory{Weights: game.Weights{Critic: []float64{p}, Actor: [][]float64{{-p}}, Disturbance: [][]float64{{p / g.Gamma / g.Gamma}}}}
	return j.Check(t.Context(), g, end, riccati.Solve(j.Local.At(g.Gamma)), func(*game.Controller) iterate.Measurement { return iterate.Measurement{} })
}

// root is the stabilising p for a = −1 and γ = 2.
var root = (math.Sqrt(7) - 2) / 1.5

func wantVerdict(t *testing.T, r *solution.Result, status verdict.Status, parts ...string) {
	t.Helper()
	if r.Status != status {
		t.Errorf("%s (%s), want %s", r.Status, r.Reason, status)
	}
	testkit.WantText(t, r.Reason, parts...)
}

func TestControllerMustWorkOnEveryReplica(t *testing.T) {
	g := scalarGame(2)
	m := scalarModel(g, -1, 1)
	wantVerdict(t, verdictOn(t, fitted(m, m, scalarModel(g, -0.9, 1)), g, root), verdict.Accepted)
	wantVerdict(t, verdictOn(t, fitted(m, m, scalarModel(g, 1, 1)), g, root), verdict.Rejected, "nine tenths of the log")
}

// For a = −1 and γ = 0.8, 1 − 2p + 0.5625p² has two positive roots. Both give a
// stable loop, but under the larger the worst disturbance does not die away.
func TestOnlyTheStabilisingRootPasses(t *testing.T) {
	g := scalarGame(0.8)
	j := fitted(scalarModel(g, -1, 1))
	wantVerdict(t, verdictOn(t, j, g, (2-math.Sqrt(1.75))/1.125), verdict.Accepted)
	wantVerdict(t, verdictOn(t, j, g, (2+math.Sqrt(1.75))/1.125), verdict.Rejected, "under the worst disturbance is not stable")
}

// For a = −1, the least level is k/√2.
func TestUncertainLogCannotDecideInfeasibility(t *testing.T) {
	g := scalarGame(0.7)
	m := scalarModel(g, -1, 1)
	wantVerdict(t, fitted(m, scalarModel(g, -1, 1.0001)).Unsolved(t.Context(), g, riccati.LowGamma), verdict.Infeasible, "γ ≈ 0.707")
	wantVerdict(t, fitted(m, scalarModel(g, -1, 1.01)).Unsolved(t.Context(), g, riccati.LowGamma), verdict.Rejected, "cannot decide")
	biased := fitted(m, m)
	biased.Second.Feedback.Present = true
	wantVerdict(t, biased.Unsolved(t.Context(), g, riccati.LowGamma), verdict.Rejected, "feedback", "cannot decide")
	wantVerdict(t, fitted(m).Unsolved(t.Context(), g, riccati.Unstabilisable), verdict.Rejected, "as far as the log can tell")
}
