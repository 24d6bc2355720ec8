package sampling

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/check/shared/logged"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// trial is one loop under test. Each check leaves what the next ones need.
type trial struct {
	*Design
	loop          closedloop.Feedback
	sweep         *closedloop.Sweep
	limit, figure float64
	models        int
}

// stable tests the loop on the model designed on.
func (t *trial) stable() *verdict.Check {
	growth := t.loop.Growth()
	c := &verdict.Check{Name: "sampled", Passed: growth*t.loop.Period < roundingGrowth, Value: linalg.Bounded(growth)}
	c.Detail = "the closed loop is too fast for the rig: " + t.timing(t.loop.Period) + ", it is unstable"
	if c.Passed {
		c.Detail, t.sweep = t.timing(t.loop.Period)+", the loop is stable", t.loop.Sweep()
	}
	return c
}

func (t *trial) covered() *verdict.Check {
	if second := t.model.Second; second != nil && second.Coverage != nil {
		return logged.Covered(t.sweep, second.Coverage, t.game.Controls)
	}
	return nil
}

// robust tests the loop on the other plausible models, and counts them all.
func (t *trial) robust() *verdict.Check {
	d, m, loop := t.Design, t.model, t.loop
	if m.Second == nil {
		return nil
	}
	c := &verdict.Check{Name: "robust", Value: linalg.Bounded(math.Inf(1)), Limit: 1}
	fails := func(plant lti.System, slowest float64) bool {
		t.models++
		return !(loop.On(plant).Growth() < slowest)
	}
	if free := m.Second.Free; free != nil {
		plant := free.At(loop.Period).InUnits(d.controls, d.outputs())
		if fails(plant, slowGrowth/free.Duration) || fails(plant.Times(freeGainMargin), slowGrowth/free.Duration) {
			c.Detail = fmt.Sprintf("the log shows %s that the design's model leaves out, and on a model of free order that has it, "+
				"the loop is unstable or close to it", cmp.Or(free.Shows, "dynamics"))
			if found := m.Second.Feedback; found.Present && free.Shows == "" {
				c.Detail = "the log was taken under feedback, which has biased the design's model: on one of free order, " +
					"which it does not bias, the loop is unstable or close to it"
				c.Advice = logged.TestSignalAdvice(d.game.Controls[found.Control])
			}
			return c
		}
	}
	rounding := roundingGrowth / loop.Period
	if d.delay > 0 && fails(d.held(m, loop.Period, delayMargin*d.delay), rounding) {
		c.Detail = "the closed loop is too fast for the rig: " + d.timing(
			loop.Period,
		) + ", it is close to unstable, and that delay is only an estimate"
		return c
	}
	var replicas []lti.System
	for _, replica := range m.Replicas {
		replicas = append(replicas, d.held(replica, loop.Period, d.delay))
	}
	if m.Exact() {
		replicas = nil
	}
	others := slices.Clone(replicas)
	if m.Other != nil {
		others = append(others, d.held(m.Other, loop.Period, d.delay))
	}
	if slices.ContainsFunc(others, func(plant lti.System) bool { return fails(plant, rounding) }) {
		c.Detail = "the sampled loop is unstable on another model that fits the log as well"
		return c
	}
	doubt, frequency := t.sweep.SmallGain(replicas, m.Fit.Jackknife)
	c.Value, c.Passed = doubt, doubt < 1
	c.Detail = fmt.Sprintf("the loop is stable on %s, and the fit's uncertainty takes %s of its margin",
		phrase.Count(t.models, "plausible model"), phrase.Percent(doubt))
	if !c.Passed {
		c.Detail = fmt.Sprintf("the log leaves the plant too uncertain near %.3g rad/s for the loop to be sure of stability", frequency)
	}
	return c
}

func (t *trial) level() *verdict.Check {
	t.figure = t.Design.figure(t.model, t.loop)
	if t.game.Nw == 0 || math.IsInf(t.limit, 1) {
		return nil
	}
	return &verdict.Check{Name: "level", Passed: t.figure <= t.limit, Value: t.figure, Limit: t.limit,
		Detail: fmt.Sprintf("%s, the loop meets the level %.5g; the limit is %.5g", t.timing(t.loop.Period), t.figure, t.limit)}
}
