// Package transient holds what a single PID, or a cascade, must do in time: its user's goal, and any warm-up that its block will have to make.
// It gives a search its objective, and tries the result through the block's own law.
package transient

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"alphapi/block"
	"alphapi/goal"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/fit/process"
)

// Aim is what the user asked for.
type Aim struct {
	Goal goal.Goal
	// Sample gives the nominal model at any period.
	Sample process.Sampler
	// Curved, if it is not nil, takes the place of the family's models in large moves.
	Curved []simulate.Model
}

// Gentle reports whether the goal is a slow loop, which a derivative does not serve.
func (a Aim) Gentle() bool { return a.Goal.Kind() == goal.Band || a.Goal.Kind() == goal.ResponseTime }

// Trials are those of an Aim. With several loops there are none, unless they are a cascade with a goal for its output.
type Trials struct {
	Aim
	*pid.Blocks
	// Setup is that of the output's loop, and last that of the loop which moves the control.
	Setup, last *block.Setup
	model       *family.Model
	// rig is for large moves, and linear for small ones.
	rig, linear *simulate.Rig
	// scripts has those that decide a verdict: the goal's, and any warm-up.
	scripts []simulate.Trial
	// logged has the least and the most output in the log, or is nil.
	logged []float64
	// critical lists the models that a search runs them on.
	critical []int
}

// New returns those for some blocks, with their nominal model. Point has the steady values by name, and rate is
// the most that the actuator moves in a second, or zero.
func New(o Aim, b *pid.Blocks, described *family.Model, point map[string]float64, rate float64) *Trials {
	s, last := b.Setups[0], b.Setups[len(b.Setups)-1]
	t := &Trials{Aim: o, Blocks: b, Setup: s, last: last, model: described, critical: []int{0}}
	if len(described.Paths) > 1 && (!b.Cascade || o.Goal.Kind() == goal.LoadError) {
		return t
	}
	var inner []float64
	for _, own := range b.Setups[1:] {
		inner = append(inner, point[own.Output])
	}
	t.linear = simulate.NewRig(b.Family, described.Paths[0], point[s.Output], point[last.Control], inner...)
	t.linear.Limit, t.linear.Rate = last.Limit, rate
	if t.rig = t.linear; o.Curved != nil {
		t.rig = t.linear.With(o.Curved)
	}
	var outputs []float64
	for _, fit := range described.Fits[:min(1, len(described.Fits))] {
		for _, stretch := range fit.Stretches {
			outputs = append(outputs, stretch.Logged...)
		}
	}
	if outputs != nil {
		t.logged = []float64{slices.Min(outputs), slices.Max(outputs)}
	}
	if o.Goal.Kind() != goal.LoadError {
		t.scripts = []simulate.Trial{{Script: t.script(), Kind: o.Goal.Kind()}}
	}
	if warmUp := t.findWarmUp(outputs); warmUp != nil {
		t.scripts = append(t.scripts, simulate.Trial{Script: *warmUp, Kind: goal.WarmUp})
	}
	return t
}

const (
	// coldShare is the share of its range within which a control is off.
	coldShare = 0.1
	// heldShare is the quantile of a log that began cold which is taken for the level that it was warmed to.
	heldShare = 0.9
)

// findWarmUp returns the move from cold that a log began with, or that a heater's firmware makes each time that it is switched on.
func (t *Trials) findWarmUp(outputs []float64) *simulate.Script {
	r, limit := t.rig, t.Setup.Limit
	off := limit.Low + coldShare*(limit.High-limit.Low)
	heater := t.Setup.Kind.HeatsOnly
	if !t.Setup.Named() || t.Cascade || t.Goal.Kind() == goal.Move || math.IsInf(limit.High, 1) ||
		slices.ContainsFunc(t.model.Paths[0].TimeConstants, math.Signbit) {
		return nil
	}
	if outputs != nil {
		first, share := outputs[0], heldShare
		if r.Gain < 0 {
			share = 1 - heldShare
		}
		level := stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(outputs)), nil)
		rose := math.Abs(level-first) > (t.logged[1]-t.logged[0])/2
		if rose && (r.Settles() && r.Holding(first) < off || !r.Settles() && heater) {
			return new(t.move(first, t.within(level)))
		}
	}
	if !heater || !r.Settles() {
		return nil
	}
	held := r.Control
	if held < off {
		held = (limit.Low + limit.High) / 2
	}
	return new(t.move(r.Resting(limit.Low), t.within(r.Resting(held))))
}

// headroom is the share of its range that a control keeps in hand, at a setpoint that is chosen or advised for it.
const headroom = 0.1

// within returns the setpoint nearest to one that leaves the control its headroom.
func (t *Trials) within(setpoint float64) float64 {
	r := t.rig
	if most := r.Limit.High - headroom*(r.Limit.High-r.Limit.Low); r.Settles() && r.Holding(setpoint) > most {
		return r.Resting(most)
	}
	return setpoint
}

// Sign returns that of the plant's gain, as a controller must take it.
func (t *Trials) Sign() float64 { return t.model.Paths[0].Direction() }
