package riccati

import (
	"context"
	"math"

	"alphapi/internal/kernel/linalg"
)

// The range of γ, which keeps γ² and its inverse well inside float64.
const (
	MinGamma = 1e-100
	MaxGamma = 1e100
)

// Bisect brackets the least feasible level to the given ratio. It moves away
// from guess by a factor that starts at stride and squares each time, and
// looks no further than a factor of reach. It returns zero for below if every
// level was feasible, and for least if none was.
func Bisect(guess, stride, resolution, reach float64, feasible func(float64) bool) (below, least float64) {
	lowest, highest := max(guess/reach, MinGamma), min(guess*reach, MaxGamma)
	for level := guess; ; stride *= stride {
		if feasible(level) {
			least = level
		} else {
			below = level
		}
		switch {
		case below > 0 && least > 0:
			if least <= below*resolution*(1+1e-12) {
				return below, least
			}
			level = math.Sqrt(below * least)
		case level <= lowest && least > 0, level >= highest && below > 0:
			return below, least
		case least > 0:
			level = max(level/stride, lowest)
		default:
			level = min(level*stride, highest)
		}
	}
}

// LeastGamma returns the least level at which the equation is solved, to a
// relative 1e-4, or zero if the disturbance does not reach the cost. It reports
// false if there is no solution at any level, or ctx ends.
func LeastGamma(ctx context.Context, p Problem) (float64, bool) {
	lqr := Solve(p.At(math.Inf(1)))
	if lqr.Verdict != Solved {
		return 0, false
	}
	// The disturbance starts to matter when KKᵀP/γ² is as fast as the loop.
	e := lqr.Equation
	_, inputs := e.inputs.Dims()
	k := e.inputs.Slice(0, e.n, e.controls, inputs)
	guess := math.Sqrt(linalg.Largest(k.Transpose().Mul(lqr.p).Mul(k))) / math.Sqrt(linalg.Largest(lqr.loop))
	if guess == 0 {
		return 0, true
	}
	below, least := Bisect(max(MinGamma, min(guess, MaxGamma)), 2, 1+1e-4, 1e30, func(gamma float64) bool {
		e := New(p.At(gamma))
		return ctx.Err() == nil && e != nil && e.solve().Verdict == Solved
	})
	if below == 0 {
		return 0, true
	}
	return least, least > 0 && ctx.Err() == nil
}
