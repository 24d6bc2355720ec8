package solver

import (
	"cmp"
	"context"
	"math"

	"alphapi/internal/check/state/uncertain"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/kernel/rescue"
	"alphapi/internal/verdict"
	"alphapi/sim"
)

// Solve designs a controller from a model.
//
// The problem p gives the signals, cost and bases. The plant must match its
// sizes, have f(0) = 0 and be smooth over the region, which must contain the
// origin; the zero Region is every state within ±1. Settings may be nil. Solve
// stops with ctx's error once ctx ends, and returns a *FieldError for an
// invalid argument.
//
// For a linear plant with a quadratic cost, the answer is the stabilising
// Riccati solution, and neither it nor its guarantee depends on the region.
// Otherwise the guarantee holds on a set inside the region.
func Solve(ctx context.Context, p Problem, plant *sim.Plant, region Region, settings *Settings) (_ *Result, err error) {
	defer rescue.As(&err)
	g, s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	s.Method = cmp.Or(s.Method, ModelBased)
	if s.Method != ModelBased && s.Method != OnPolicy {
		return nil, verdict.Invalid("Method", "must be %q or %q, not %.40q", ModelBased, OnPolicy, s.Method)
	}
	if err := plant.Validate(); err != nil {
		return nil, verdict.Invalid("Plant", "%v", err)
	}
	if plant.States != g.Nx || plant.Controls != g.Nu || plant.Disturbances != g.Nw {
		return nil, verdict.Invalid("Plant", "has %d states, %d controls and %d disturbances, but the problem has %d, %d and %d",
			plant.States, plant.Controls, plant.Disturbances, g.Nx, g.Nu, g.Nw)
	}
	if region.Lower == nil && region.Upper == nil {
		region = Cube(g.Nx, 1)
	}
	if err := game.Box(region).Validate(g.States); err != nil {
		return nil, err
	}

	// With no log to find it in, the operating point is the model's origin.
	g.AutoOperatingPoint = false
	plantModel, err := model.Given(g, plant, game.Box(region))
	if err != nil {
		return nil, err
	}
	if err := tooLarge(g); err != nil && (!plantModel.Linear || !g.SpansLinear() || s.Method != ModelBased) {
		return nil, err
	}
	d := newDesign(plantModel, s, Evidence{Method: s.Method, Region: region, OperatingPoint: g.SteadyValues()})
	d.route = d.fromModel
	r, err := d.run(ctx, g)
	if err != nil || s.Plants == nil || r.Status != Accepted {
		return r, err
	}
	limit := max(r.Gamma, r.Guarantee.Gamma)
	if s.MinGamma {
		limit = math.Inf(1)
	}
	if err := uncertain.Check(ctx, *s.Plants, r.Controller, &r.Evidence, limit); err != nil {
		return nil, err
	}
	return r, nil
}

// tooLarge returns an error if only a linear model may be of the problem's size.
func tooLarge(g *game.Game) error {
	for _, list := range []struct {
		field                 string
		count, limit, largest int
	}{
		{"States", g.Nx, MaxStates, MaxLinearStates},
		{"Controls", g.Nu, MaxInputs, MaxLinearInputs},
		{"Disturbances", g.Nw, MaxInputs, MaxLinearInputs},
	} {
		if list.count > list.limit {
			return verdict.Invalid(list.field, "has %d names; the limit is %d, or %d for a linear model "+
				"with a quadratic cost that is solved by the default method", list.count, list.limit, list.largest)
		}
	}
	return nil
}

// Cube returns the region in which each of n states is within ±radius.
func Cube(n int, radius float64) Region { return Region(game.Cube(n, radius)) }
