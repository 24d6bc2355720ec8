package solver

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// fromModel is the route that iterates on d.plant.
func (d *design) fromModel(ctx context.Context, g *game, reference riccati.Solution) (*Result, error) {
	if d.linear && g.spansLinear() && d.settings.Method != OnPolicy {
		return d.solveLinear(ctx, g, reference)
	}
	if d.linear || d.settings.Plain || d.settings.Start == StartZero {
		return d.solveWhole(ctx, g, reference)
	}
	if !spans(g.Critic, g.n, 2) {
		return d.shrink(ctx, g, reference)
	}
	var notes []string
	if d.settings.Initial != nil {
		r, err := d.attemptWhole(ctx, g, reference)(StartInitial)
		if err != nil {
			return nil, err
		}
		if r.Start = StartInitial; r.Status == Accepted {
			return r, nil
		}
		notes = setAside(r)
	}
	r, err := d.grow(ctx, g, reference)
	if err == nil {
		r.Warnings = append(r.Warnings, notes...)
	}
	return r, err
}

// shrink serves a critic whose curvature cannot be held, as it lacks some
// quadratic terms or is the caller's own. It halves the box that it fits over
// until a result is accepted.
func (d *design) shrink(ctx context.Context, g *game, reference riccati.Solution) (first *Result, err error) {
	smaller := *d
	for range 4 {
		r, err := smaller.solveWhole(ctx, g, reference)
		if err != nil || r.Status == Accepted {
			return r, err
		}
		first, smaller.box = cmp.Or(first, r), smaller.box.scaled(0.5)
	}
	return first, nil
}

// solveWhole is the paper's iteration on a model: every weight is free, and the
// fit is over the whole box.
func (d *design) solveWhole(ctx context.Context, g *game, reference riccati.Solution) (*Result, error) {
	return d.tryStarts(d.attemptWhole(ctx, g, reference))
}

func (d *design) attemptWhole(ctx context.Context, g *game, reference riccati.Solution) func(Start) (*Result, error) {
	box := d.box
	if d.linear && g.linearBases() {
		// The solution is the same on any box, so use a well-scaled one.
		box = naturalBox(g, d.local, reference)
	}
	count := pointCount(g)
	points := box.points(count + count/2)
	on := func(d *design) variant {
		return d.variant(&modelBased{plant: d.plant, fit: points[:count], heldOut: points[count:]})
	}
	return func(start Start) (*Result, error) {
		v, within := on(d), *d
		within.box = box
		t, err := iterate(ctx, g, newLeastSquaresStepper(g, v, within.startWeights(g, start, reference), nil), d.settings)
		if err != nil {
			return nil, err
		}
		return within.judge(ctx, g, t, reference, func(c *Controller) measurement {
			m := v.measure(c)
			d.measureFit(&m, c, func(replica *design) (Weights, bool) {
				again, err := iterate(ctx, g, newLeastSquaresStepper(g, on(replica), c.Weights, nil), replica.settings)
				return again.Weights, err == nil && again.failure == ""
			})
			return m
		}), ctx.Err()
	}
}

// pointCount returns the number of states at which a model's equation is fitted.
func pointCount(g *game) int { return max(200, 4*max(g.nc, g.na, g.nd)) }

// variant returns the design's method over mb's points.
func (d *design) variant(mb *modelBased) variant {
	if d.settings.Method != OnPolicy {
		return mb
	}
	scale := make([]float64, d.plant.States)
	for _, x := range mb.fit {
		for i, v := range x {
			scale[i] = max(scale[i], math.Abs(v))
		}
	}
	return &onPolicy{modelBased: mb, scale: scale, longest: cmp.Or(d.settings.Interval, math.Inf(1))}
}

// naturalBox returns a box over which the terms of the Riccati equation are
// of like size along every axis, whatever the units and time scales.
func naturalBox(g *game, local riccati.Problem, reference riccati.Solution) Region {
	p, gain, unit := reference.P(), reference.Gain(), reference.Equation.Unit()
	slowest := decay(local, gain)
	size, largest := make([]float64, g.n), 0.0
	for i := range size {
		size[i] = local.Q.At(i, i) + g.controlCost(mat.Col(nil, i, gain)) + slowest*math.Abs(p.At(i, i))
		largest = max(largest, size[i]*unit[i]*unit[i])
	}
	box := Cube(g.n, 1)
	for i, v := range size {
		// Where the cost does not see a state, its size is rounding error
		// and the balancing gives the only scale there is.
		if local.Q.At(i, i) == 0 && v*unit[i]*unit[i] < 1e-13*largest {
			v = largest / (unit[i] * unit[i])
		}
		if v > 0 {
			box.Lower[i], box.Upper[i] = -1/math.Sqrt(v), 1/math.Sqrt(v)
		}
	}
	return box
}

// decay returns the rate of the slowest mode when every input follows the gain.
func decay(local riccati.Problem, gain *mat.Dense) float64 {
	var loop mat.Dense
	loop.Mul(local.Inputs, gain)
	loop.Add(&loop, local.A)
	return math.Abs(linalg.SpectrumOf(&loop).Abscissa)
}
