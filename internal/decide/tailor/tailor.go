// Package tailor fits a single loop's PID to its user's block and goal. It says what a search may move and what it lowers,
// rounds the result as it will be typed, and tries that through the block's own law.
package tailor

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"alphapi/block"
	"alphapi/goal"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/rehearse"
	"alphapi/internal/fit/process"
)

// Order is what the user asked for.
type Order struct {
	Setup *block.Setup
	Goal  goal.Goal
	// Sample gives the nominal model at any period.
	Sample process.Sampler
	// Curved, if it is not nil, takes the place of the family's models in large moves.
	Curved []rehearse.Model
}

// Bespoke reports whether there is a block or a goal. If not, a design is as usual, and is only described here.
func (o *Order) Bespoke() bool {
	return o != nil && (o.Setup.Named() || o.Goal.Kind() != goal.LoadError)
}

// Gentle reports whether the goal is a slow loop, which a derivative does not serve.
func (o *Order) Gentle() bool {
	return o != nil && (o.Goal.Kind() == goal.Band || o.Goal.Kind() == goal.ResponseTime)
}

// Tailor is an Order on a family.
type Tailor struct {
	Order
	family *family.Family
	model  *family.Model
	// rig is for large moves, and linear for small ones.
	rig, linear *rehearse.Rig
	// warmUp is nil unless the block will have to make one.
	warmUp *rehearse.Script
	// logged has the least and the most output in the log, or is nil.
	logged []float64
	// critical lists the models that a search runs its goal on.
	critical []int
}

// New returns the tailor for a family with its nominal model. Point has the steady values by name, and rate is
// the most that the actuator moves in a second, or zero.
func New(o Order, f *family.Family, described *family.Model, point map[string]float64, rate float64) *Tailor {
	s := o.Setup
	t := &Tailor{Order: o, family: f, model: described, critical: []int{0}}
	t.linear = rehearse.New(f, described.Paths[0], point[s.Output], point[s.Control])
	t.linear.Limit, t.linear.Rate = s.Limit, rate
	if t.rig = t.linear; o.Curved != nil {
		t.rig = t.linear.With(o.Curved)
	}
	var outputs []float64
	for _, fit := range described.Fits {
		for _, stretch := range fit.Stretches {
			outputs = append(outputs, stretch.Logged...)
		}
	}
	if outputs != nil {
		t.logged = []float64{slices.Min(outputs), slices.Max(outputs)}
	}
	if s.Named() && o.Goal.Kind() != goal.Move {
		t.warmUp = t.findWarmUp(outputs)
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
func (t *Tailor) findWarmUp(outputs []float64) *rehearse.Script {
	r, limit := t.rig, t.Setup.Limit
	off := limit.Low + coldShare*(limit.High-limit.Low)
	heater := t.Setup.Kind.HeatsOnly
	if math.IsInf(limit.High, 1) || slices.ContainsFunc(t.model.Paths[0].TimeConstants, math.Signbit) {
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
func (t *Tailor) within(setpoint float64) float64 {
	r := t.rig
	if most := r.Limit.High - headroom*(r.Limit.High-r.Limit.Low); r.Settles() && r.Holding(setpoint) > most {
		return r.Resting(most)
	}
	return setpoint
}

// Delay makes a family allow for the time by which a block puts off its output, about a steady control.
func Delay(f *family.Family, s *block.Setup, control float64) {
	duty := 0.0
	if !math.IsInf(s.Limit.High, 1) {
		duty = (s.Limit.Clamp(control) - s.Limit.Low) / (s.Limit.High - s.Limit.Low)
	}
	usual, most := s.Delays(duty)
	f.Postpone(usual/f.Period, most/f.Period)
}

// sign returns that of the plant's gain, as a controller must take it.
func (t *Tailor) sign() float64 {
	path := t.model.Paths[0]
	sign := math.Copysign(1, cmp.Or(path.Gain, 1))
	// A growing mode reverses it at rest.
	for _, lag := range path.TimeConstants {
		sign *= math.Copysign(1, lag)
	}
	return sign
}
