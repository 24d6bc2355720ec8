package solver

import (
	"cmp"
	"context"
	"fmt"

	"alphapi/internal/design/verify"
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
func Solve(ctx context.Context, p Problem, plant *sim.Plant, region Region, settings *Settings) (*Result, error) {
	g, s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	if s.Method = cmp.Or(s.Method, ModelBased); s.Method != ModelBased && s.Method != OnPolicy {
		return nil, &FieldError{"Method", fmt.Sprintf("must be %q or %q, not %.40q", ModelBased, OnPolicy, s.Method)}
	}
	if err := plant.Validate(); err != nil {
		return nil, &FieldError{"Plant", err.Error()}
	}
	if plant.States != g.n || plant.Controls != g.m || plant.Disturbances != g.q {
		return nil, &FieldError{"Plant", fmt.Sprintf("has %d states, %d controls and %d disturbances, but the problem has %d, %d and %d",
			plant.States, plant.Controls, plant.Disturbances, g.n, g.m, g.q)}
	}
	if region.Lower == nil && region.Upper == nil {
		region = Cube(g.n, 1)
	}
	if err := region.validate(g.States); err != nil {
		return nil, err
	}

	// With no log to find it in, the operating point is the model's origin.
	g.AutoOperatingPoint = false
	d := &design{settings: s, plant: plant, box: region, localName: "the plant's linearisation",
		template: Evidence{Method: s.Method, Region: region, OperatingPoint: g.steadyValues()}}
	if err := d.setTangent(g); err != nil {
		return nil, err
	}
	if g.n > MaxStates && (!d.linear || !g.spansLinear() || s.Method != ModelBased) {
		return nil, tooManyStates(g)
	}
	d.box, d.mirrored = region.aroundOrigin()
	d.domain, d.route = verify.Box(d.box.Lower, d.box.Upper), d.fromModel
	return d.run(ctx, g)
}

func tooManyStates(g *game) error {
	return &FieldError{"States", fmt.Sprintf("has %d names; the limit is %d, or %d for a linear model with a quadratic cost that is solved by the default method", g.n, MaxStates, MaxLinearStates)}
}

// steadyValues returns every signal's operating point, or nil if there is none.
func (g *game) steadyValues() map[string]float64 {
	if g.OperatingPoint == nil {
		return nil
	}
	values := map[string]float64{}
	for _, name := range g.signals() {
		values[name] = g.OperatingPoint[name]
	}
	return values
}
