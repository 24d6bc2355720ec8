// Package grow designs on a nonlinear model, by α-policy iteration over sets of
// states that widen for as long as the controller can be checked on them.
package grow

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/model"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// growth designs on a nonlinear model. It holds V's curvature at the origin at
// the Riccati solution, which keeps the right root, and fits the higher terms
// over a part of the domain that widens step by step.
type growth struct {
	*model.Model
	settings Settings
	// g is the game that results are checked against. Padding adds xᵀ·padding·x
	// to its cost in the design, or is nil.
	g       *game.Game
	padding *mat.Dense
	// reference solves the linear model with the padding, and shape is P without.
	reference riccati.Solution
	shape     *mat.Dense
}

// collocation returns the rows at the points, each divided by the linear
// design's running cost there.
func (gr *growth) collocation(fit, heldOut [][]float64) *iterate.ModelBased {
	g, p, gain := gr.padded(), gr.reference.P(), gr.reference.Gain()
	floor, u := model.Decay(gr.Local, gain)/decayDivisor, make([]float64, g.Nu)
	return &iterate.ModelBased{Plant: gr.Plant, Fit: fit, HeldOut: heldOut, Gain: gain, Size: func(x []float64) float64 {
		for j := range u {
			u[j] = floats.Dot(gain.RawRowView(j), x)
		}
		return g.Cost(x) + g.ControlCost(u) + floor*linalg.Quadratic(p, x)
	}}
}

// solve iterates over the points, from the higher terms of a critic or of none.
func (gr *growth) solve(ctx context.Context, fit, heldOut [][]float64, from []float64) (*Stage, error) {
	g := gr.padded()
	held := game.TermsOfDegree(g.Critic, 2)
	start := g.QuadraticWeights(gr.reference.P())
	if linalg.Largest(gr.reference.P()) == 0 {
		// With no curvature, a cubic term would make V negative.
		held = append(held, game.TermsOfDegree(g.Critic, 3)...)
	}
	for k, w := range from {
		if !slices.Contains(held, k) {
			start[k] = w
		}
	}
	rows := gr.settings.Iteration.Variant(gr.collocation(fit, heldOut))
	t, err := iterate.Run(ctx, g, iterate.LeastSquares(g, rows, game.Weights{Critic: start}, held), gr.settings.Iteration)
	return &Stage{growth: gr, Trajectory: t, fit: fit, heldOut: heldOut}, err
}

// linearStage returns the Riccati solution itself, in the game's bases.
func (gr *growth) linearStage(ctx context.Context) (*Stage, error) {
	g := gr.padded()
	t, err := iterate.Run(ctx, g, iterate.NewLyapunovStepper(g, gr.reference.Point), gr.settings.Iteration)
	s := &Stage{growth: gr, Trajectory: t}
	s.set = gr.Loop(s.Controller(), gr.shape).Search(ctx, gr.Domain, dissipation.Quick)
	if s.usable() {
		s.fit, s.heldOut = gr.within(s.Controller(), s.set.Level, 1)
		if tolerance := gr.settings.ResidualTolerance; tolerance > 0 && s.residual() > tolerance {
			s.Failure = "the linear design's residual is over the limit"
		}
	}
	return s, err
}

// Settings controls a design.
type Settings struct {
	Iteration iterate.Settings
	// ResidualTolerance, unless it is zero, is the largest residual of a stage.
	ResidualTolerance float64
}

// Design returns the design with the largest checked set. Reference solves
// the model's linear part.
func Design(ctx context.Context, m *model.Model, g *game.Game, reference riccati.Solution, settings Settings) (*Stage, error) {
	var best *Stage
	for _, padding := range paddings(m, g, reference) {
		gr := newGrowth(m, settings, g, padding, reference.P())
		if gr == nil || best.filled() {
			continue
		}
		s, err := gr.best(ctx)
		if err != nil {
			return nil, err
		}
		// Without padding, the linear design may have had no set to be compared by.
		if best == nil || s.larger(best) || (g.Open != nil && s.usable() && best.unsettles(ctx, s)) {
			best = s
		}
	}
	return best, nil
}
