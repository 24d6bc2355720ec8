package sampling

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/check/state/diagnose"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/sampled"
)

// Outcome is the verdict on the loop at one period.
type Outcome struct {
	// Checks ends with the first that failed, if one did. The other fields are then zero.
	Checks   []solution.Check
	Warnings []string

	Loop       *sampled.Loop
	Controller *sampled.Controller
	Estimator  *sampled.Estimator
	// Figure is the level met or, with no disturbances, the cost over V. Doubt is
	// the half-width of its confidence interval.
	Figure, Doubt float64
}

// Passed reports whether every check passed.
func (o Outcome) Passed() bool { return o.Checks[len(o.Checks)-1].Passed }

// Check tests the loop at a period. Limit is the highest level that passes. If it
// is infinite, the level is not checked and has no Doubt.
func (d *Design) Check(period, limit float64) (o Outcome) {
	for _, filter := range d.filters(period) {
		o = d.checkWith(period, filter, limit)
		if o.Passed() {
			break
		}
	}
	return o
}

func (d *Design) checkWith(period, filter, limit float64) (o Outcome) {
	g, loop := d.game, d.loop(period, filter)
	add := func(c solution.Check) bool {
		o.Checks = append(o.Checks, c)
		return c.Passed
	}
	if !add(d.checkStable(loop)) {
		return o
	}
	sweep, models := loop.Sweep(), 1
	if second := d.model.Second; second != nil {
		if second.Coverage != nil && !add(Covered(sweep, second.Coverage, g.Controls)) {
			return o
		}
		var robust solution.Check
		robust, models = d.checkRobust(sweep)
		if !add(robust) {
			return o
		}
	}
	figure, stated := d.figure(d.model, loop), !math.IsInf(limit, 1)
	if g.Nw > 0 && stated && !add(solution.Check{Name: "level", Passed: figure <= limit, Value: figure, Limit: limit,
		Detail: fmt.Sprintf("%s, the loop meets the level %.5g; the limit is %.5g", d.timing(period), figure, limit)}) {
		return o
	}
	o.Figure = figure
	if fit := d.model.Fit; fit != nil && stated {
		var changes []float64
		for _, replica := range d.model.Replicas {
			changes = append(changes, d.figure(replica, loop)-figure)
		}
		o.Doubt = fit.Jackknife.Bound(changes...)
	}
	o.Loop = sweep.Figures()
	o.Loop.Delay, o.Loop.Models = d.delay, models
	if g.Nw > 0 {
		o.Loop.Gamma = figure
	}
	o.Controller, o.Estimator = d.deliver(loop, filter)
	o.Warnings = d.measureNoise(loop, o.Loop)
	if peak := o.Loop.SensitivityPeak; peak > fragilePeak {
		o.Warnings = append(
			o.Warnings,
			fmt.Sprintf("the loop has little margin: its sensitivity peaks at %.3g, where %d is the usual limit; "+
				"raise R, or shorten the period", peak, fragilePeak),
		)
	}
	return o
}

// timing says how the loop is run.
func (d *Design) timing(period float64) string {
	text := fmt.Sprintf("run every %.3g s", period)
	if len(d.measured) < d.game.Nx {
		text += " on estimated rates"
	}
	if d.delay > 0 {
		text += fmt.Sprintf(", with the inputs %.3g s late", d.delay)
	}
	return text
}

// checkStable tests the loop on the model designed on.
func (d *Design) checkStable(loop closedloop.Loop) solution.Check {
	growth := loop.Growth()
	c := solution.Check{Name: "sampled", Passed: growth*loop.Period < roundingGrowth, Value: linalg.Bounded(growth)}
	c.Detail = d.timing(loop.Period) + ", the loop is stable"
	if !c.Passed {
		c.Detail = "the closed loop is too fast for the rig: " + d.timing(loop.Period) + ", it is unstable"
	}
	return c
}

// checkRobust tests the loop on the other plausible models, and counts them all.
func (d *Design) checkRobust(sweep *closedloop.Sweep) (c solution.Check, models int) {
	m, loop := d.model, sweep.Loop
	c = solution.Check{Name: "robust", Value: linalg.Bounded(math.Inf(1)), Limit: 1}
	models = 1
	fails := func(plant lti.System, slowest float64) bool {
		models++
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
				c.Advice = diagnose.TestSignalAdvice(d.game.Controls[found.Control])
			}
			return c, models
		}
	}
	rounding := roundingGrowth / loop.Period
	if d.delay > 0 && fails(d.held(m, loop.Period, delayMargin*d.delay), rounding) {
		c.Detail = "the closed loop is too fast for the rig: " + d.timing(
			loop.Period,
		) + ", it is close to unstable, and that delay is only an estimate"
		return c, models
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
		return c, models
	}
	doubt, frequency := sweep.Doubt(replicas, m.Fit.Jackknife)
	c.Value, c.Passed = doubt, doubt < 1
	c.Detail = fmt.Sprintf("the loop is stable on %s, and the fit's uncertainty takes %s of its margin",
		phrase.Count(models, "plausible model"), phrase.Percent(doubt))
	if !c.Passed {
		c.Detail = fmt.Sprintf("the log leaves the plant too uncertain near %.3g rad/s for the loop to be sure of stability", frequency)
	}
	return c, models
}

// measureNoise adds the noise that reaches the controls to a loop's figures, and
// warns if that is more than the controls moved in the log.
func (d *Design) measureNoise(loop closedloop.Loop, figures *sampled.Loop) (warnings []string) {
	fit := d.model.Fit
	if fit == nil {
		return nil
	}
	var noise []float64
	for _, i := range d.measured {
		noise = append(noise, fit.Noise[i])
	}
	figures.ControlNoise = map[string]float64{}
	for j, deviation := range loop.Noise(noise) {
		name, logged := d.game.Controls[j], fit.Log.Deviation[d.game.Nx+j]
		figures.ControlNoise[name] = deviation
		if logged > 0 && deviation > logged {
			warnings = append(warnings, fmt.Sprintf("sensor noise alone will move %s by %.3g, which is more than it moved in the log; "+
				"raise R, or lower the weight of a rate in Q", name, deviation))
		}
	}
	return warnings
}

// Shorter returns the longest of some round periods, below the given one, at which
// the loop passes, with its outcome. The period is zero if there is none.
func (d *Design) Shorter(period, limit float64) (float64, Outcome) {
	for range periodsTried {
		period = phrase.RoundDown(period / 2)
		if o := d.Check(period, limit); o.Passed() {
			return period, o
		}
	}
	return 0, Outcome{}
}

// LongestPeriod returns the longest period, between one that is stable and a bound,
// that keeps the loop stable with its delay and plain differences.
func (d *Design) LongestPeriod(stable, bound float64) float64 {
	for range 12 {
		if middle := (stable + bound) / 2; d.loop(middle, 0).Growth() < 0 {
			stable = middle
		} else {
			bound = middle
		}
	}
	return stable
}
