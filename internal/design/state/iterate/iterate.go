package iterate

import (
	"context"

	"alphapi/internal/design/shared/newton"
	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
)

// Settings controls an iteration. The fields are as in solver.Settings, with
// their defaults filled in.
type Settings struct {
	Alpha, Tolerance float64
	MaxIterations    int
	// OnPolicy takes a model's rows from runs of at most Interval seconds.
	OnPolicy bool
	Interval float64
	Progress func(gamma float64, it newton.Iteration)
}

// Quiet returns the settings for redoing a design on another model.
func (s Settings) Quiet() Settings {
	s.Progress, s.Alpha = nil, 0
	return s
}

// Stepper is a newton.Stepper whose unknowns are a game's weights.
type Stepper interface {
	newton.Stepper
	weights() game.Weights
}

// Trajectory is the course of one iteration, with the weights at its end.
type Trajectory struct {
	game.Weights
	newton.Course
}

// Run runs α-policy iteration on a game.
func Run(ctx context.Context, g *game.Game, st Stepper, s Settings) (t Trajectory, err error) {
	loop := newton.Settings{Alpha: s.Alpha, Tolerance: s.Tolerance, MaxIterations: s.MaxIterations}
	if s.Progress != nil {
		loop.Progress = func(it newton.Iteration) { s.Progress(g.Gamma, it) }
	}
	t.Course, err = newton.Run(ctx, st, loop)
	t.Weights = st.weights()
	if !linalg.Finite(game.Stack(t.Weights)) {
		t.Weights = g.Complete(game.Weights{})
		t.Failure = "the iteration did not converge: its weights overflowed"
	}
	return t, err
}
