package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"alphapi/basis"
	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

func TestSamplesMatchExpected(t *testing.T) {
	for _, name := range []string{"spring", "exact", "inverted"} {
		for _, alpha := range []float64{0, 0.3, 1} {
			t.Run(fmt.Sprint(name, "/", alpha), func(t *testing.T) {
				s := loadSample(t, name)
				s.Settings.Alpha = alpha
				r := s.wantAnswer(t, 1e-6)
				if len(r.Warnings) > 0 {
					t.Errorf("warnings: %q", r.Warnings)
				}
				if name == "exact" {
					testkit.WantClose(t, "actor", r.Controller.Actor[0], []float64{0, 0, 0, -1, 0}, 1e-6)
					testkit.WantClose(t, "disturbance", r.Controller.Disturbance[0], []float64{0, 0.25}, 1e-6)
				}
			})
		}
	}
}

func TestRandomStablePlantsSatisfyRiccati(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, n := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 4).Draw(t, "states")
		g := campaign.Generate(seed, n, campaign.Stable)
		alpha := rapid.SampledFrom([]float64{0, 0.3, 1}).Draw(t, "alpha")
		c := accepted(t, testkit.Must(g.Design(t.Context(), seed, solver.Settings{Method: solver.OffPolicy, Alpha: alpha})))
		p := campaign.Matrix(n, c.Critic)
		if residual := g.Residual(p); !(residual < 1e-6) {
			t.Fatalf("Riccati residual %g", residual)
		}
		// At the optimum, Ru = −BᵀPx. Take x along the first axis.
		x := make([]float64, n)
		x[0] = 1
		u := c.U(x)
		for j := range u {
			var sum float64
			for k := range u {
				sum += g.R.At(j, k) * u[k]
			}
			for i := range n {
				sum += g.B.At(i, j) * p.At(i, 0)
			}
			if math.Abs(sum) > 1e-5*(1+p.At(0, 0)) {
				t.Fatalf("control %d misses its stationary point by %g", j, sum)
			}
		}
	})
}

func TestWrongRootIsRejected(t *testing.T) {
	for _, alpha := range []float64{0, 0.3, 1} {
		s := loadSample(t, "inverted")
		s.Settings.Start, s.Settings.Alpha = solver.StartZero, alpha
		r := testkit.Must(s.learn(t))
		if r.Status != solver.Rejected || r.Residuals.HeldOut > 1e-5 || r.Advice == "" {
			t.Errorf("α = %g: %s with residual %g", alpha, r.Status, r.Residuals.HeldOut)
		}
		testkit.WantText(t, r.Reason, "V is negative")
	}
}

func TestInitialWeights(t *testing.T) {
	s := loadSample(t, "inverted")
	s.Settings.Initial = &solver.Weights{Actor: [][]float64{{-6, -3}}}
	if r := s.wantAnswer(t, 1e-6); r.Start != solver.StartInitial {
		t.Errorf("a stabilising actor was set aside for the %s start", r.Start)
	}
	s.Settings.Initial = &solver.Weights{Actor: [][]float64{{0, 0}}}
	testkit.WantText(t, fmt.Sprint(s.wantAnswer(t, 1e-6).Warnings), "initial weights were set aside")
}

func TestOwnBasis(t *testing.T) {
	s := loadSample(t, "exact")
	s.Problem.Critic = basis.Funcs{
		{Name: "sum", Value: func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] }},
		{Name: "difference", Value: func(x []float64) float64 { return x[0]*x[0] - x[1]*x[1] }},
		{Name: "cosine", Value: func(x []float64) float64 { return 1 - math.Cos(3*x[0]) }},
	}
	s.Problem.Actor = basis.Funcs{{Name: "product", Value: func(x []float64) float64 { return x[0] * x[1] }}}
	s.critic = []float64{0.75, -0.25, 0}
	testkit.WantClose(t, "u", s.wantAnswer(t, 1e-5).Controller.U([]float64{0.5, 0.4}), []float64{-0.2}, 1e-5)
}

func TestSeveralRuns(t *testing.T) {
	s := loadSample(t, "spring")
	run := s.runs[0]
	s.runs = [][]sim.Sample{run[1500:], run[:703], run[1000:1001], run[900:1400]}
	if data := s.wantAnswer(t, 1e-6).Data; data.Runs != 4 || data.Gaps != 0 {
		t.Errorf("%+v", data)
	}
}

func TestUnevenSteps(t *testing.T) {
	s, rng := loadSample(t, "spring"), rand.New(rand.NewPCG(1, 1))
	var uneven []sim.Sample
	for i, row := range s.runs[0] {
		if i%10 == 0 || rng.IntN(5) < 3 { // the inputs jump every ten rows
			uneven = append(uneven, row)
		}
	}
	s.runs[0] = uneven
	s.wantAnswer(t, 1e-5)
}

// The inputs jump inside the gaps, so integrating across one spoils the answer.
func TestGapsAreNotIntegrated(t *testing.T) {
	for _, lost := range [][2]int{{500, 501}, {3, 250}, {1000, 1400}, {1985, 1999}} {
		s := loadSample(t, "spring")
		s.runs[0] = slices.Delete(s.runs[0], lost[0], lost[1])
		if gaps := s.wantAnswer(t, 1e-6).Data.Gaps; gaps != 1 {
			t.Errorf("rows %v lost: %d gaps", lost, gaps)
		}
	}
}

