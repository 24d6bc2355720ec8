package solver

import (
	"context"

	"alphapi/internal/design/game"
	"alphapi/internal/design/model"
	"alphapi/internal/design/verdict"
	"alphapi/internal/kernel/riccati"
)

// design is the route from a model to a verdict.
type design struct {
	verdict.Judge
	settings Settings
	// route finds the best result at one level, given the Riccati solution of
	// the linear model.
	route func(ctx context.Context, g *game.Game, reference riccati.Solution) (*Result, error)
}

// newDesign returns a design with no route. Every result starts from template.
func newDesign(m model.Model, s Settings, template Evidence) *design {
	return &design{settings: s, Judge: verdict.Judge{Model: m, Template: template,
		Tolerance: s.Tolerance, ResidualTolerance: s.ResidualTolerance, Plain: s.Plain}}
}

func (d *design) run(ctx context.Context, g *game.Game) (*Result, error) {
	if d.settings.MinGamma {
		return d.searchGamma(ctx, g)
	}
	return d.solveAt(ctx, g)
}

// solveAt returns the best result at g's level.
func (d *design) solveAt(ctx context.Context, g *game.Game) (*Result, error) {
	reference := riccati.Solve(d.Local.At(g.Gamma))
	if reference.Verdict != riccati.Solved {
		return d.Unsolved(ctx, g, reference.Verdict), ctx.Err()
	}
	return d.route(ctx, g, reference)
}
