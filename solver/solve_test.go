package solver_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/basis"
	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

func scalar(a, gamma float64) campaign.Game {
	one := mat.NewDense(1, 1, []float64{1})
	return campaign.Game{A: mat.NewDense(1, 1, []float64{a}), B: one, K: one, Q: diagonal(1), R: diagonal(1), Gamma: gamma}
}

// For ẋ = −x + u + w and γ = 2, G(p) = 1 − 2p − 0.75p², and every variant must
// take Newton's steps on it, scaled by α.
func TestIteratesAreDampedNewtonSteps(t *testing.T) {
	for _, method := range methods {
		for _, alpha := range []float64{0.3, 1} {
			r := testkit.Must(scalar(-1, 2).Design(t.Context(), 1, solver.Settings{Method: method, Alpha: alpha, Start: solver.StartZero}))
			testkit.WantClose(t, "root", accepted(t, r).Critic, []float64{(math.Sqrt(7) - 2) / 1.5}, 1e-6)
			p := 0.0
			for _, it := range r.History {
				p += alpha * (1 - 2*p - 0.75*p*p) / (2 + 1.5*p)
				testkit.WantClose(t, fmt.Sprintf("%s, α = %g, step %d", method, alpha, it.Number), it.Critic, []float64{p}, 1e-8)
			}
		}
	}
}

func TestAutoDampsOnlyWhenNeeded(t *testing.T) {
	history := func(a, alpha float64) []solver.Iteration {
		r := testkit.Must(scalar(a, 2).Design(t.Context(), 1, solver.Settings{Alpha: alpha, Start: solver.StartZero}))
		accepted(t, r)
		return r.History
	}
	for _, it := range history(-1, 0) {
		if it.Alpha != 1 {
			t.Errorf("step %d of an easy problem has α = %g", it.Number, it.Alpha)
		}
	}
	// With little damping in the plant, the first full step overshoots.
	if auto, full := history(-0.001, 0), history(-0.001, 1); auto[0].Alpha >= 0.1 || 2*len(auto) > len(full) {
		t.Errorf("auto starts with α = %g and takes %d steps, against %d", auto[0].Alpha, len(auto), len(full))
	}
}

func TestMethodsAgreeOnExact(t *testing.T) {
	s := loadSample(t, "exact")
	learned := s.wantAnswer(t, 1e-6).Controller
	for _, s.Settings.Method = range methods[1:] {
		c := accepted(t, testkit.Must(solver.Solve(t.Context(), s.Problem, exactPlant, solver.Region{}, &s.Settings)))
		testkit.WantClose(t, "critic", c.Critic, s.critic, 1e-6)
		testkit.WantClose(t, "actor", c.Actor[0], learned.Actor[0], 1e-6)
		testkit.WantClose(t, "disturbance", c.Disturbance[0], learned.Disturbance[0], 1e-6)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 4).Draw(t, "states")
		g := campaign.Generate(rapid.Uint64().Draw(t, "seed"), n, rapid.SampledFrom([]campaign.Kind{campaign.Stable, campaign.Unstable}).Draw(t, "kind"))
		want := g.Riccati()
		if want == nil || mat.Cond(want, 2) > 1e6 {
			t.Skip("the reference is not accurate enough")
		}
		unit := make([]float64, n)
		for i := range unit {
			unit[i] = math.Pow10(rapid.IntRange(-5, 5).Draw(t, "unit"))
		}
		rate := math.Pow10(rapid.IntRange(-4, 4).Draw(t, "rate"))
		g.A.Apply(func(i, j int, v float64) float64 { return rate * v * unit[i] / unit[j] }, g.A)
		for _, input := range []*mat.Dense{g.B, g.K} {
			input.Apply(func(i, _ int, v float64) float64 { return rate * v * unit[i] }, input)
		}
		rescale := func(s *mat.SymDense, factor func(i, j int) float64) *mat.SymDense {
			for i := range n {
				for j := i; j < n; j++ {
					s.SetSym(i, j, s.At(i, j)*factor(i, j))
				}
			}
			return s
		}
		rescale(g.Q, func(i, j int) float64 { return 1 / (unit[i] * unit[j]) })
		c := accepted(t, testkit.Must(g.Design(t.Context(), 0, solver.Settings{Method: rapid.SampledFrom(methods[1:]).Draw(t, "method")})))
		got := rescale(campaign.Matrix(n, c.Critic), func(i, j int) float64 { return rate * unit[i] * unit[j] })
		if distance := campaign.Distance(got, want); !(distance < 1e-6) {
			t.Fatalf("off by %g", distance)
		}
	})
}

