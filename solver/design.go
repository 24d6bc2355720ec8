package solver

import (
	"context"

	"alphapi/internal/check/shared/logged"
	"alphapi/internal/check/state/guarantee"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/kernel/riccati"
)

// design is the route from a model to a verdict.
type design struct {
	guarantee.Judge
	settings Settings
	// route finds the best result at one level, given the Riccati solution of
	// the linear model.
	route func(ctx context.Context, g *game.Game, reference riccati.Solution) (*Result, error)
}

// newDesign returns a design with no route. Every result starts from template.
func newDesign(m model.Model, s Settings, template Evidence) *design {
	return &design{settings: s, Judge: guarantee.Judge{Model: m, Template: template,
		Tolerance: s.Tolerance, ResidualTolerance: s.ResidualTolerance, Plain: s.Plain, Period: s.Period, Recording: s.Recording}}
}

// run returns the result for the problem as given.
func (d *design) run(ctx context.Context, g *game.Game) (*Result, error) {
	solve := d.solveAt
	if d.settings.MinGamma {
		solve = d.searchGamma
	}
	r, err := solve(ctx, g)
	if err == nil && failedAsRun(r) {
		err = d.advise(ctx, g.At(r.Gamma), r)
	}
	if err == nil && r.Status == Rejected && !failedAsRun(r) && d.Fit != nil && d.Second.Feedback.Present {
		r.Advice += "; as the log was taken under feedback, " + logged.TestSignalAdvice(g.Controls[d.Second.Feedback.Control])
	}
	return r, err
}

// solveAt returns the best result at g's level.
func (d *design) solveAt(ctx context.Context, g *game.Game) (*Result, error) {
	reference := riccati.Solve(d.Local.At(g.Gamma))
	if reference.Verdict != riccati.Solved {
		return d.Unsolved(ctx, g, reference.Verdict), ctx.Err()
	}
	r, err := d.route(ctx, g, reference)
	if err == nil && r.Status == Accepted && (d.Fit != nil || d.Period > 0) {
		d.Running(r, reference)
	}
	return r, err
}
