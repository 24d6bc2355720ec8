package newton

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
)

// chooseAlpha returns 1 if a full step achieves enough of the fall in the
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
	if change(1) <= -sufficientFall*promised {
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
