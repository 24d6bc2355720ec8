package judge_test

import (
	"context"
	"slices"
	"testing"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/fit/process"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// judged returns the trial of a gain on a lag, under requirements that pass or fail as they are told.
func judged(ctx context.Context, kind judge.Kind, passes ...bool) *judge.Trial {
	path := process.Path{Gain: 1, TimeConstants: []float64{10}}
	bench := judge.Bench{Family: family.Given(path.Transfer().Plant().Sample(1), 1, nil, nil)}
	for k, passed := range passes {
		bench.Requirements = append(bench.Requirements, judge.Requirement{Check: func(t *judge.Trial) *verdict.Check {
			t.Sweep = t.Nominal.Sweep()
			return &verdict.Check{Passed: passed, Detail: string(rune('a' + k))}
		}})
	}
	c := &sampled.Controller{Period: 1, Measured: []string{"y"}, Controls: []string{"u"}}
	c.A, c.B, c.C, c.D = [][]float64{{0}}, [][]float64{{0}}, [][]float64{{0}}, [][]float64{{-1}}
	return bench.Judge(ctx, &judge.Record{Kind: kind, Controller: c})
}

func TestADesignStopsAtItsFirstFailure(t *testing.T) {
	if got := judged(t.Context(), judge.PI, true, false, true, false); got.Passed || got.Failed != 1 || len(got.Checks) != 2 {
		t.Error(got.Passed, got.Failed, got.Checks)
	}
	if got := judged(t.Context(), judge.PI, true, true); !got.Passed {
		t.Error(got.Checks)
	}
}

func TestAPresentTuningIsToldEveryFailure(t *testing.T) {
	got := judged(t.Context(), judge.Present, true, false, false, true)
	if got.Passed || got.Failed != 1 || !slices.Equal(got.Failings, []string{"b", "c"}) {
		t.Error(got.Passed, got.Failed, got.Failings)
	}
}

func TestNothingPassesOnceCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if judged(ctx, judge.PI, true).Passed {
		t.Error("it passed")
	}
}
