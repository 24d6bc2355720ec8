package freeorder

import (
	"context"
	"math/cmplx"
	"slices"

	"alphapi/internal/kernel/poly"
)

// demote hands the modes that the inputs barely drive over to the noise, unless held-out
// rows clearly say otherwise. Such a mode fits a drift or a periodic disturbance, and the
// log says too little of its zeros for a design.
func (o output) demote(ctx context.Context, f fitted) fitted {
	for {
		var starts []func() Transfer
		for _, pole := range f.A.RootsNearOne() {
			if t, ok := f.without(pole); ok && imag(pole) >= 0 {
				starts = append(starts, func() Transfer { return t })
			}
		}
		if starts == nil {
			return f
		}
		simpler := o.bestOf(ctx, starts)
		if f.beats(simpler) {
			return f
		}
		f = simpler
	}
}

// without returns t with a pole, or its pair, moved from the plant to the noise. It reports
// false unless each input has a zero that nearly cancels it.
func (t Transfer) without(pole complex128) (Transfer, bool) {
	remove := func(p poly.Poly) (poly.Poly, bool) {
		roots := p.RootsNearOne()
		k := slices.IndexFunc(roots, func(root complex128) bool {
			return (imag(root) == 0) == (imag(pole) == 0) && cmplx.Abs(root-pole) <= barelyDriven*cmplx.Abs(pole-1)
		})
		if k < 0 || len(roots) != len(p)-1 {
			return p, false
		}
		gone := roots[k]
		roots = slices.DeleteFunc(roots, func(root complex128) bool { return root == gone || root == cmplx.Conj(gone) })
		return poly.FromRoots(roots).Times(p[:1]), true
	}
	mode := poly.FromRoots([]complex128{pole})
	a, ok := remove(t.A)
	simpler := Transfer{A: a, C: t.C, D: t.D.Times(mode), Delay: t.Delay}
	ok = ok && len(a) > 1 && len(a) == len(t.A)-len(mode)+1
	for _, b := range t.B {
		rest, cancels := remove(b)
		simpler.B, ok = append(simpler.B, rest), ok && cancels && len(rest) == len(a)
	}
	return simpler, ok
}
