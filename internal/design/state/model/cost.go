package model

import (
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/verdict"
)

// setCost sets the linear model's Q, and m.linear to whether that is the whole
// state cost.
func (m *Model) setCost(g *game.Game, points [][]float64) (err error) {
	m.Local.Q, m.Linear, err = localCost(g, m.Box, points)
	if m.Linear && g.Q == nil {
		q := mat.DenseCopyOf(m.Local.Q)
		for _, x := range farFrom(points[:20]) {
			m.Linear = m.Linear && math.Abs(g.Cost(x)-linalg.Quadratic(q, x)) <= curvatureTolerance*g.Cost(x)
		}
	}
	return err
}

// localCost returns the quadratic part of the state cost, after checking the
// cost at the points. It reports whether that part is the whole.
func localCost(g *game.Game, box game.Box, points [][]float64) (q mat.Symmetric, quadratic bool, err error) {
	if g.Q != nil {
		return g.StateWeight, true, nil
	}
	scale, x := box.Scale(), make([]float64, g.Nx)
	for i, v := range scale {
		scale[i] = linalg.PowerOfTwo(v)
	}
	half := mat.NewSymDense(g.Nx, nil)
	fd.Hessian(half, func(y []float64) float64 { return g.Cost(floats.MulTo(x, y, scale)) / 2 },
		make([]float64, g.Nx), &fd.Settings{Formula: fd.Central, Step: 0x1p-14})
	for i := range g.Nx {
		for j := i; j < g.Nx; j++ {
			half.SetSym(i, j, half.At(i, j)/(scale[i]*scale[j]))
		}
	}
	dense := mat.DenseCopyOf(half)
	costs, misfit := make([]float64, len(points)), 0.0
	for k, x := range points {
		costs[k] = g.Cost(x)
		misfit = max(misfit, math.Abs(costs[k]-linalg.Quadratic(dense, x)))
	}
	largest := floats.Max(costs)
	for k, v := range costs {
		if !linalg.Finite(costs[k:k+1]) || v < -1e-12*largest {
			return nil, false, verdict.Invalid("Q", "must be finite and not negative, but is %.4g at x = %.4g", v, points[k])
		}
	}
	if least, greatest := linalg.EigenRange(half); !(least >= -curvatureTolerance*greatest) {
		return nil, false, verdict.Invalid("Q", "must be smooth and not negative near the origin")
	}
	if misfit <= formTolerance*largest {
		return half, true, nil
	}
	// A quartic cost leaves a trace of the step in the differences.
	for i := range g.Nx {
		x := make([]float64, g.Nx)
		x[i] = 0x1p-20 * scale[i]
		if g.Cost(x) < 0.1*half.At(i, i)*x[i]*x[i] {
			for j := range g.Nx {
				half.SetSym(i, j, 0)
			}
		}
	}
	return half, false, nil
}
