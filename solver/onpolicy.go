package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
	"alphapi/sim"
)

// onPolicy has one row per point: Δρ and ∫ℓ over a fresh run from that point
// under the current policies. Its results are checked as modelBased's are.
type onPolicy struct {
	*modelBased
	scale []float64
	// longest bounds the runs' length, and length is that of the last ones.
	longest, length float64
}

// runLength returns a time over which no run moves further than a tenth of
// the box, so that the runs stay near the region even under poor policies.
func (op *onPolicy) runLength(m *evaluator, critic []float64) float64 {
	var fastest float64
	for _, x := range op.fit {
		m.play(critic, x)
		for i, v := range m.rate {
			fastest = max(fastest, math.Abs(v)/op.scale[i])
		}
	}
	if fastest == 0 {
		return min(op.longest, 1)
	}
	return min(op.longest, 0.1/fastest)
}

func (op *onPolicy) rows(g *game, critic []float64) system {
	m, n := newEvaluator(g, op.plant), g.n
	op.length = op.runLength(m, critic)
	l := system{jacobian: linalg.NewColumns(len(op.fit), g.nc), residual: make([]float64, len(op.fit))}
	// A run carries the state, ∫Q and ∫ℓ.
	y, before, after := make([]float64, n+2), make([]float64, g.nc), make([]float64, g.nc)
	in := sim.NewIntegrator(n+2, func(dst, y []float64) {
		dst[n] = g.cost(y[:n])
		dst[n+1] = dst[n] + m.play(critic, y[:n])
		copy(dst, m.rate)
	})
	for i, x := range op.fit {
		clear(y)
		copy(y, x)
		if !(op.length > 0) || in.Advance(y, op.length) != nil {
			l.residual[i] = math.NaN()
			break
		}
		g.Critic.Eval(before, x)
		g.Critic.Eval(after, y[:n])
		floats.Sub(after, before)
		emphasis := op.emphasis(x)
		floats.Scale(emphasis, after)
		l.jacobian.SetRow(i, after)
		l.residual[i] = floats.Dot(after, critic) + emphasis*y[n+1]
		l.stateCost = math.Hypot(l.stateCost, emphasis*y[n])
	}
	return l
}

// curvature is taken at the start of each run. The runs are short, and the
// value only guides the choice of α.
func (op *onPolicy) curvature(g *game, step []float64) []float64 {
	curvature := op.modelBased.curvature(g, step)
	floats.Scale(op.length, curvature)
	return curvature
}
