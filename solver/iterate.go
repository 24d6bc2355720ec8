package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/floats"
)

// equations are the least-squares rows of one variant. Each row is quadratic
// in the unknowns z, so that after a step αs its residual is
// residual + α·jacobian·s + α²·curvature(s).
type equations interface {
	linearise(g *game, z []float64) linearisation
	curvature(g *game, s []float64) []float64
}

type linearisation struct {
	jacobian linalg.Columns
	residual []float64
	// stateCost is the norm of the state cost's part in the rows.
	stateCost float64
}

func (l linearisation) finite() bool { return linalg.Finite(l.residual) && l.jacobian.Finite() }

// roundingFloor is the relative step below which an iteration that has
// stopped shrinking its steps is taken to be limited by rounding error.
const roundingFloor = 1e-5

// trajectory is the course of one iteration.
type trajectory struct {
	z       []float64
	history []Iteration
	// failure says why the iteration did not converge, or is empty.
	failure string
}

// iterate runs α-policy iteration from z.
//
// The method's row, rᵀzᵢ₊₁ = (1−α)rᵀzᵢ − α∫ℓᵢ, is solved here for the full
// step s in rᵀs = −(rᵀzᵢ + ∫ℓᵢ), and zᵢ₊₁ = zᵢ + αs. The iterates are the
// same, and each one corrects the rounding error of the last.
func iterate(ctx context.Context, g *game, eq equations, z []float64, s Settings) (trajectory, error) {
	t := trajectory{z: z}
	rows := eq.linearise(g, z)
	smallest, stalls := math.Inf(1), 0
	for number := 1; number <= s.MaxIterations; number++ {
		if err := ctx.Err(); err != nil {
			return t, err
		}
		ls := linalg.Solve(rows.jacobian, rows.residual)
		step := ls.Solutions[0]
		floats.Scale(-1, step)
		relative := relativeStep(step, t.z, ls.Scale)

		alpha := s.Alpha
		if alpha == 0 {
			alpha = chooseAlpha(rows.residual, rows.jacobian.Times(step), eq.curvature(g, step))
		}
		next := floats.AddScaledTo(make([]float64, len(z)), t.z, alpha, step)
		if rows = eq.linearise(g, next); !linalg.Finite(next) || !rows.finite() {
			t.failure = fmt.Sprintf("the iteration did not converge: it diverged at step %d", number)
			return t, nil
		}
		t.z = next
		it := Iteration{number, alpha, linalg.Bounded(alpha * linalg.Norm(step)), linalg.Ratio(linalg.Norm(rows.residual), rows.stateCost), slices.Clone(next[:g.nc])}
		t.history = append(t.history, it)
		if s.Progress != nil {
			s.Progress(g.Gamma, it)
		}

		if stalls++; relative < smallest {
			smallest, stalls = relative, 0
		}
		if (it.Change < s.Tolerance && relative < s.Tolerance) || (relative < roundingFloor && stalls >= 3) {
			return t, nil
		}
		if s.Alpha == 0 && alpha <= leastAlpha {
			t.failure = fmt.Sprintf("the iteration did not converge: after %d steps, no step size lowers the residual", number)
			return t, nil
		}
	}
	t.failure = fmt.Sprintf("the iteration did not converge in %d steps", s.MaxIterations)
	return t, nil
}

// relativeStep compares a full step with the weights it leads to. Weighting
// each unknown by its column's norm makes the measure independent of units.
func relativeStep(step, z, scale []float64) float64 {
	var moved, size float64
	for i, s := range step {
		moved, size = math.Hypot(moved, scale[i]*s), math.Hypot(size, scale[i]*(z[i]+s))
	}
	return linalg.Ratio(moved, size)
}

const leastAlpha = 0x1p-40

// chooseAlpha returns 1 if a full step achieves a quarter of the fall in the
// squared residual that the linearisation promises. Otherwise it returns the
// step size with the least residual along residual + α·slope + α²·curvature.
func chooseAlpha(residual, slope, curvature []float64) float64 {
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
