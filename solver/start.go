package solver

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/linalg"
)

// starts lists the starts in the order in which they are tried.
func (d *design) starts() (starts []Start) {
	if d.settings.Initial != nil {
		starts = append(starts, StartInitial)
	}
	switch {
	case d.settings.Start != StartAuto:
		return append(starts, d.settings.Start)
	case linalg.SpectrumOf(d.local.a).Stable():
		starts = append(starts, StartZero, StartRiccati)
	default:
		starts = append(starts, StartRiccati, StartZero)
	}
	if !d.linear {
		starts = append(starts, StartHighGain)
	}
	return starts
}

// startWeights returns the weights of a start, given the Riccati solution p.
func (d *design) startWeights(g *game, start Start, p *mat.Dense) Weights {
	var w Weights
	switch start {
	case StartInitial:
		w = *d.settings.Initial
	case StartRiccati, StartHighGain:
		values := make([]float64, len(d.points))
		for k, x := range d.points {
			values[k] = quadraticForm(p, x)
		}
		if start == StartHighGain {
			floats.Scale(4, values)
		}
		w.Critic = linalg.Solve(tabulate(g.Critic, d.points), values).Solutions[0]
	}
	if w.Critic != nil {
		gain := d.local.gain(g, criticCurvature(g, w.Critic, d.box.scale()))
		derived := fitPolicies(g, d.points, func(x []float64) []float64 {
			var v mat.VecDense
			v.MulVec(gain, mat.NewVecDense(g.n, x))
			return v.RawVector().Data
		})
		if w.Actor == nil {
			w.Actor = derived.Actor
		}
		if w.Disturbance == nil {
			w.Disturbance = derived.Disturbance
		}
	}
	return g.complete(w)
}

// fitPolicies fits the policy bases to the function (u, w) at the points.
func fitPolicies(g *game, points [][]float64, policy func(x []float64) []float64) (w Weights) {
	targets := linalg.NewColumns(len(points), g.m+g.q)
	for i, x := range points {
		targets.SetRow(i, policy(x))
	}
	w.Actor = linalg.Solve(tabulate(g.Actor, points), targets[:g.m]...).Solutions
	if g.q > 0 {
		w.Disturbance = linalg.Solve(tabulate(g.Disturbance, points), targets[g.m:]...).Solutions
	}
	return w
}

// tabulate returns each term of b as a column of its values at the points.
func tabulate(b basis.Basis, points [][]float64) linalg.Columns {
	values := make([]float64, len(b.Terms()))
	c := linalg.NewColumns(len(points), len(values))
	for i, x := range points {
		b.Eval(values, x)
		c.SetRow(i, values)
	}
	return c
}
