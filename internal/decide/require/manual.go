package require

import (
	"fmt"
	"math"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

// manualPeak is the limit on several PIDs while one is in manual, unless the usual one is higher. It leaves a gain margin of 2.
const manualPeak = 2

// Manual keeps several PIDs safe with each in turn in manual. A plant that grows cannot be left so, and draws a warning.
var Manual = judge.Requirement{
	Bound: func(f *shape.Frequency) {
		limit := max(manualPeak, f.Limits.Peak)
		for i := 0; f.Stable && !f.Family.Cascade && len(f.PIDs) > 1 && i < len(f.PIDs); i++ {
			k := f.K.Without(-1, i)
			own := f.PeakOf(f.G.Without(i, -1), k)
			for m := 0; m < len(f.Plausible) && own > shape.FarFromLimit*shape.FarFromLimit*limit; m++ {
				own = max(own, f.PeakOf(f.Plausible[m].Without(i, -1), k))
			}
			f.Other = max(f.Other, own/limit)
		}
	},
	Check: inManual,
}

func inManual(t *judge.Trial) *verdict.Check {
	f, loop, names := t.Family, t.Nominal, t.Controller.Measured
	if len(t.Gains) < 2 || f.Cascade {
		return nil
	}
	if lti.Growth(f.Nominal.Core.Poles()) >= f.Slow {
		t.Warnings = append(t.Warnings, "the plant runs away by itself, so keep every loop in automatic")
		return nil
	}
	c, worst := &verdict.Check{Name: "manual", Limit: max(manualPeak, t.Wanted.Peak)}, 0
	t.InManual = make([]float64, len(names))
	for i := range names {
		others := lti.Selection(slices.Delete(lti.Span(0, len(names)), i, i+1), len(names))
		open := closedloop.Feedback{Controller: loop.Controller.Between(others.T(), nil).Pruned(), Period: loop.Period, AtOutputs: true}
		for _, model := range slices.Concat([]lti.Ported{f.Nominal}, f.Plausible) {
			peak := math.Inf(1)
			// The output that is left to itself may drift.
			if open.Plant = f.Exact(model).Between(nil, others).Pruned(); t.Context.Err() == nil && open.Growth()*f.Period < f.Slow {
				peak = open.Sweep().Height()
			}
			if t.InManual[i] = max(t.InManual[i], linalg.Bounded(peak)); peak > c.Value {
				c.Value, worst = linalg.Bounded(peak), i
			}
		}
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("with any one loop in manual, the rest peaks at %.3f at most, as with that of %s; the limit is %.4g",
		c.Value, names[worst], c.Limit)
	if c.Value > judge.Unstable {
		c.Detail = "with the loop of " + names[worst] + " in manual, the rest is unstable"
	}
	return c
}
