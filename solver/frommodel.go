package solver

import (
	"cmp"
	"context"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/grow"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/model"
	"alphapi/internal/kernel/riccati"
)

// fromModel is the route that iterates on d.plant.
func (d *design) fromModel(ctx context.Context, g *game.Game, reference riccati.Solution) (*Result, error) {
	if d.Linear && g.SpansLinear() && d.settings.Method != OnPolicy {
		return d.solveLinear(ctx, g, reference)
	}
	if d.Linear || d.settings.Plain || d.settings.Start == StartZero {
		return d.solveWhole(ctx, g, reference)
	}
	if !game.Spans(g.Critic, g.Nx, 2) {
		return d.shrink(ctx, g, reference)
	}
	var notes []string
	if d.settings.Initial != nil {
		r, err := d.attemptWhole(ctx, g, reference)(StartInitial)
		if err != nil {
			return nil, err
		}
		r.Start = StartInitial
		if r.Status == Accepted {
			return r, nil
		}
		notes = setAside(r)
	}
	r, err := d.solveGrown(ctx, g, reference)
	if err == nil {
		r.Warnings = append(r.Warnings, notes...)
	}
	return r, err
}

// shrink serves a critic whose curvature cannot be held, as it lacks some
// quadratic terms or is the caller's own. It halves the box that it fits over
// until a result is accepted.
func (d *design) shrink(ctx context.Context, g *game.Game, reference riccati.Solution) (first *Result, err error) {
	smaller := *d
	for range mostHalvings {
		r, err := smaller.solveWhole(ctx, g, reference)
		if err != nil || r.Status == Accepted {
			return r, err
		}
		first, smaller.Box = cmp.Or(first, r), smaller.Box.Scaled(0.5)
	}
	return first, nil
}

// solveWhole is the paper's iteration on a model: every weight is free, and the
// fit is over the whole box.
func (d *design) solveWhole(ctx context.Context, g *game.Game, reference riccati.Solution) (*Result, error) {
	return d.tryStarts(d.attemptWhole(ctx, g, reference))
}

func (d *design) attemptWhole(ctx context.Context, g *game.Game, reference riccati.Solution) func(Start) (*Result, error) {
	box := d.Box
	if d.Linear && g.LinearBases() {
		// The solution is the same on any box, so use a well-scaled one.
		box = model.NaturalBox(g, d.Local, reference)
	}
	count := iterate.PointCount(g)
	points := box.Points(count + count/2)
	settings := d.settings.iteration()
	on := func(m *model.Model) iterate.Variant {
		return settings.Variant(&iterate.ModelBased{Plant: m.Plant, Fit: points[:count], HeldOut: points[count:]})
	}
	return func(start Start) (*Result, error) {
		v, within := on(&d.Model), *d
		within.Box = box
		t, err := iterate.Run(ctx, g, iterate.LeastSquares(g, v, within.startWeights(g, start, reference), nil), settings)
		if err != nil {
			return nil, err
		}
		return within.Check(ctx, g, t, reference, func(c *Controller) iterate.Measurement {
			m := v.Measure(c)
			m.AddFitError(&d.Model, c, func(replica *model.Model) (Weights, bool) {
				again, err := iterate.Run(ctx, g, iterate.LeastSquares(g, on(replica), c.Weights, nil), settings.Quiet())
				return again.Weights, err == nil && again.Failure == ""
			})
			return m
		}), ctx.Err()
	}
}

// solveLinear runs the iteration by Lyapunov steps from each start.
func (d *design) solveLinear(ctx context.Context, g *game.Game, reference riccati.Solution) (*Result, error) {
	redo := func(replica *model.Model) (Weights, bool) {
		s := riccati.Solve(replica.Local.At(g.Gamma))
		if s.Verdict != riccati.Solved {
			return Weights{}, false
		}
		return g.LinearWeights(s.P(), s.Gain()), true
	}
	return d.tryStarts(func(start Start) (*Result, error) {
		point := reference.Point
		if start != StartRiccati {
			point = reference.Equation.At(game.CriticCurvature(g, d.startWeights(g, start, reference).Critic, nil))
		}
		steps := iterate.NewLyapunovStepper(g, point)
		t, err := iterate.Run(ctx, g, steps, d.settings.iteration())
		if err != nil {
			return nil, err
		}
		return d.Check(ctx, g, t, reference, func(c *Controller) iterate.Measurement {
			residual := steps.Point.Residual()
			m := iterate.Measurement{Residuals: Residuals{Fit: residual, HeldOut: residual}}
			m.AddFitError(&d.Model, c, redo)
			return m
		}), ctx.Err()
	})
}

// solveGrown returns the nonlinear design with the largest checked set.
func (d *design) solveGrown(ctx context.Context, g *game.Game, reference riccati.Solution) (*Result, error) {
	settings := grow.Settings{Iteration: d.settings.iteration(), ResidualTolerance: d.settings.ResidualTolerance}
	best, err := grow.Design(ctx, &d.Model, g, reference, settings)
	if err != nil {
		return nil, err
	}
	r := d.Check(ctx, game.Of(best.Controller()), best.Trajectory, reference, func(c *Controller) iterate.Measurement {
		return best.Evidence(ctx, c)
	})
	r.Start = StartRiccati
	if best.IsPadded() {
		r.Warnings = append(r.Warnings, "the running cost nearly vanishes along some direction, so Q was raised slightly "+
			"in the design to leave the check a margin; the guarantee is for Q as given")
	}
	return r, ctx.Err()
}