func TestIntervalsNeedNotMatchTheInputs(t *testing.T) {
	for _, interval := range []float64{0, 0.013, 0.07, 0.33} {
		s := loadSample(t, "spring")
		s.Settings.Interval = interval
		s.wantAnswer(t, 1e-6)
	}
}

// Plain least squares would stay about 4% off, however long the log.
func TestNoiseAveragesOutOverPlainIntervals(t *testing.T) {
	s := loadSample(t, "spring")
	s.runs = testkit.Must(campaign.Record(oscillator(2, 0.6, 2).Plant(), 1, 1, 1000))
	campaign.AddNoise(s.runs, 1, 1e-3)
	s.Settings.Plain = true
	s.wantAnswer(t, 4e-3)
}

func TestBasisThatCannotFitIsRejected(t *testing.T) {
	s := loadSample(t, "exact")
	s.Problem.Actor = testkit.Must(basis.Degrees(s.Problem.States, 1))
	s.Settings.ResidualTolerance, s.Settings.Method = 0.02, solver.OffPolicy
	testkit.WantText(t, testkit.Must(s.learn(t)).Reason, "residual", "held out")
}

func TestNotConverged(t *testing.T) {
	s := loadSample(t, "spring")
	s.Settings.Start, s.Settings.MaxIterations = solver.StartZero, 3
	if r := testkit.Must(s.learn(t)); r.Status != solver.NotConverged || len(r.History) != 3 {
		t.Errorf("%s after %d iterations", r.Status, len(r.History))
	}
}

func TestLeastGammaFromLogs(t *testing.T) {
	for _, name := range []string{"spring", "inverted"} {
		s := loadSample(t, name)
		s.Problem.Gamma = 0.98 * s.leastGamma
		if r := testkit.Must(s.learn(t)); r.Status != solver.Infeasible || r.Iterations != 0 {
			t.Errorf("%s below its least γ: %s after %d iterations", name, r.Status, r.Iterations)
		}
		s.Settings.MinGamma = true
		r := testkit.Must(s.learn(t))
		if gamma := accepted(t, r).Problem().Gamma; gamma != r.Gamma || gamma < s.leastGamma || gamma > 1.01*s.leastGamma || r.Search.Estimate {
			t.Errorf("%s: least γ %g, want %g", name, gamma, s.leastGamma)
		}
	}
}

func TestBadLogs(t *testing.T) {
	for want, spoil := range map[string]func(run []sim.Sample){
		"sample 8: x2 is NaN":           func(run []sim.Sample) { run[7].X[1] = math.NaN() },
		"sample 8: time runs backwards": func(run []sim.Sample) { run[7].T = 0 },
		"too few digits": func(run []sim.Sample) {
			for i := range run {
				run[i].T = math.Floor(run[i].T*50) / 50
			}
		},
		"sample 8: the sample has 1 state": func(run []sim.Sample) { run[7].X = run[7].X[:1] },
	} {
		s := loadSample(t, "spring")
		spoil(s.runs[0])
		_, err := s.learn(t)
		testkit.WantError(t, err, want)
	}
	s := loadSample(t, "spring")
	s.runs[0] = s.runs[0][:60]
	if _, err := s.learn(t); !errors.Is(err, solver.ErrTooLittleData) {
		t.Errorf("a short log gave %v", err)
	}
}

func TestPoorExcitationNamesTheTerms(t *testing.T) {
	g, noise := oscillator(2, 0.6, 2), func() sim.Signal { return sim.Noise(1, 0.05, []float64{1}) }
	feedback := func(dst []float64, _ float64, x []float64) { dst[0] = -x[0] - x[1] }
	for name, c := range map[string]struct {
		u, w sim.Signal
		want []string
	}{
		"no disturbance": {noise(), nil, []string{"disturbance.w1[x1]", "disturbance.w1[x2]"}},
		"pure feedback":  {feedback, noise(), []string{"actor.u1[x1]", "actor.u1[x2]"}},
		"equal inputs":   {noise(), noise(), []string{"actor.u1[x1]", "actor.u1[x2]", "disturbance.w1[x1]", "disturbance.w1[x2]"}},
	} {
		run := testkit.Must(sim.Record(t.Context(), g.Plant(), sim.Experiment{X0: []float64{1, 0}, Step: 0.005, Duration: 5, Control: c.u, Disturbance: c.w}))
		_, err := solver.Learn(t.Context(), g.Problem(), [][]sim.Sample{run}, nil)
		if poor, ok := errors.AsType[*solver.ExcitationError](err); !ok || !slices.Equal(poor.Terms, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestCancel(t *testing.T) {
	s := loadSample(t, "spring")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.Settings.Progress = func(_ float64, it solver.Iteration) {
		if cancel(); it.Number > 1 {
			t.Error("the iteration went on")
		}
	}
	if _, err := solver.Learn(ctx, s.Problem, s.runs, &s.Settings); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// BenchmarkIterations times the fit and the design on a log that is in memory.
func BenchmarkIterations(b *testing.B) {
	g := campaign.Generate(1, 4, campaign.Stable)
	for _, rows := range []float64{2e4, 2e5} {
		data := testkit.Must(solver.NewDataset(g.Problem(), &solver.Settings{Alpha: 0.3}))
		for _, s := range testkit.Must(campaign.Record(g.Plant(), 1, 1, 0.005*rows))[0] {
			if err := data.Add(s); err != nil {
				b.Fatal(err)
			}
		}
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			for b.Loop() {
				accepted(b, testkit.Must(data.Learn(b.Context())))
			}
		})
	}
}
