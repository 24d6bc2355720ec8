// Package truncate lowers the order of a continuous linear system, by balancing.
package truncate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// Split returns the part of s whose poles are left of an edge, and the part with the
// others. The first has the direct term. A part that has no poles is nil, and both
// are if the two cannot be told apart.
func Split(s lti.System, edge float64) (left, right *lti.System) {
	n, m, p := s.Dims()
	unit := lti.Balancing(s.A)
	a := lti.Rescaled(s.A, unit, unit)
	basis, counts := mat.NewDense(n, n, nil), [2]int{}
	for side, sign := range []float64{1, -1} {
		shifted := lti.Sum(a, -edge, lti.Identity(n))
		shifted.Scale(sign, shifted)
		schur := linalg.NewSchur(shifted)
		if schur == nil {
			return nil, nil
		}
		z, count := schur.StableSubspace()
		counts[side] = count
		if count < 0 || counts[0]+counts[1] > n {
			return nil, nil
		}
		if count > 0 {
			lti.Place(basis, 0, side*counts[0], lti.Block(z, 0, 0, n, count))
		}
	}
	var inverse mat.Dense
	if counts[0]+counts[1] != n || inverse.Inverse(basis) != nil {
		return nil, nil
	}
	a = lti.Product(&inverse, a, basis)
	b, c := lti.Product(&inverse, lti.Rescaled(s.B, unit, nil)), lti.Product(lti.Rescaled(s.C, nil, unit), basis)
	part := func(first, count int, d *mat.Dense) *lti.System {
		if count == 0 {
			return nil
		}
		return &lti.System{A: mat.DenseCopyOf(lti.Block(a, first, first, count, count)),
			B: mat.DenseCopyOf(lti.Block(b, first, 0, count, m)), C: mat.DenseCopyOf(lti.Block(c, 0, first, p, count)), D: d}
	}
	return part(0, counts[0], s.D), part(counts[0], counts[1], mat.NewDense(p, m, nil))
}

// Balanced is a stable system whose states are in order of how much they matter.
type Balanced struct {
	lti.System
	// Values has the Hankel singular value of each state.
	Values []float64
	// rest has the modes that Reduce set aside, or is nil.
	rest *lti.System
}

// Reduce balances the modes of s that are left of an edge, or returns nil. Drop and Keep leave the others as they are.
func Reduce(s lti.System, edge, share float64) *Balanced {
	stable, rest := Split(s, edge)
	if stable == nil {
		return nil
	}
	b := Balance(*stable, share)
	if b != nil {
		b.rest = rest
	}
	return b
}

// whole returns a smaller system, with any modes that were set aside.
func (b *Balanced) whole(small lti.System) lti.System {
	if b.rest == nil {
		return small
	}
	return lti.Parallel(*b.rest, small).Driven()
}

// root returns an L for which LLᵀ solves aᵀx + xa + cᵀc = 0, or nil.
func root(a, c mat.Matrix) *mat.Dense {
	schur := linalg.NewSchur(a)
	if schur == nil {
		return nil
	}
	n, _ := a.Dims()
	x := schur.Lyapunov(lti.Product(c.T(), c))
	var eigen mat.EigenSym
	size := linalg.Largest(x)
	x.Scale(1/size, x)
	if !linalg.InRange(x) || !eigen.Factorize(mat.NewSymDense(n, x.RawMatrix().Data), true) {
		return nil
	}
	var l mat.Dense
	eigen.VectorsTo(&l)
	values := eigen.Values(nil)
	l.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(max(values[j], 0)*size) }, &l)
	return &l
}

// Balance returns a stable system without the states whose values are below a share
// of the largest. It returns nil if there are no others.
func Balance(s lti.System, share float64) *Balanced {
	seen, driven := root(s.A, s.C), root(s.A.T(), s.B.T())
	var svd mat.SVD
	if seen == nil || driven == nil || !svd.Factorize(lti.Product(seen.T(), driven), mat.SVDThin) || svd.Rank(share) == 0 {
		return nil
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	n, _, _ := s.Dims()
	values := svd.Values(nil)[:svd.Rank(share)]
	weights := make([]float64, len(values))
	for k, value := range values {
		weights[k] = 1 / math.Sqrt(value)
	}
	into := lti.Product(seen, lti.Rescaled(lti.Block(&u, 0, 0, n, len(values)), nil, weights)).T()
	from := lti.Product(driven, lti.Rescaled(lti.Block(&v, 0, 0, n, len(values)), nil, weights))
	return &Balanced{
		System: lti.System{A: lti.Product(into, s.A, from), B: lti.Product(into, s.B), C: lti.Product(s.C, from), D: s.D},
		Values: values,
	}
}

// Drop returns the system with at most so many states, and the same direct term.
func (b *Balanced) Drop(order int) lti.System {
	return b.whole(b.Keeping(lti.Span(0, min(order, len(b.Values)))))
}

// Keep returns the system with so many states, which may be none. The rest are taken
// to settle at once, which keeps the gain at rest.
func (b *Balanced) Keep(order int) lti.System {
	n, m, p := b.Dims()
	if order >= n {
		return b.whole(b.System)
	}
	// Eliminating the last states of [A B; C D] leaves the smaller system's.
	joined, kept := mat.NewDense(n+p, n+m, nil), slices.Concat(lti.Span(0, order), lti.Span(n, n+p))
	lti.Place(joined, 0, 0, b.A)
	lti.Place(joined, 0, n, b.B)
	lti.Place(joined, n, 0, b.C)
	lti.Place(joined, n, n, b.D)
	rows, columns := lti.Selection(kept, n+p), lti.Selection(slices.Concat(lti.Span(0, order), lti.Span(n, n+m)), n+m).T()
	var settled mat.Dense
	driven := lti.Product(lti.Block(joined, order, 0, n-order, n+m), columns)
	if !linalg.Usable(settled.Solve(lti.Block(joined, order, order, n-order, n-order), driven)) {
		return b.whole(b.System)
	}
	small := lti.Sum(lti.Product(rows, joined, columns), -1, lti.Product(rows, lti.Block(joined, 0, order, n+p, n-order), &settled))
	part := func(i, j, height, width int) *mat.Dense {
		return mat.DenseCopyOf(lti.Block(small, i, j, height, width))
	}
	if order == 0 {
		s := lti.Static(small)
		s.A.Set(0, 0, -1)
		return b.whole(s)
	}
	return b.whole(lti.System{
		A: part(0, 0, order, order),
		B: part(0, order, order, m),
		C: part(order, 0, p, order),
		D: part(order, order, p, m),
	})
}
