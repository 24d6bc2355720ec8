package sim

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// ErrDiverged reports a solution that cannot be followed.
var ErrDiverged = errors.New("the state grows without bound, leaves the model's domain or changes too fast to follow")

const (
	integrationTolerance = 1e-11
	maxSubsteps          = 20000
	maxMagnitude         = 1e100
)

// The Dormand–Prince 5(4) pair. The last row of the tableau is the
// fifth-order solution, and errorWeights give its difference from the fourth.
var (
	tableau = [6][]float64{
		{1.0 / 5},
		{3.0 / 40, 9.0 / 40},
		{44.0 / 45, -56.0 / 15, 32.0 / 9},
		{19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
		{9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
		{35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
	}
	errorWeights = [7]float64{71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40}
)

// Integrator solves ẏ = f(y) with adaptive steps of the Dormand–Prince
// method. It holds each component's local error to 1e-11 of the largest
// magnitude that component has had, so units do not matter.
type Integrator struct {
	// Tolerance, if it is not zero, takes the place of 1e-11.
	Tolerance float64

	f          func(dst, y []float64)
	stages     [7][]float64
	next, peak []float64
}

// NewIntegrator returns an Integrator for a system of n equations.
func NewIntegrator(n int, f func(dst, y []float64)) *Integrator {
	in := &Integrator{f: f, next: make([]float64, n), peak: make([]float64, n)}
	for s := range in.stages {
		in.stages[s] = make([]float64, n)
	}
	return in
}

// Advance moves y forward in place by duration. It returns ErrDiverged if y
// stops being finite or the move needs more than 20,000 steps.
func (in *Integrator) Advance(y []float64, duration float64) error {
	in.f(in.stages[0], y)
	h, left := duration, duration
	for range maxSubsteps {
		h = min(h, left)
		excess := in.try(y, h)
		// A component that starts at zero has no scale to be accurate to, so
		// a step that is tiny against the whole move always stands.
		if excess <= 1 || (h < 1e-9*duration && !math.IsInf(excess, 1)) {
			copy(y, in.next)
			for i, v := range y {
				in.peak[i] = max(in.peak[i], math.Abs(v))
			}
			in.stages[0], in.stages[6] = in.stages[6], in.stages[0]
			left -= h
			if left <= 0 {
				return nil
			}
			excess = min(excess, 0.5)
		}
		h *= min(5, max(0.1, 0.9*math.Pow(excess, -0.2)))
	}
	return ErrDiverged
}

// try stores the state after a step of h in in.next, and returns the step's
// error as a multiple of the tolerance.
func (in *Integrator) try(y []float64, h float64) (excess float64) {
	for s, row := range tableau {
		copy(in.next, y)
		for j, a := range row {
			floats.AddScaled(in.next, h*a, in.stages[j])
		}
		in.f(in.stages[s+1], in.next)
	}
	var largest float64
	for _, v := range in.next {
		largest = max(largest, math.Abs(v))
	}
	for i, v := range in.next {
		var e float64
		for s, weight := range errorWeights {
			e += h * weight * in.stages[s][i]
		}
		if !(math.Abs(v)+math.Abs(e) < maxMagnitude) {
			return math.Inf(1)
		}
		// The floor keeps a component that is only rounding error from
		// setting the step.
		if scale := max(in.peak[i], math.Abs(y[i]), math.Abs(v), 1e-9*largest); scale > 0 {
			excess = max(excess, math.Abs(e)/(cmp.Or(in.Tolerance, integrationTolerance)*scale))
		}
	}
	return excess
}
