package shape

import (
	"math"

	"alphapi/internal/kernel/lti"
)

// PIForm is the controller K(1 + A/w) of a single loop. Its x are the first two of a Weight's.
type PIForm struct {
	Weight
	sign float64
}

// PI returns the Structure of the PI controllers of one sign.
func PI(sign float64) Structure {
	return func(t *Task) [][]Point {
		return t.octaves([][]float64{{0, -1}, {0, -3}, {0, 1.5}}, func(w Weight) Form { return PIForm{w, sign} })
	}
}

// Gains returns K and A.
func (p PIForm) Gains(x []float64) (k, a float64) {
	a = max(2*p.task.angles[0], min(p.crossover*math.Exp(x[1]), 100))
	return p.sign * math.Exp(x[0]) / p.gains[0] / math.Hypot(1, a/p.crossover), a
}

// Controller has no Riccati equation and no level.
func (p PIForm) Controller(x []float64, _ Solver) (k lti.System, gamma float64, ok bool) {
	return proportionalIntegral(p.Gains(x)), 0, true
}
