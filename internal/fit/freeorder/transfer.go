package freeorder

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// Transfer is one output's model: A·y = Σ B·u + (C/D)·e + a constant, for white e. The
// noise has a model of its own, so that a drift need not be put down to the plant.
type Transfer struct {
	// A, C and D are monic. Each input's B acts one row late, and Delay rows more.
	A, C, D poly.Poly
	B       []poly.Poly
	Delay   []int
}

// Order returns the number of poles.
func (t Transfer) Order() int { return len(t.A) - 1 }

// weights counts the numbers that are fitted.
func (t Transfer) weights() int { return t.Order() + len(t.B)*len(t.B[0]) + len(t.C) + len(t.D) - 2 }

// strain is the penalty, in twice the log likelihood, of a prior that knows nothing of the
// size of input j's weights. It breaks ties between delays: a wrong one can fit as well, but
// only by large weights that cancel.
func (t Transfer) strain(j int) float64 {
	return 2 * float64(len(t.B[j])) * math.Log(linalg.Norm(t.B[j])+1e-100)
}

// moved returns t after a step. Each polynomial's part of the step weighs the powers
// of a difference, whose columns stay apart when the rows are close together.
func (t Transfer) moved(step []float64) Transfer {
	move := func(p poly.Poly, fixed int) poly.Poly {
		out, power := slices.Clone(p), poly.Poly{1}
		for range len(p) - fixed {
			floats.AddScaled(out[fixed:][:len(power)], step[0], power)
			power, step = power.Times(poly.Poly{1, -1}), step[1:]
		}
		return out
	}
	next := Transfer{A: move(t.A, 1), Delay: t.Delay}
	for _, b := range t.B {
		next.B = append(next.B, move(b, 0))
	}
	next.C = move(t.C, 1).Within(longestMemory)
	next.D = move(t.D, 1)
	return next
}

// imbalance returns A·y − Σ B·u for a run of the output and then the inputs.
func (t Transfer) imbalance(run linalg.Columns) []float64 {
	v := make([]float64, len(run[0]))
	t.A.Apply(v, 1, run[0], 0)
	for j, b := range t.B {
		b.Apply(v, -1, run[1+j], 1+t.Delay[j])
	}
	return v
}

// whiten returns a signal, so many rows late, filtered by D/C.
func (t Transfer) whiten(x []float64, late int) []float64 {
	out := make([]float64, len(x))
	t.D.Apply(out, 1, x, late)
	t.C.Divide(out)
	return out
}

// nuisance is an orthonormal basis of what a run's unknown start and offset add to
// its errors. A vector that has died away is cut short.
type nuisance [][]float64

// newNuisance returns the basis for so many rows, of errors that are filtered by 1/c.
func newNuisance(c poly.Poly, rows int) (basis nuisance) {
	add := func(v []float64) {
		size := linalg.Norm(v)
		basis.remove(v)
		if rest := linalg.Norm(v); rest > 1e-9*size {
			floats.Scale(1/rest, v)
			basis = append(basis, v)
		}
	}
	length := rows
	if rate := -lti.Growth(c.RootsNearOne()); rate > 0 {
		length = min(rows, 2*len(c)+int(min(40/rate, 1e9)))
	}
	free := make([]float64, length)
	free[0] = 1
	c.Divide(free)
	for range len(c) - 1 {
		add(slices.Clone(free))
		difference(free)
	}
	add(slices.Repeat([]float64{1}, rows))
	return basis
}

// remove takes the basis's part out of v.
func (basis nuisance) remove(v []float64) {
	for _, q := range basis {
		floats.AddScaled(v[:len(q)], -floats.Dot(q, v[:len(q)]), q)
	}
}

// difference replaces each value by its change from the one before.
func difference(v []float64) {
	for i := len(v) - 1; i > 0; i-- {
		v[i] -= v[i-1]
	}
}

// errors returns a run's errors in predicting one row ahead, which are zero for the
// first skip rows, and the basis that was taken out of the rest.
func (t Transfer) errors(run linalg.Columns, skip int) ([]float64, nuisance) {
	e, basis := t.whiten(t.imbalance(run), 0), newNuisance(t.C, len(run[0])-skip)
	clear(e[:skip])
	basis.remove(e[skip:])
	return e, basis
}

// slopes returns the derivatives of a run's errors by a step, and then the errors.
func (t Transfer) slopes(run linalg.Columns, skip int) (columns linalg.Columns) {
	e, basis := t.errors(run, skip)
	add := func(sign float64, signal []float64, count int) {
		for range count {
			column := floats.ScaleTo(make([]float64, len(signal)-skip), sign, signal[skip:])
			basis.remove(column)
			columns = append(columns, column)
			difference(signal)
		}
	}
	add(1, t.whiten(run[0], 1), t.Order())
	for j, b := range t.B {
		add(-1, t.whiten(run[1+j], 1+t.Delay[j]), len(b))
	}
	plain := Transfer{C: t.C, D: poly.Poly{1}}
	add(-1, plain.whiten(e, 1), len(t.C)-1)
	if len(t.D) > 1 {
		add(1, plain.whiten(t.imbalance(run), 1), len(t.D)-1)
	}
	return append(columns, e[skip:])
}

// system returns the response to the first so many inputs, without their delays.
func (t Transfer) system(inputs int) lti.System {
	// In powers of z, both have a term for each of B's, and A one more.
	var numerators []poly.Poly
	for _, b := range t.B[:inputs] {
		numerators = append(numerators, b.Shifted())
	}
	s := poly.Realise(append(slices.Clone(t.A), make([]float64, len(t.B[0])-t.Order())...).Shifted(), numerators...)
	s.A.Add(s.A, lti.Identity(len(t.B[0])))
	return s
}

// credible reports false for a model that owes part of its gain to a zero slower than
// the log, or that has an unstable pole which a zero all but cancels. A drift or an
// offset gives such modes. They predict well, and would ruin a design.
func (t Transfer) credible(rows int) bool {
	for _, pole := range t.A.RootsNearOne() {
		driven := cmplx.Abs(pole) <= 1
		for _, b := range t.B {
			driven = driven || !slices.ContainsFunc(b.RootsNearOne(), func(zero complex128) bool {
				return cmplx.Abs(zero-pole) < cancelled*cmplx.Abs(pole-1)
			})
		}
		if !driven {
			return false
		}
	}
	return slices.ContainsFunc(t.B, func(b poly.Poly) bool {
		return !slices.ContainsFunc(b.RootsNearOne(),
			func(zero complex128) bool { return cmplx.Abs(zero-1)*float64(rows) < slowestZero })
	})
}
