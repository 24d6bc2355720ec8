package solver_test

import (
	"encoding/json"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/sim"
	"alphapi/solver"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// sample is one of the cases in testdata, with its right answer.
type sample struct {
	*problem.File
	runs       [][]sim.Sample
	critic     []float64
	leastGamma float64
}

func loadSample(t *testing.T, name string) sample {
	const directory = "../testdata/cases/"
	var expected map[string]struct {
		Critic     map[string]float64
		LeastGamma float64 `json:"least_gamma"`
	}
	if err := json.Unmarshal([]byte(testkit.ReadFile(directory+"expected.json")), &expected); err != nil {
		t.Fatal(err)
	}
	s := sample{File: testkit.Must(problem.Load(directory + name + ".toml")), leastGamma: expected[name].LeastGamma}
	s.runs = [][]sim.Sample{testkit.Must(logfile.Load(t.Context(), directory+name+".csv", s.Log))}
	for _, term := range s.Problem.Critic.Terms() {
		s.critic = append(s.critic, expected[name].Critic[term])
	}
	return s
}

func (s sample) learn(t *testing.T) (*solver.Result, error) {
	return solver.Learn(t.Context(), s.Problem, s.runs, &s.Settings)
}

// wantAnswer fails the test unless the sample gives its right answer.
func (s sample) wantAnswer(t *testing.T, tolerance float64) *solver.Result {
	t.Helper()
	r := testkit.Must(s.learn(t))
	testkit.WantClose(t, "critic", accepted(t, r).Critic, s.critic, tolerance)
	return r
}

func accepted(t interface {
	Helper()
	Fatalf(string, ...any)
}, r *solver.Result) *solver.Controller {
	t.Helper()
	if r.Status != solver.Accepted {
		t.Fatalf("%s: %s", r.Status, r.Reason)
	}
	return r.Controller
}

func diagonal(values ...float64) *mat.SymDense {
	s := mat.NewSymDense(len(values), nil)
	s.CopySym(mat.NewDiagDense(len(values), values))
	return s
}

// oscillator is the plant of the spring sample, with any stiffness and damping.
func oscillator(stiffness, damping, gamma float64) campaign.Game {
	return campaign.Game{
		A: mat.NewDense(2, 2, []float64{0, 1, -stiffness, -damping}),
		B: mat.NewDense(2, 1, []float64{0, 1}), K: mat.NewDense(2, 1, []float64{0.5, 0.3}),
		Q: diagonal(1, 1), R: diagonal(1), Gamma: gamma,
	}
}

// exactPlant is the plant of the exact sample.
var exactPlant = campaign.Exact

var methods = []solver.Method{solver.OffPolicy, solver.ModelBased, solver.OnPolicy}
