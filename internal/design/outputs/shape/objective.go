package shape

import "alphapi/internal/kernel/lti"

// An Objective is what a search lowers, within its Limits.
type Objective struct {
	// Integral is set if the controller has integral action.
	Integral bool
	// Rough is set if its figures have kinks and steps, as those of a simulation with limits have.
	Rough bool
	// Measure returns the positive cost of a loop that is stable on the nominal model. Excess is the ratio of a figure of
	// the objective's own to its limit, or zero if there is none. It may be called from several goroutines.
	Measure func(l Attempt) (cost, excess float64)
}

// Attempt is a controller under trial.
type Attempt struct {
	// Point has no Form if the controller is one of lower order.
	Point
	PIDs []Element
	// Controller is in the plane of z and in positive feedback.
	Controller lti.System
	// IAE is the summed absolute error after a unit step load on each control, in periods.
	IAE  float64
	task *Task
}

// LoadError is the Objective of the least integral of absolute error (IAE) after a step load.
var LoadError = Objective{Integral: true, Measure: func(l Attempt) (cost, excess float64) { return l.IAE, 0 }}

// LoadGain is the Objective of the least peak gain from the loads to the outputs, which allows a steady error.
var LoadGain = Objective{Measure: func(l Attempt) (cost, excess float64) {
	for at, k := range l.Controller.Sweep(l.task.Angles) {
		g := l.task.Nominal[at]
		cost = max(cost, g.Mul(k).Complement().Inverse().Mul(g).Norm())
	}
	return cost, 0
}}
