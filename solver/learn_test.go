package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	. "alphapi/internal/dev/fixture"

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
				s := LoadSample(t, name)
				s.Settings.Alpha = alpha
				r := s.WantAnswer(t, 1e-6)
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

func TestInitialWeights(t *testing.T) {
	s := LoadSample(t, "inverted")
	s.Settings.Initial = &solver.Weights{Actor: [][]float64{{-6, -3}}}
	if r := s.WantAnswer(t, 1e-6); r.Start != solver.StartInitial {
		t.Errorf("a stabilising actor was set aside for the %s start", r.Start)
	}
	s.Settings.Initial = &solver.Weights{Actor: [][]float64{{0, 0}}}
	testkit.WantText(t, fmt.Sprint(s.WantAnswer(t, 1e-6).Warnings), "initial weights were set aside")
}

func TestSeveralRuns(t *testing.T) {
	s := LoadSample(t, "spring")
	run := s.Runs[0]
	s.Runs = [][]sim.Sample{run[1500:], run[:703], run[1000:1001], run[900:1400]}
	if data := s.WantAnswer(t, 1e-6).Data; data.Runs != 4 || data.Gaps != 0 {
		t.Errorf("%+v", data)
	}
}

func TestUnevenSteps(t *testing.T) {
	s, rng := LoadSample(t, "spring"), rand.New(rand.NewPCG(1, 1))
	var uneven []sim.Sample
	for i, row := range s.Runs[0] {
		if i%10 == 0 || rng.IntN(5) < 3 { // the inputs jump every ten rows
			uneven = append(uneven, row)
		}
	}
	s.Runs[0] = uneven
	s.WantAnswer(t, 1e-5)
}

// The inputs jump inside the gaps, so integrating across one spoils the answer.
func TestGapsAreNotIntegrated(t *testing.T) {
	for _, lost := range [][2]int{{500, 501}, {3, 250}, {1000, 1400}, {1985, 1999}} {
		s := LoadSample(t, "spring")
		s.Runs[0] = slices.Delete(s.Runs[0], lost[0], lost[1])
		if gaps := s.WantAnswer(t, 1e-6).Data.Gaps; gaps != 1 {
			t.Errorf("rows %v lost: %d gaps", lost, gaps)
		}
	}
}

func TestIntervalsNeedNotMatchTheInputs(t *testing.T) {
	for _, interval := range []float64{0, 0.013, 0.07, 0.33} {
		s := LoadSample(t, "spring")
		s.Settings.Interval = interval
		s.WantAnswer(t, 1e-6)
	}
}

func TestBasisThatCannotFitIsRejected(t *testing.T) {
	s := LoadSample(t, "exact")
	s.Problem.Actor = testkit.Must(basis.Degrees(s.Problem.States, 1))
	s.Settings.ResidualTolerance, s.Settings.Method = 0.02, solver.OffPolicy
	testkit.WantText(t, testkit.Must(s.Learn(t)).Reason, "residual", "held out")
}

func TestLeastGammaFromLogs(t *testing.T) {
	for _, name := range []string{"spring", "inverted"} {
		s := LoadSample(t, name)
		s.Problem.Gamma = 0.98 * s.Least
		if r := testkit.Must(s.Learn(t)); r.Status != solver.Infeasible || r.Iterations != 0 {
			t.Errorf("%s below its least γ: %s after %d iterations", name, r.Status, r.Iterations)
		}
		s.Settings.MinGamma = true
		r := testkit.Must(s.Learn(t))
		if gamma := Accepted(t, r).Problem().Gamma; gamma != r.Gamma || gamma < s.Least || gamma > 1.01*s.Least || r.Search.Estimate {
			t.Errorf("%s: least γ %g, want %g", name, gamma, s.Least)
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
		s := LoadSample(t, "spring")
		spoil(s.Runs[0])
		_, err := s.Learn(t)
		testkit.WantError(t, err, want)
	}
	s := LoadSample(t, "spring")
	s.Runs[0] = s.Runs[0][:60]
	if _, err := s.Learn(t); !errors.Is(err, solver.ErrTooLittleData) {
		t.Errorf("a short log gave %v", err)
	}
}

func TestCancel(t *testing.T) {
	s := LoadSample(t, "spring")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.Settings.Progress = func(_ float64, it solver.Iteration) {
		if cancel(); it.Number > 1 {
			t.Error("the iteration went on")
		}
	}
	if _, err := solver.Learn(ctx, s.Problem, s.Runs, &s.Settings); !errors.Is(err, context.Canceled) {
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
				Accepted(b, testkit.Must(data.Learn(b.Context())))
			}
		})
	}
}
