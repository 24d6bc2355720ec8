package solver

import (
	"context"
	"slices"

	"alphapi/internal/design/verify"
	"alphapi/internal/fit/identify"
	"alphapi/internal/kernel/riccati"
	"alphapi/sim"
)

// design holds what the starts, the iteration and the checks need.
type design struct {
	settings Settings
	// template has the fields that are the same in every result.
	template Evidence
	// route finds the best result at one level, given the Riccati solution of
	// the linear model.
	route func(ctx context.Context, g *game, reference riccati.Solution) (*Result, error)

	// plant is the given model or the fitted one, and local is its linear part
	// with the quadratic part of the cost. localName says where that comes from.
	plant     *sim.Plant
	local     riccati.Problem
	localName string
	// linear is set if local is the whole plant and cost.
	linear bool

	// box holds the origin, and domain is where a guarantee may reach. It is
	// mirrored if it had to be widened to surround the origin.
	box      Region
	domain   verify.Domain
	mirrored bool

	// fit is nil unless the plant is fitted to a log. Replicas are then the same
	// design on the fit's replicates, and other is that on its other model, or nil.
	fit      *identify.Fit
	replicas []*design
	other    *design
}

// points returns enough states, spread over the box, to fit any of g's bases.
func (d *design) points(g *game) [][]float64 {
	return d.box.points(max(200, 2*max(g.nc, g.na, g.nd)))
}

func (d *design) run(ctx context.Context, g *game) (*Result, error) {
	if d.settings.MinGamma {
		return d.searchGamma(ctx, g)
	}
	return d.solveAt(ctx, g)
}

// solveAt returns the best result at g's level.
func (d *design) solveAt(ctx context.Context, g *game) (*Result, error) {
	reference := riccati.Solve(d.local.At(g.Gamma))
	if reference.Verdict != riccati.Solved {
		return d.unsolved(ctx, g, reference.Verdict), ctx.Err()
	}
	return d.route(ctx, g, reference)
}

func (d *design) newResult(g *game) *Result {
	r := &Result{Evidence: d.template}
	r.Warnings, r.History, r.Checks = slices.Clone(r.Warnings), []Iteration{}, append([]Check{}, r.Checks...)
	if g.q > 0 {
		r.Gamma = g.Gamma
	}
	if r.Data != nil {
		r.Data = new(*r.Data)
	}
	return r
}
