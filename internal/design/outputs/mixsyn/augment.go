package mixsyn

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/lti"
)

// easing regularises a problem. Either part can only raise γ.
type easing struct {
	// effort is a weight on KS, against the plant's gain at the bandwidth. It makes the problem nonsingular.
	effort float64
	// load is the size of a disturbance at the controls, in the inverse of that gain. It makes the controller move a marginal mode,
	// which it would otherwise cancel.
	load float64
}

// augment returns the generalised plant. With y = G(u + load·d), it measures e = r + y.
// Its disturbances are r and d, and its costs are W₁e, W₂u, W₃y and effort·u.
func (t *task) augment(e easing) generalised {
	n, m, p := t.model.Dims()
	effort, load := mat.NewDense(m, m, nil), mat.NewDense(m, m, nil)
	g := t.Plant.Sweep([]float64{t.bandwidth})[0]
	for j := range m {
		column := lti.NewMatrix(p, 1)
		for i := range p {
			column.Data[i] = g.At(i, j)
		}
		gain := column.Frobenius()
		if !(gain > 0) {
			gain = 1
		}
		effort.Set(j, j, e.effort*gain)
		load.Set(j, j, e.load/gain)
	}
	// The front takes (r, d, u) to (y, r, u).
	pick := func(first, count, of int) *mat.Dense { return lti.Selection(lti.Span(first, first+count), of) }
	var drive mat.Dense
	drive.Augment(mat.NewDense(m, p, nil), load)
	plant := t.model.Between(beside(&drive, lti.Identity(m)), nil)
	front := lti.System{A: plant.A, B: plant.B, C: above(plant.C, mat.NewDense(p+m, n, nil)),
		D: above(plant.D, pick(0, p, p+2*m), pick(p+m, m, p+2*m))}
	y, r, u := pick(0, p, 2*p+m), pick(p, p, 2*p+m), pick(2*p, m, 2*p+m)
	measured := lti.Sum(y, 1, r)
	all := slices.Concat(t.t, t.s, t.ks, slices.Repeat(diagonal{t.effortShape(e)}, m))
	weights := all.bilinear(t.Period).Between(above(y, measured, u, lti.Product(effort, u)), nil)
	states, _, _ := weights.Dims()
	weights.C = above(weights.C, mat.NewDense(p, states, nil))
	weights.D = above(weights.D, measured)
	out := generalised{System: lti.Series(front, weights).Driven(), controls: m, measured: p}
	if !t.stable {
		out.hidden = n
		for _, w := range t.t {
			out.hidden += len(w.poles)
		}
		states, _, _ = out.Dims()
		out.hidden = min(out.hidden, states)
	}
	return out
}

// The effort's weight rises with the square of the frequency from where an approximate delay lags by trustedLag radians, over a
// factor of rise. That takes the loop's gain away where the delay's states lose its phase.
const trustedLag, rise = 3, 10

// effortShape returns the effort's weight, which is 1 at rest.
func (t *task) effortShape(e easing) weight {
	if !t.approximate || e.effort == 0 {
		return weight{gain: 1}
	}
	corner := complex(-trustedLag/(t.Plant.LongestDelay()*t.Period), 0)
	return weight{rise * rise, []complex128{corner, corner}, []complex128{rise * corner, rise * corner}}
}

// above returns matrices one over another.
func above(first mat.Matrix, rest ...mat.Matrix) *mat.Dense {
	out := mat.DenseCopyOf(first)
	for _, next := range rest {
		var taller mat.Dense
		taller.Stack(out, next)
		out = &taller
	}
	return out
}

// beside returns two matrices side by side.
func beside(left, right mat.Matrix) *mat.Dense {
	var wider mat.Dense
	wider.Augment(left, right)
	return &wider
}
