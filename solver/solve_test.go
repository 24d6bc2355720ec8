package solver_test

import (
	"fmt"
	"math"
	"testing"

	. "alphapi/internal/dev/fixture"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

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
		c := Accepted(t, testkit.Must(g.Design(t.Context(), 0, solver.Settings{Method: rapid.SampledFrom(Methods[1:]).Draw(t, "method")})))
		got := rescale(campaign.Matrix(n, c.Critic), func(i, j int) float64 { return rate * unit[i] * unit[j] })
		if distance := campaign.Distance(got, want); !(distance < 1e-6) {
			t.Fatalf("off by %g", distance)
		}
	})
}

func TestMarginalPlantsAndSemidefiniteCosts(t *testing.T) {
	semidefinite, unseen := Oscillator(2, 0.6, 2), Oscillator(0, 0, 3)
	semidefinite.Q = Diagonal(1, 0)
	// Here x2 never reaches the cost, so V does not depend on it.
	unseen.A, unseen.B, unseen.Q = mat.NewDense(2, 2, []float64{-1, 0, 0, -2}), mat.NewDense(2, 1, []float64{1, 1}), Diagonal(1, 0)
	for name, g := range map[string]campaign.Game{"integrators": Oscillator(0, 0, 3), "undamped": Oscillator(1, 0, 3), "semidefinite": semidefinite, "unseen": unseen} {
		for _, method := range Methods {
			c := Accepted(t, testkit.Must(g.Design(t.Context(), 1, solver.Settings{Method: method})))
			if residual := g.Residual(campaign.Matrix(2, c.Critic)); !(residual < 1e-8) || c.Critic[0] <= 0 {
				t.Errorf("%s, %s: %v has residual %g", name, method, c.Critic, residual)
			}
		}
	}
}

// With no disturbance, ẋ = x + u has P = 1 + √2.
func TestOptimalControl(t *testing.T) {
	g := Scalar(1, 0)
	p, plant := g.Problem(), testkit.Must(sim.Linear(g.A, g.B, nil))
	p.Disturbances = nil
	for _, r := range []*solver.Result{
		testkit.Must(solver.Solve(t.Context(), p, plant, solver.Region{}, nil)),
		testkit.Must(solver.Learn(t.Context(), p, testkit.Must(campaign.Record(plant, 1, 1, 2)), nil)),
	} {
		testkit.WantClose(t, "critic", Accepted(t, r).Critic, []float64{1 + math.Sqrt2}, 1e-8)
	}
}

func TestLeastGammaFromModels(t *testing.T) {
	for seed := range uint64(10) {
		g := campaign.Generate(seed, 2+int(seed%4), campaign.Infeasible)
		r := testkit.Must(g.Design(t.Context(), 0, solver.Settings{MinGamma: true}))
		Accepted(t, r)
		if want := g.LeastGamma(); r.Gamma < want || r.Gamma > 1.01*want || r.Search.Estimate {
			t.Errorf("seed %d: least γ %g, want %g", seed, r.Gamma, want)
		}
	}
	r := testkit.Must(solver.Solve(t.Context(), LoadSample(t, "exact").Problem, ExactPlant, solver.Region{}, &solver.Settings{MinGamma: true}))
	testkit.WantText(t, fmt.Sprint(r.Warnings), "estimate for this basis and region")
}

func TestPlantThatCannotBeStabilised(t *testing.T) {
	g := Scalar(1, 100)
	g.B = mat.NewDense(1, 1, nil)
	for _, search := range []bool{false, true} {
		testkit.WantText(t, testkit.Must(g.Design(t.Context(), 0, solver.Settings{MinGamma: search})).Reason, "no γ has a stabilising solution")
	}
}
