package iterate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/shared/newton"
	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
)

// Variant is a way of running α-policy iteration by least squares. Each of its
// rows is quadratic in the unknowns z, so that after a step αs its residual is
// residual + α·jacobian·s + α²·curvature(s).
type Variant interface {
	rows(g *game.Game, z []float64) system
	curvature(g *game.Game, s []float64) []float64
	// iterated picks the part of w that the variant iterates on.
	iterated(w game.Weights) []float64
	// weights returns the full weights for the unknowns z.
	weights(g *game.Game, z []float64) game.Weights
	// Measure tests converged weights against the data or the model.
	Measure(c *game.Controller) Measurement
}

// system is a variant's rows at some weights.
type system struct {
	jacobian linalg.Columns
	residual []float64
	// stateCost is the norm of the state cost's part in the rows.
	stateCost float64
}

// leastSquaresStepper is the stepper of a variant.
type leastSquaresStepper struct {
	g *game.Game
	v Variant
	// held lists the unknowns that keep their values.
	held    []int
	z, step []float64
	rows    system
}

// LeastSquares returns the stepper of a variant. Held lists the unknowns that keep
// their starting values.
func LeastSquares(g *game.Game, v Variant, start game.Weights, held []int) Stepper {
	z := v.iterated(start)
	return &leastSquaresStepper{g: g, v: v, held: held, z: z, rows: v.rows(g, z)}
}

// propose weights each unknown by its column's norm, which frees it of units.
func (s *leastSquaresStepper) Propose() (relative float64, ok bool) {
	var free []int
	var columns linalg.Columns
	for k, column := range s.rows.jacobian {
		if !slices.Contains(s.held, k) {
			free, columns = append(free, k), append(columns, column)
		}
	}
	s.step = make([]float64, len(s.z))
	if free != nil {
		for at, v := range linalg.Solve(columns, s.rows.residual).Solutions[0] {
			s.step[free[at]] = -v
		}
	}
	var moved, size float64
	for k, column := range s.rows.jacobian {
		scale := linalg.Norm(column)
		moved = math.Hypot(moved, scale*s.step[k])
		size = math.Hypot(size, scale*(s.z[k]+s.step[k]))
	}
	return linalg.Ratio(moved, size), linalg.Finite(s.step)
}

func (s *leastSquaresStepper) Path() (residual, slope, curvature []float64) {
	return s.rows.residual, s.rows.jacobian.Times(s.step), s.v.curvature(s.g, s.step)
}

func (s *leastSquaresStepper) Advance(alpha float64) (newton.Iteration, bool) {
	next := floats.AddScaledTo(make([]float64, len(s.z)), s.z, alpha, s.step)
	rows := s.v.rows(s.g, next)
	if !linalg.Finite(next) || !linalg.Finite(rows.residual) || !rows.jacobian.Finite() {
		return newton.Iteration{}, false
	}
	s.z, s.rows = next, rows
	return newton.Iteration{
		Change:   linalg.Bounded(alpha * linalg.Norm(s.step)),
		Residual: linalg.Ratio(linalg.Norm(rows.residual), rows.stateCost),
		Critic:   slices.Clone(next[:s.g.Nc]),
	}, true
}

func (s *leastSquaresStepper) weights() game.Weights { return s.v.weights(s.g, s.z) }
