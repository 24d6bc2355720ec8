package solver

import (
	"context"
	"fmt"
	"math"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
)

// stepper holds the weights of an iteration and moves them.
type stepper interface {
	// propose finds the full Newton step. It returns that step's size against
	// the weights that it leads to, in a measure that is free of units.
	propose() (relative float64, ok bool)
	// path returns the vectors for which the residual after a step of size α is
	// residual + α·slope + α²·curvature.
	path() (residual, slope, curvature []float64)
	// advance takes the step, unless it leads to numbers that are not finite.
	advance(alpha float64) (it Iteration, ok bool)
	weights() Weights
}

// roundingFloor is the relative step below which an iteration that has
// stopped shrinking its steps is taken to be limited by rounding error.
const roundingFloor = 1e-5

// trajectory is the course of one iteration.
type trajectory struct {
	Weights
	history []Iteration
	// failure says why the iteration did not converge, or is empty.
	failure string
}

// iterate runs α-policy iteration.
//
// The method's row, rᵀzᵢ₊₁ = (1−α)rᵀzᵢ − α∫ℓᵢ, is solved here for the full
// step s in rᵀs = −(rᵀzᵢ + ∫ℓᵢ), and zᵢ₊₁ = zᵢ + αs. The iterates are the
// same, and each one corrects the rounding error of the last.
func iterate(ctx context.Context, g *game, st stepper, s Settings) (t trajectory, err error) {
	t.failure = fmt.Sprintf("the iteration did not converge in %d steps", s.MaxIterations)
	smallest, stalls := math.Inf(1), 0
	for number := 1; number <= s.MaxIterations; number++ {
		if err := ctx.Err(); err != nil {
			return t, err
		}
		var it Iteration
		relative, ok := st.propose()
		alpha := s.Alpha
		if ok && alpha == 0 {
			alpha = chooseAlpha(st.path())
		}
		if ok {
			it, ok = st.advance(alpha)
		}
		if !ok {
			t.failure = fmt.Sprintf("the iteration did not converge: it diverged at step %d", number)
			break
		}
		it.Number, it.Alpha = number, alpha
		if t.history = append(t.history, it); s.Progress != nil {
			s.Progress(g.Gamma, it)
		}

		if stalls++; relative < smallest {
			smallest, stalls = relative, 0
		}
		if (relative < s.Tolerance && (it.Change < s.Tolerance || relative < 1e-5*s.Tolerance)) || (relative < roundingFloor && stalls >= 3) {
			t.failure = ""
			break
		}
		if s.Alpha == 0 && alpha <= leastAlpha {
			t.failure = fmt.Sprintf("the iteration did not converge: after %d steps, no step size lowers the residual", number)
			break
		}
	}
	if t.Weights = st.weights(); !linalg.Finite(t.stack()) {
		t.Weights, t.failure = g.complete(Weights{}), "the iteration did not converge: its weights overflowed"
	}
	return t, nil
}

const leastAlpha = 0x1p-40

// chooseAlpha returns 1 if a full step achieves a quarter of the fall in the
// squared residual that the linearisation promises. Otherwise it returns the
// step size with the least residual along residual + α·slope + α²·curvature.
func chooseAlpha(residual, slope, curvature []float64) float64 {
	// Scaling keeps the fourth powers of a very small or large cost in range.
	unit := 1 / max(linalg.Norm(residual), 1e-300)
	scaled := func(v []float64) []float64 { return floats.ScaleTo(make([]float64, len(v)), unit, v) }
	residual, slope, curvature = scaled(residual), scaled(slope), scaled(curvature)
	promised := floats.Dot(slope, slope)
	second := promised + 2*floats.Dot(residual, curvature)
	third, fourth := 2*floats.Dot(slope, curvature), floats.Dot(curvature, curvature)
	// A least-squares step has residual·slope = −promised. Using that keeps
	// the change accurate when it is tiny against the residual.
	change := func(a float64) float64 { return a * (-2*promised + a*(second+a*(third+a*fourth))) }
	if change(1) <= -promised/4 {
		return 1
	}
	best := 1.0
	for k := 1.0; k <= 160; k++ {
		if a := math.Exp2(-k / 4); change(a) < change(best) {
			best = a
		}
	}
	return best
}
