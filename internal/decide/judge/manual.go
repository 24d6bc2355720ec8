package judge

import (
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// inManual tests several PIDs with each in turn in manual. A plant that grows cannot be left so, and draws a warning.
func (b *Bench) inManual(ctx context.Context, loop closedloop.Loop, r *Record) {
	f, names := b.Family, r.Controller.Measured
	if r.Form == HInfinity || len(names) < 2 {
		return
	}
	if lti.Growth(f.Nominal.Core.Poles()) >= f.Slow {
		r.Warnings = append(r.Warnings, "the plant runs away by itself, so keep every loop in automatic")
		return
	}
	c, worst := verdict.Check{Name: "manual", Limit: family.ManualPeak(b.Wanted.Peak)}, 0
	for i := range names {
		others := lti.Selection(slices.Delete(lti.Span(0, len(names)), i, i+1), len(names))
		open := closedloop.Loop{Controller: loop.Controller.Between(others.T(), nil).Pruned(), Period: loop.Period, AtOutputs: true}
		for _, model := range slices.Concat([]lti.Ported{f.Nominal}, f.Plausible) {
			peak := math.Inf(1)
			// The output that is left to itself may drift.
			if open.Plant = f.Exact(model).Between(nil, others).Pruned(); ctx.Err() == nil && open.Growth()*f.Period < f.Slow {
				peak = assess.Height(open.Sweep())
			}
			if peak > c.Value {
				c.Value, worst = linalg.Bounded(peak), i
			}
		}
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("with any one loop in manual, the rest peaks at %.3f at most, as with that of %s; the limit is %.4g",
		c.Value, names[worst], c.Limit)
	if c.Value > unstablePeak {
		c.Detail = "with the loop of " + names[worst] + " in manual, the rest is unstable"
	}
	r.Add(c)
}