func TestMarginalPlantsAndSemidefiniteCosts(t *testing.T) {
	semidefinite, unseen := oscillator(2, 0.6, 2), oscillator(0, 0, 3)
	semidefinite.Q = diagonal(1, 0)
	// Here x2 never reaches the cost, so V does not depend on it.
	unseen.A, unseen.B, unseen.Q = mat.NewDense(2, 2, []float64{-1, 0, 0, -2}), mat.NewDense(2, 1, []float64{1, 1}), diagonal(1, 0)
	for name, g := range map[string]campaign.Game{"integrators": oscillator(0, 0, 3), "undamped": oscillator(1, 0, 3), "semidefinite": semidefinite, "unseen": unseen} {
		for _, method := range methods {
			c := accepted(t, testkit.Must(g.Design(t.Context(), 1, solver.Settings{Method: method})))
			if residual := g.Residual(campaign.Matrix(2, c.Critic)); !(residual < 1e-8) || c.Critic[0] <= 0 {
				t.Errorf("%s, %s: %v has residual %g", name, method, c.Critic, residual)
			}
		}
	}
}

// With no disturbance, ẋ = x + u has P = 1 + √2.
func TestOptimalControl(t *testing.T) {
	g := scalar(1, 0)
	p, plant := g.Problem(), testkit.Must(sim.Linear(g.A, g.B, nil))
	p.Disturbances = nil
	for _, r := range []*solver.Result{
		testkit.Must(solver.Solve(t.Context(), p, plant, solver.Region{}, nil)),
		testkit.Must(solver.Learn(t.Context(), p, testkit.Must(campaign.Record(plant, 1, 1, 2)), nil)),
	} {
		testkit.WantClose(t, "critic", accepted(t, r).Critic, []float64{1 + math.Sqrt2}, 1e-8)
	}
}

func TestLeastGammaFromModels(t *testing.T) {
	for seed := range uint64(10) {
		g := campaign.Generate(seed, 2+int(seed%4), campaign.Infeasible)
		r := testkit.Must(g.Design(t.Context(), 0, solver.Settings{MinGamma: true}))
		accepted(t, r)
		if want := g.LeastGamma(); r.Gamma < want || r.Gamma > 1.01*want || r.Search.Estimate {
			t.Errorf("seed %d: least γ %g, want %g", seed, r.Gamma, want)
		}
	}
	r := testkit.Must(solver.Solve(t.Context(), loadSample(t, "exact").Problem, exactPlant, solver.Region{}, &solver.Settings{MinGamma: true}))
	testkit.WantText(t, fmt.Sprint(r.Warnings), "estimate for this basis and region")
}

func TestPlantThatCannotBeStabilised(t *testing.T) {
	g := scalar(1, 100)
	g.B = mat.NewDense(1, 1, nil)
	for _, search := range []bool{false, true} {
		testkit.WantText(t, testkit.Must(g.Design(t.Context(), 0, solver.Settings{MinGamma: search})).Reason, "no γ has a stabilising solution")
	}
}

func TestInvalidFields(t *testing.T) {
	type input struct {
		solver.Problem
		solver.Settings
		plant  sim.Plant
		region solver.Region
	}
	for field, spoil := range map[string]func(*input){
		"States":   func(in *input) { in.States = nil },
		"Controls": func(in *input) { in.Controls = []string{"x1"} },
		"Q":        func(in *input) { in.Q = diagonal(1, -1) },
		"R":        func(in *input) { in.R = diagonal(0) },
		"Gamma":    func(in *input) { in.Gamma = math.NaN() },
		"Critic":   func(in *input) { in.Critic = testkit.Must(basis.Degrees(in.States, 1, 2)) },
		"Actor":    func(in *input) { in.Actor = basis.Funcs{{Name: "1", Value: func([]float64) float64 { return 1 }}} },
		"Alpha":    func(in *input) { in.Alpha = 1.5 },
		"Initial":  func(in *input) { in.Initial = &solver.Weights{Critic: []float64{1}} },
		"Method":   func(in *input) { in.Method = solver.OffPolicy },
		"Region":   func(in *input) { in.region = solver.Region{Lower: []float64{1, 1}, Upper: []float64{2, 2}} },
		"Plant":    func(in *input) { in.plant.F = func(dst, x []float64) { dst[0], dst[1] = 1, x[0] } },
	} {
		in := input{Problem: oscillator(2, 0.6, 2).Problem(), plant: *exactPlant}
		spoil(&in)
		_, err := solver.Solve(t.Context(), in.Problem, &in.plant, in.region, &in.Settings)
		if invalid, ok := errors.AsType[*solver.FieldError](err); !ok || invalid.Field != field {
			t.Errorf("%s: %v", field, err)
		}
	}
}
