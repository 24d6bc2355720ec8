package require

import (
	"cmp"
	"math"

	"alphapi/internal/decide/judge"
	"alphapi/internal/verdict"
)

// Variants holds each feedback that the block may have to the Linear requirements, and makes the peak and the noise the worst of
// all. A search takes its bounds on each. Noise has that of each sensor, or is nil.
func Variants(noise []float64) judge.Requirement {
	return judge.Requirement{Retry: peak.Retry, Check: func(t *judge.Trial) *verdict.Check {
		if t.Variants == nil {
			return nil
		}
		c := &verdict.Check{Name: "block", Passed: true, Limit: t.Wanted.Peak}
		c.Detail = "the loop keeps its limits with each form and filter that the block may have"
		clear(t.Loop.ControlNoise)
		for _, m := range t.Variants {
			other := &judge.Record{Kind: judge.Present, Controller: new(*t.Controller), Gains: t.Gains}
			other.Controller.Matrices = m
			loop := judge.Bench{Family: t.Family, Wanted: t.Wanted, Requirements: append(Linear(), Manual)}.Judge(t.Context, other).Nominal
			if failed := other.Failure(); failed != nil && c.Passed {
				c = failed
				c.Detail = "with another form or filter that the block may have, " + c.Detail
			}
			if t.Raise(*cmp.Or(other.Peak, new(math.Inf(1)))); t.Lost {
				break
			}
			if t.Loop.NoiseGain = max(t.Loop.NoiseGain, other.Loop.NoiseGain); c.Passed {
				c.Value = max(c.Value, *other.Peak)
			}
			for name, size := range loop.ControlNoise(t.Controller.Controls, noise) {
				t.Loop.ControlNoise[name] = max(t.Loop.ControlNoise[name], size)
			}
		}
		return c
	}}
}
