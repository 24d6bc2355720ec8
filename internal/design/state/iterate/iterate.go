package iterate

import (
	"context"
	"fmt"
	"math"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/solution"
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
	Progress func(gamma float64, it solution.Iteration)
}

// Quiet returns the settings for redoing a design on another model.
func (s Settings) Quiet() Settings {
	s.Progress, s.Alpha = nil, 0
	return s
}

// Stepper holds the weights of an iteration and moves them.
type Stepper interface {
	// propose finds the full Newton step. It returns that step's size against
	// the weights that it leads to, in a measure that is free of units.
	propose() (relative float64, ok bool)
	// path returns the vectors for which the residual after a step of size α is
	// residual + α·slope + α²·curvature.
	path() (residual, slope, curvature []float64)
	// advance takes the step, unless it leads to numbers that are not finite.
	advance(alpha float64) (it solution.Iteration, ok bool)
	weights() game.Weights
}

// Trajectory is the course of one iteration.
type Trajectory struct {
	game.Weights
	History []solution.Iteration
	// Failure says why the iteration did not converge, or is empty.
	Failure string
}

// Run runs α-policy iteration.
//
// The method's row, rᵀzᵢ₊₁ = (1−α)rᵀzᵢ − α∫ℓᵢ, is solved here for the full
// step s in rᵀs = −(rᵀzᵢ + ∫ℓᵢ), and zᵢ₊₁ = zᵢ + αs. The iterates are the
// same, and each one corrects the rounding error of the last.
func Run(ctx context.Context, g *game.Game, st Stepper, s Settings) (t Trajectory, err error) {
	t.Failure = fmt.Sprintf("the iteration did not converge in %d steps", s.MaxIterations)
	smallest, stalls := math.Inf(1), 0
	for number := 1; number <= s.MaxIterations; number++ {
		if err := ctx.Err(); err != nil {
			return t, err
		}
		var it solution.Iteration
		relative, ok := st.propose()
		alpha := s.Alpha
		if ok && alpha == 0 {
			alpha = chooseAlpha(st.path())
		}
		if ok {
			it, ok = st.advance(alpha)
		}
		if !ok {
			t.Failure = fmt.Sprintf("the iteration did not converge: it diverged at step %d", number)
			break
		}
		it.Number, it.Alpha = number, alpha
		t.History = append(t.History, it)
		if s.Progress != nil {
			s.Progress(g.Gamma, it)
		}

		stalls++
		if relative < smallest {
			smallest, stalls = relative, 0
		}
		settled := relative < s.Tolerance && (it.Change < s.Tolerance || relative < negligibleStep*s.Tolerance)
		stalled := relative < roundingFloor && stalls >= mostStalls
		if settled || stalled {
			t.Failure = ""
			break
		}
		if s.Alpha == 0 && alpha <= leastAlpha {
			t.Failure = fmt.Sprintf("the iteration did not converge: after %d steps, no step size lowers the residual", number)
			break
		}
	}
	t.Weights = st.weights()
	if !linalg.Finite(game.Stack(t.Weights)) {
		t.Weights = g.Complete(game.Weights{})
		t.Failure = "the iteration did not converge: its weights overflowed"
	}
	return t, nil
}
