package newton

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// Lyapunov is the Stepper for a Riccati equation, where a step is a Lyapunov equation.
type Lyapunov struct {
	Point *riccati.Point
	// Weights returns the critic's weights for V = xᵀPx.
	Weights func(p mat.Matrix) []float64
	step    riccati.Step
}

func (s *Lyapunov) Propose() (relative float64, ok bool) {
	s.step, ok = s.Point.Step()
	return s.step.Relative, ok
}

func (s *Lyapunov) Path() (residual, slope, curvature []float64) {
	// The residual of a P that is right to its last digits says nothing about α.
	if s.step.Relative < exactStep {
		return nil, nil, nil
	}
	return s.step.Path()
}

func (s *Lyapunov) Advance(alpha float64) (Iteration, bool) {
	next := s.step.Take(alpha)
	before, after := s.Weights(s.Point.P()), s.Weights(next.P())
	if !linalg.Finite(after) {
		return Iteration{}, false
	}
	s.Point = next
	return Iteration{
		Change:   linalg.Bounded(floats.Distance(before, after, 2)),
		Residual: next.Residual(),
		Critic:   after,
	}, true
}

// SolveRiccati runs α-policy iteration from a stabilising start. P is nil if the course has a Failure.
func SolveRiccati(ctx context.Context, p riccati.Problem, start *mat.Dense, s Settings) (*mat.Dense, Course, error) {
	equation := riccati.New(p)
	if equation == nil || start == nil {
		return nil, Course{Failure: "the iteration did not converge: it has no start"}, nil
	}
	steps := &Lyapunov{
		Point:   equation.At(start),
		Weights: func(p mat.Matrix) []float64 { return mat.DenseCopyOf(p).RawMatrix().Data },
	}
	t, err := Run(ctx, steps, s)
	if err != nil || t.Failure != "" {
		return nil, t, err
	}
	return steps.Point.P(), t, nil
}
