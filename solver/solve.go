package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/linalg"
	"alphapi/sim"
)

// Solve designs a controller from a model, over a region that contains the
// origin. The zero Region is every state within ±1. The plant must have
// f(0) = 0 and be smooth over the region.
//
// For a linear plant with a quadratic cost and critic, the answer is the
// stabilising Riccati solution and does not depend on the region.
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

	d := &design{settings: s, template: Evidence{Method: s.Method, Region: region}, localName: "the plant's linearisation"}
	d.setBox(g, region)
	if err := d.linearise(g, newModel(g, plant)); err != nil {
		return nil, err
	}
	if d.linear && g.linearBases() {
		// The solution is the same on any box, so use a well-scaled one.
		for _, gamma := range []float64{g.Gamma, math.Inf(1)} {
			if solution := d.local.riccati(g.at(gamma)); solution != nil {
				d.setBox(g, d.local.naturalBox(g.at(gamma), solution))
				break
			}
		}
	}
	fitted := max(200, 4*max(g.nc, g.na, g.nd))
	points := d.box.points(fitted + fitted/2)
	collocation := &modelBased{plant: plant, fit: points[:fitted], heldOut: points[fitted:]}
	d.variant = collocation
	if s.Method == OnPolicy {
		d.variant = &onPolicy{modelBased: collocation, scale: d.box.scale(), longest: cmp.Or(s.Interval, math.Inf(1))}
	}
	return d.run(ctx, g)
}

// linearise sets the design's linear model from the plant, after checking the
// plant over the box.
func (d *design) linearise(g *game, m *model) error {
	n, scale := g.n, d.box.scale()
	x := make([]float64, n)
	d.local.a = mat.NewDense(n, n, nil)
	for j := range n {
		for _, h := range []float64{0x1p-17 * scale[j], -0x1p-17 * scale[j]} {
			x[j] = h
			m.load(x)
			for i, v := range m.drift {
				d.local.a.Set(i, j, d.local.a.At(i, j)+v/(2*h))
			}
		}
		x[j] = 0
	}
	m.load(x)
	d.local.inputs = mat.DenseCopyOf(m.inputs)
	atOrigin := slices.Clone(m.drift)

	points := slices.Concat([][]float64{x}, d.points, d.box.boundary())
	largest, misfit := make([]float64, n), make([]float64, n)
	constantInputs := true
	for _, x := range points {
		m.load(x)
		if !linalg.Finite(m.drift) || !linalg.Finite(m.inputs.RawMatrix().Data) {
			return &FieldError{"Plant", fmt.Sprintf("is not finite at x = %.4g; correct the model or choose a smaller region", x)}
		}
		for i, v := range m.drift {
			largest[i] = max(largest[i], math.Abs(v))
			misfit[i] = max(misfit[i], math.Abs(v-floats.Dot(d.local.a.RawRowView(i), x)))
		}
		constantInputs = constantInputs && mat.Equal(m.inputs, d.local.inputs)
	}
	if !linalg.Finite(d.local.a.RawMatrix().Data) {
		return &FieldError{"Plant", "is not smooth at the origin"}
	}
	var err error
	if d.local.q, d.linear, err = localCost(g, d.box, points); err != nil {
		return err
	}
	for i, v := range atOrigin {
		if math.Abs(v) > 1e-8*largest[i] {
			return &FieldError{"Plant", fmt.Sprintf("the origin is not an equilibrium: the rate of %s there is %.4g; write the model in deviations from its operating point", g.States[i], v)}
		}
		d.linear = d.linear && constantInputs && misfit[i] <= 1e-9*largest[i]
	}
	return nil
}
