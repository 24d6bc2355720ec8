package solver

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// starts lists the starts in the order in which they are tried.
func (d *design) starts() (starts []Start) {
	if d.settings.Initial != nil {
		starts = append(starts, StartInitial)
	}
	switch {
	case d.settings.Start != StartAuto:
		return append(starts, d.settings.Start)
	case spectrumOf(d.local.a).stable():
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
		w.Critic = solveLeastSquares(tabulate(g.Critic, d.points), values).solutions[0]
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
	targets := newColumns(len(points), g.m+g.q)
	for i, x := range points {
		targets.setRow(i, policy(x))
	}
	w.Actor = solveLeastSquares(tabulate(g.Actor, points), targets[:g.m]...).solutions
	if g.q > 0 {
		w.Disturbance = solveLeastSquares(tabulate(g.Disturbance, points), targets[g.m:]...).solutions
	}
	return w
}
