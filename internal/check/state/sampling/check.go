package sampling

import (
	"fmt"
	"math"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Outcome is the verdict on the loop at one period.
type Outcome struct {
	// Checks ends with the first that failed, if one did. The other fields are then zero.
	Checks   []verdict.Check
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
	g, t := d.game, &trial{Design: d, loop: d.loop(period, filter), limit: limit, models: 1}
	var passed bool
	o.Checks, passed = verdict.Run(t, (*trial).stable, (*trial).covered, (*trial).robust, (*trial).level)
	if !passed {
		return o
	}
	loop, figure, stated := t.loop, t.figure, !math.IsInf(limit, 1)
	o.Figure = figure
	if fit := d.model.Fit; fit != nil && stated {
		var changes []float64
		for _, replica := range d.model.Replicas {
			changes = append(changes, d.figure(replica, loop)-figure)
		}
		o.Doubt = fit.Jackknife.Bound(changes...)
	}
	o.Loop = t.sweep.Figures()
	o.Loop.Delay, o.Loop.Models = d.delay, t.models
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

// measureNoise adds the noise that reaches the controls to a loop's figures, and
// warns if that is more than the controls moved in the log.
func (d *Design) measureNoise(loop closedloop.Feedback, figures *sampled.Loop) (warnings []string) {
	fit := d.model.Fit
	if fit == nil {
		return nil
	}
	var noise []float64
	for _, i := range d.measured {
		noise = append(noise, fit.Noise[i])
	}
	figures.ControlNoise = loop.ControlNoise(d.game.Controls, noise)
	for j, name := range d.game.Controls {
		if deviation, moved := figures.ControlNoise[name], fit.Log.Deviation[d.game.Nx+j]; moved > 0 && deviation > moved {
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
