package iterate

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// LyapunovStepper is the stepper for a linear model with a quadratic cost,
// where a step is a Lyapunov equation. The bases must span the linear design.
type LyapunovStepper struct {
	g     *game.Game
	point *riccati.Point
	step  riccati.Step
}

// NewLyapunovStepper returns a stepper that starts at a point.
func NewLyapunovStepper(g *game.Game, start *riccati.Point) *LyapunovStepper {
	return &LyapunovStepper{g: g, point: start}
}

// Residual returns the Riccati equation's relative residual at the current point.
func (s *LyapunovStepper) Residual() float64 { return s.point.Residual() }

func (s *LyapunovStepper) propose() (relative float64, ok bool) {
	s.step, ok = s.point.Step()
	return s.step.Relative, ok
}

func (s *LyapunovStepper) path() (residual, slope, curvature []float64) {
	// The residual of a P that is right to its last digits says nothing about α.
	if s.step.Relative < exactStep {
		return nil, nil, nil
	}
	return s.step.Path()
}

func (s *LyapunovStepper) advance(alpha float64) (solution.Iteration, bool) {
	next := s.step.Take(alpha)
	before, after := s.g.QuadraticWeights(s.point.P()), s.g.QuadraticWeights(next.P())
	if !linalg.Finite(after) {
		return solution.Iteration{}, false
	}
	s.point = next
	return solution.Iteration{
		Change:   linalg.Bounded(floats.Distance(before, after, 2)),
		Residual: next.Residual(),
		Critic:   after,
	}, true
}

func (s *LyapunovStepper) weights() game.Weights {
	return s.g.LinearWeights(s.point.P(), s.point.Gain())
}

// SolveRiccati runs α-policy iteration on an equation with no disturbances, from a
// stabilising start. P is nil if the trajectory has a Failure.
func SolveRiccati(ctx context.Context, p riccati.Problem, start *mat.Dense, s Settings) (*mat.Dense, Trajectory, error) {
	problem := game.Problem{Q: p.Q, R: p.R}
	for i := range p.Q.SymmetricDim() {
		problem.States = append(problem.States, fmt.Sprint("x", i))
	}
	for j := range p.R.SymmetricDim() {
		problem.Controls = append(problem.Controls, fmt.Sprint("u", j))
	}
	g, err := game.New(problem)
	equation := riccati.New(p)
	if err != nil || equation == nil || start == nil {
		return nil, Trajectory{Failure: "the iteration did not converge: it has no start"}, nil
	}
	steps := NewLyapunovStepper(g, equation.At(start))
	t, err := Run(ctx, g, steps, s)
	if err != nil || t.Failure != "" {
		return nil, t, err
	}
	return steps.point.P(), t, nil
}
