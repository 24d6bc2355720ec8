package grow

import (
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// paddings returns nil and, if the linear design's running cost nearly vanishes
// along some direction, a small addition to Q. There the dissipation inequality
// has no slack, and any error in V would break it.
func paddings(m *model.Model, g *game.Game, reference riccati.Solution) []*mat.Dense {
	p, gain, scale := reference.P(), reference.Gain(), m.Box.Scale()
	var largest float64
	for i, s := range scale {
		largest = max(largest, p.At(i, i)*s*s)
	}
	for i, s := range scale {
		p.Set(i, i, p.At(i, i)+curvatureFloor*largest/s/s)
	}
	p.Scale(model.Decay(m.Local, gain)/decayDivisor, p)
	var cost mat.Dense
	u := gain.Slice(0, g.Nu, 0, g.Nx)
	cost.Product(u.T(), g.R, u)
	cost.Add(&cost, m.Local.Q)
	cost.Sub(&cost, p)
	if largest == 0 || linalg.Definiteness(mat.NewSymDense(g.Nx, cost.RawMatrix().Data)) > 0 {
		return []*mat.Dense{nil}
	}
	return []*mat.Dense{nil, p}
}

// newGrowth halves the padding until the linear model has a solution with it.
// It returns nil if none does.
func newGrowth(m *model.Model, s Settings, g *game.Game, padding, shape *mat.Dense) *growth {
	for range paddingHalvings {
		local := m.Local.At(g.Gamma)
		if padding != nil {
			var sum mat.Dense
			sum.Add(local.Q, padding)
			local.Q = mat.NewSymDense(g.Nx, sum.RawMatrix().Data)
		}
		if reference := riccati.Solve(local); reference.Verdict == riccati.Solved {
			return &growth{m, s, g, padding, reference, shape}
		}
		if padding == nil {
			break
		}
		padding = mat.DenseCopyOf(padding)
		padding.Scale(0.5, padding)
	}
	return nil
}

// padded returns the game that is iterated on.
func (gr *growth) padded() *game.Game {
	g := *gr.g
	if gr.padding != nil {
		g.Cost = func(x []float64) float64 { return gr.g.Cost(x) + linalg.Quadratic(gr.padding, x) }
	}
	return &g
}
