// Package require holds what a loop must do. Each judge.Requirement has its bound for the search, its check and its advice in
// one place. A new one needs only to be listed.
package require

import (
	"fmt"
	"math"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// Linear returns the requirements that need only a family, in the order of their checks.
func Linear() []judge.Requirement {
	return []judge.Requirement{{Check: stable}, {Check: holds}, {Check: unwinds}, coverage, noise, robustness, peak, fineDetail,
		cascade, {Check: margins}}
}

// missed returns the Shortfall of a requirement whose figure is a ratio to its limit.
func missed(name string, figure func(shape.Figures) float64, why string) func(judge.Wanted, shape.Candidate) *verdict.Check {
	return func(w judge.Wanted, c shape.Candidate) *verdict.Check {
		if excess := figure(c.Figures); excess == c.Excess(w.Limits()) {
			return &verdict.Check{Name: name, Value: excess, Limit: 1, Detail: why}
		}
		return nil
	}
}

// margins adds the figures of the nominal loop in frequency.
func margins(t *judge.Trial) *verdict.Check {
	f := t.Family
	t.Loop = t.Sweep.Figures()
	t.Loop.Models = 1 + len(f.Plausible) + len(f.Perturbed) + len(f.Stabilised) + len(f.Extreme)
	return nil
}

// Figures adds those of the nominal loop in time, and of its noise. The model describes the family's nominal one. Steepest is the
// most by which undoing a curve magnifies the noise.
func Figures(model *family.Model, steepest float64) judge.Requirement {
	return judge.Requirement{Check: func(t *judge.Trial) *verdict.Check {
		t.Steps, t.Loop.NoiseGain = closedloop.Measure(t.Nominal), steepest*t.Loop.NoiseGain
		if c := holds(t); c != nil && !c.Passed && t.Steps != nil {
			t.Steps.LoadError = linalg.Bounded(math.Inf(1))
		}
		t.Loop.ControlNoise = t.Nominal.ControlNoise(t.Controller.Controls, model.Noise())
		for name := range t.Loop.ControlNoise {
			t.Loop.ControlNoise[name] *= steepest
		}
		for _, path := range model.Paths {
			t.Loop.Delay = max(t.Loop.Delay, path.DeadTime)
		}
		if math.IsInf(t.Wanted.Noise, 1) && t.Weighted == nil {
			t.Warnings = append(t.Warnings, fmt.Sprintf("nothing is known of the sensors' noise, and the loop amplifies it up to %.3g "+
				"times; set loop.noise_gain to what the controls can bear", t.Loop.NoiseGain))
		}
		return nil
	}}
}

// Useful refuses a loop that passed only by being too slow to be of any use: one that takes over so many seconds to settle.
// The advice is for a better log.
func Useful(slowest float64, advice string) judge.Requirement {
	return judge.Requirement{
		Check: func(t *judge.Trial) *verdict.Check {
			if slowest == 0 || t.Steps == nil || t.Steps.LoadSettling <= slowest {
				return nil
			}
			c := &verdict.Check{Name: "useful", Value: t.Steps.LoadSettling, Limit: slowest, Advice: advice}
			c.Detail = "the log leaves so much open that a loop which suits it all would take " + phrase.Duration(c.Value) + " to settle"
			if t.Kind == judge.Present {
				c.Detail = "it takes " + phrase.Duration(c.Value) + " to settle, which is far longer than the log"
			}
			return c
		},
		Retry: func(*judge.Trial, *judge.Search) judge.Step { return judge.GiveUp },
	}
}
