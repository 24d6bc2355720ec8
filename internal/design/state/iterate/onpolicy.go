package iterate

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
	"alphapi/sim"
)

// onPolicy is Algorithm 2. From each point it makes a fresh run under uᵢ and wᵢ,
// and solves
//
//	Δρᵀcᵢ₊₁ = (1−α)Δρᵀcᵢ − α∫ℓᵢ
//
// for the critic's weights. Its results are measured as Algorithm 1's are.
type onPolicy struct {
	*ModelBased
	scale []float64
	// longest bounds the runs' length, and length is that of the last ones.
	longest, length float64
}

// runLength returns a time over which no run moves further than runReach of
// the box, so that the runs stay near the region even under poor policies.
func (op *onPolicy) runLength(m *game.Evaluator, critic []float64) float64 {
	var fastest float64
	for _, x := range op.Fit {
		m.Play(critic, x)
		for i, v := range m.Rate {
			fastest = max(fastest, math.Abs(v)/op.scale[i])
		}
	}
	if fastest == 0 {
		return min(op.longest, 1)
	}
	return min(op.longest, runReach/fastest)
}

func (op *onPolicy) rows(g *game.Game, critic []float64) system {
	m, n := game.NewEvaluator(g, op.Plant), g.Nx
	op.length = op.runLength(m, critic)
	l := system{jacobian: linalg.NewColumns(len(op.Fit), g.Nc), residual: make([]float64, len(op.Fit))}
	// A run carries the state, ∫Q and ∫ℓ.
	y := make([]float64, n+2)
	before := make([]float64, g.Nc)
	after := make([]float64, g.Nc)
	in := sim.NewIntegrator(n+2, func(dst, y []float64) {
		dst[n] = g.Cost(y[:n])
		dst[n+1] = dst[n] + m.Play(critic, y[:n])
		copy(dst, m.Rate)
	})
	for i, x := range op.Fit {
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
func (op *onPolicy) curvature(g *game.Game, step []float64) []float64 {
	curvature := op.ModelBased.curvature(g, step)
	floats.Scale(op.length, curvature)
	return curvature
}

// Variant returns Algorithm 1 or 2, as the settings say, over mb's points.
func (s Settings) Variant(mb *ModelBased) Variant {
	if !s.OnPolicy {
		return mb
	}
	scale := make([]float64, mb.Plant.States)
	for _, x := range mb.Fit {
		for i, v := range x {
			scale[i] = max(scale[i], math.Abs(v))
		}
	}
	return &onPolicy{ModelBased: mb, scale: scale, longest: cmp.Or(s.Interval, math.Inf(1))}
}
