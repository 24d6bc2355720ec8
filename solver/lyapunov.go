package solver

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// lyapunovStepper is the stepper for a linear model with a quadratic cost,
// where a step is a Lyapunov equation. The bases must span the linear design.
type lyapunovStepper struct {
	g     *game
	point *riccati.Point
	step  riccati.Step
}

func (s *lyapunovStepper) propose() (relative float64, ok bool) {
	s.step, ok = s.point.Step()
	return s.step.Relative, ok
}

func (s *lyapunovStepper) path() (residual, slope, curvature []float64) {
	// The residual of a P that is right to its last digits says nothing about α.
	if s.step.Relative < 1e-9 {
		return nil, nil, nil
	}
	return s.step.Path()
}

func (s *lyapunovStepper) advance(alpha float64) (Iteration, bool) {
	next := s.step.Take(alpha)
	before, after := s.g.quadraticWeights(s.point.P()), s.g.quadraticWeights(next.P())
	if !linalg.Finite(after) {
		return Iteration{}, false
	}
	s.point = next
	return Iteration{Change: linalg.Bounded(floats.Distance(before, after, 2)), Residual: next.Residual(), Critic: after}, true
}

func (s *lyapunovStepper) weights() Weights { return s.g.linearWeights(s.point.P(), s.point.Gain()) }

// solveLinear runs the iteration by Lyapunov steps from each start.
func (d *design) solveLinear(ctx context.Context, g *game, reference riccati.Solution) (*Result, error) {
	return d.tryStarts(func(start Start) (*Result, error) {
		st := &lyapunovStepper{g: g, point: reference.Point}
		if start != StartRiccati {
			st.point = reference.Equation.At(criticCurvature(g, d.startWeights(g, start, reference).Critic, nil))
		}
		t, err := iterate(ctx, g, st, d.settings)
		if err != nil {
			return nil, err
		}
		return d.judge(ctx, g, t, reference, func(c *Controller) measurement {
			residual := st.point.Residual()
			m := measurement{residuals: Residuals{residual, residual}}
			d.measureFit(&m, c, func(replica *design) (Weights, bool) {
				s := riccati.Solve(replica.local.At(g.Gamma))
				if s.Verdict != riccati.Solved {
					return Weights{}, false
				}
				return g.linearWeights(s.P(), s.Gain()), true
			})
			return m
		}), ctx.Err()
	})
}
