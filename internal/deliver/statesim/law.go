package statesim

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/problem"
	"alphapi/sampled"
	"alphapi/sim"
	"alphapi/solver"
)

// limits returns the controls' limits as deviations from a result's operating point:
// the model's own or, if it has none, those that the result was designed with.
func limits(f *problem.File, r *solver.Result) []sampled.Limit {
	given, steady := f.Problem.Limits, f.Problem.OperatingPoint
	if r != nil && given == nil {
		given = r.Controller.Problem().Limits
	}
	if r != nil && steady == nil {
		steady = r.OperatingPoint
	}
	return sampled.Deviations(given, f.Problem.Controls, steady)
}

// limited returns a control signal that is kept within limits, which may be nil.
func limited(control sim.Signal, limits []sampled.Limit) sim.Signal {
	return func(dst []float64, t float64, x []float64) {
		control(dst, t, x)
		for j, limit := range limits {
			dst[j] = limit.Clamp(dst[j])
		}
	}
}

// closeLoop adds a result's control to an experiment's, as the rig will run it: at
// its period, on its estimated rates and with its delay. It serves one run.
func closeLoop(e *sim.Experiment, r *solver.Result) {
	states := func(x []float64) []float64 { return x }
	if r.Loop != nil && !e.Continuous {
		e.Period, e.Delay = r.Loop.Period, r.Loop.Delay
		if r.Estimator != nil {
			states = estimate(r.Estimator)
		}
	}
	probe := e.Control
	e.Control = func(dst []float64, t float64, x []float64) {
		clear(dst)
		if probe != nil {
			probe(dst, t, x)
		}
		floats.Add(dst, r.Controller.U(states(x)))
	}
}

// estimate returns the function that gives each period's estimate from the true
// states. The estimator starts at rest for its first reading.
func estimate(e *sampled.Estimator) func(x []float64) []float64 {
	var z []float64
	return func(x []float64) []float64 {
		var measured []float64
		for _, name := range e.Measured {
			measured = append(measured, x[slices.Index(e.States, name)])
		}
		if z == nil {
			z = e.Rest(measured)
		}
		return e.Step(z, measured)
	}
}
