package iterate

import (
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/riccati"
)

// LyapunovStepper is the stepper for a linear model with a quadratic cost. The bases must
// span the linear design.
type LyapunovStepper struct {
	newton.Lyapunov
	g *game.Game
}

// NewLyapunovStepper returns a stepper that starts at a point.
func NewLyapunovStepper(g *game.Game, start *riccati.Point) *LyapunovStepper {
	return &LyapunovStepper{newton.Lyapunov{Point: start, Weights: g.QuadraticWeights}, g}
}

func (s *LyapunovStepper) weights() game.Weights {
	return s.g.LinearWeights(s.Point.P(), s.Point.Gain())
}
