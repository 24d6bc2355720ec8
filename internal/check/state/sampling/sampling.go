// Package sampling turns a state-feedback law into the controller that a rig runs,
// with an estimator for the rates, and checks that loop on every plausible model.
package sampling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Design is a law near the origin, with the models that it must work on. It holds
// them in units that keep the numbers of like size.
type Design struct {
	model *model.Model
	game  *game.Game
	// linear is set if the law is.
	linear bool
	// states and controls are the sizes of one unit, in the rig's units.
	states, controls []float64
	// measured lists the logged states. rateOf has, for each state, the one that it
	// is the rate of, or −1.
	measured, rateOf []int
	gain             *mat.Dense
	value            *mat.SymDense
	delay            float64
}

// New prepares c's law for a model. States gives a size for each state at which
// the problem is well scaled.
func New(m *model.Model, c *game.Controller, r game.Recording, states []float64) *Design {
	g := game.Of(c)
	d := &Design{model: m, game: g, linear: game.IsLinear(c), states: states}
	for j := range g.Nu {
		// In these units the controls cost alike, so S does not depend on the rig's.
		d.controls = append(d.controls, 1/math.Sqrt(g.R.At(j, j)))
	}
	d.gain = lti.Rescaled(lti.Block(game.LocalGain(c), 0, 0, g.Nu, g.Nx), d.controls, states)
	d.value = linalg.Congruent(game.CriticCurvature(g, c.Critic, m.Box.Scale()), states)
	for i, name := range g.States {
		d.rateOf = append(d.rateOf, slices.Index(g.States, r.Rates[name]))
		if d.rateOf[i] < 0 {
			d.measured = append(d.measured, i)
		}
	}
	if m.Fit != nil {
		d.delay = m.Fit.Log.Delay
	}
	return d
}

// outputs returns the size of one unit of each measured state.
func (d *Design) outputs() (units []float64) {
	for _, i := range d.measured {
		units = append(units, d.states[i])
	}
	return units
}

// continuous returns a model's plant and cost under a loop's controller.
func (d *Design) continuous(m *model.Model, loop closedloop.Feedback) dissipation.Sampled {
	g := d.game
	s := dissipation.Sampled{Controller: loop.Controller, Period: loop.Period, Delay: d.delay}
	s.A = lti.Rescaled(m.Local.A, d.states, d.states)
	s.B = lti.Rescaled(lti.Block(m.Local.Inputs, 0, 0, g.Nx, g.Nu), d.states, d.controls)
	s.C = lti.Selection(d.measured, g.Nx)
	s.Q, s.R = linalg.Congruent(m.Local.Q, d.states), linalg.Congruent(m.Local.R, d.controls)
	if g.Nw > 0 {
		s.K = lti.Rescaled(lti.Block(m.Local.Inputs, 0, g.Nu, g.Nx, g.Nw), d.states, nil)
	}
	return s
}

// held returns a model's plant as the controller sees it.
func (d *Design) held(m *model.Model, period, delay float64) lti.System {
	s := d.continuous(m, closedloop.Feedback{})
	return lti.Hold(s.A, s.B, s.C, period, delay)
}

// loop returns the loop on the model designed on, with rates that are filtered
// by so many seconds.
func (d *Design) loop(period, filter float64) closedloop.Feedback {
	law := lti.Series(d.estimator(period, filter), lti.Static(d.gain))
	return closedloop.Feedback{
		Plant:      d.held(d.model, period, d.delay),
		Controller: law,
		Period:     period,
		Inputs:     d.controls,
		Outputs:    d.outputs(),
	}
}

// figure returns the level that a loop meets on a model or, with no disturbances,
// its cost over V.
func (d *Design) figure(m *model.Model, loop closedloop.Feedback) float64 {
	if d.game.Nw == 0 {
		return linalg.Bounded(d.continuous(m, loop).CostFactor(d.value))
	}
	return linalg.Bounded(d.continuous(m, loop).Norm())
}

// deliver returns the controller, if the law is linear, and the estimator, if there
// are rates. Both are in the rig's units.
func (d *Design) deliver(loop closedloop.Feedback, filter float64) (c *sampled.Controller, e *sampled.Estimator) {
	g := d.game
	var measured []string
	for _, i := range d.measured {
		measured = append(measured, g.States[i])
	}
	if d.linear {
		c = &sampled.Controller{Period: loop.Period, Measured: measured, Controls: g.Controls}
		c.Matrices = closedloop.Export(inRigUnits(loop.Controller, d.outputs(), d.controls))
	}
	if len(d.measured) < g.Nx {
		e = &sampled.Estimator{Period: loop.Period, Measured: measured, States: g.States, Lag: filter + loop.Period/2}
		e.Matrices = closedloop.Export(inRigUnits(d.estimator(loop.Period, filter), d.outputs(), d.states))
	}
	return c, e
}

// inRigUnits undoes the scaling of a system's inputs and outputs.
func inRigUnits(s lti.System, inputs, outputs []float64) lti.System {
	return s.InUnits(lti.Reciprocals(inputs), lti.Reciprocals(outputs))
}
