// Package simulate runs a loop in time, as its rig will: through the controller's own law and its actuators. There is one
// Simulator, for any number of signals. A Move and a Script are the tests that are made with it.
package simulate

import (
	"cmp"
	"math"
	"slices"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/valve"
	"alphapi/sampled"
)

// longestRun is the most periods in a run that waits for a loop to settle.
const longestRun = 400_000

// Runner is a model that runs a period at a time, in deviations and in the rig's units. Its inputs are the controls and then
// any disturbances.
type Runner interface {
	Outputs() []float64
	Advance(inputs []float64)
}

// Plant is a Runner at rest, with the outputs and the controls that it has there. Nil outputs stand for zeros.
type Plant struct {
	Runner
	Y0, U0 []float64
}

// Linear returns a model with whole delays, at rest under some controls.
func Linear(p lti.Ported, controls []float64) Plant {
	return Plant{Runner: process.NewRunner(p, longestRun), U0: controls}
}

// Update is a controller's, from the setpoints, the outputs and the disturbances to the controls.
type Update func(r, y, d []float64) []float64

// Controller returns its update, at rest at some outputs and controls.
type Controller func(y0, u0 []float64) Update

// Actuator is what lies between a control and the plant, in the control's units. Zero stands for none of each.
type Actuator struct {
	// Rate is the most that it moves in a second, Backlash what it loses at a reversal, and Stiction how far it lets its command go.
	Rate, Backlash, Stiction float64
	// Limit is the control's range. The controller keeps to it, so here it only bounds where a run starts.
	Limit sampled.Limit
}

// actuator is one as it moves. Reach is the most in a period.
type actuator struct {
	Actuator
	reach, stuck, stem, plug float64
}

func (a *actuator) follow(command float64) float64 {
	a.stuck = valve.Stiction(a.Stiction).Follow(a.stuck, command)
	a.stem = max(a.stem-a.reach, min(a.stuck, a.stem+a.reach))
	a.plug = valve.Valve{Band: a.Backlash}.Follow(a.plug, a.stem)
	return a.plug
}

// Simulator is a closed loop in time. Its caller may change R, D and Load between steps.
type Simulator struct {
	// R has the setpoints, D the disturbances, and Load what is added to each control after its actuator.
	R, D, Load []float64
	// Y and U are the outputs and the controls of the latest step. Lagging is set if an actuator fell short of its control there.
	Y, U    []float64
	Lagging bool

	plant     Plant
	update    Update
	actuators []actuator
	inputs    []float64
}

// New returns a loop at rest, with so many disturbances. There is an actuator for each control, or none if all are ideal.
func New(p Plant, c Controller, disturbances int, period float64, actuators ...Actuator) *Simulator {
	if p.Y0 == nil {
		p.Y0 = make([]float64, len(p.Outputs()))
	}
	s := &Simulator{R: slices.Clone(p.Y0), Y: slices.Clone(p.Y0), Load: make([]float64, len(p.U0))}
	s.plant, s.update, s.inputs = p, c(p.Y0, p.U0), make([]float64, len(p.U0)+disturbances)
	s.D = s.inputs[len(p.U0):]
	for j, a := range actuators {
		at := a.Limit.Clamp(p.U0[j])
		s.actuators = append(s.actuators, actuator{a, cmp.Or(a.Rate*period, math.Inf(1)), at, at, at})
	}
	return s
}

// Step reads the outputs, updates the controls, and holds those for a period.
func (s *Simulator) Step() {
	for i, v := range s.plant.Outputs() {
		s.Y[i] = s.plant.Y0[i] + v
	}
	s.U, s.Lagging = s.update(s.R, s.Y, s.D), false
	for j, u := range s.U {
		if s.actuators != nil {
			u = s.actuators[j].follow(u)
		}
		s.inputs[j], s.Lagging = u+s.Load[j]-s.plant.U0[j], s.Lagging || u != s.U[j]
	}
	s.plant.Advance(s.inputs)
}

// Exported returns the controller that runs a program. It reads as many of the disturbances as it has.
func Exported(p *sampled.Program) Controller {
	return func(y0, u0 []float64) Update {
		read := make([]float64, len(p.Feedforward))
		state := p.StartAt(y0, u0, read)
		// One step at rest makes the setpoint's change a later one, which acts at once.
		state.Step(y0, y0, read)
		return func(r, y, d []float64) []float64 {
			copy(read, d)
			return state.Step(r, y, read)
		}
	}
}
