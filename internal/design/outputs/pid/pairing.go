package pid

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/kernel/lti"
)

// pairings lists the ways to give each output a control whose relative gains are nearest to 1:
// at rest, and a third and two thirds of the way up the grid. The last is the nearest at rest that slow loops can hold.
// If the user has fixed one, that is all.
func (b *Blocks) pairings(t *shape.Task) (all [][]int) {
	if b.plan(0).Control >= 0 {
		all = make([][]int, 1)
		for _, plan := range b.Plans {
			all[0] = append(all[0], plan.Control)
		}
		return all
	}
	for third := range 4 {
		g := t.Nominal[third%3*len(t.Angles)/3]
		adjoint := lti.NewMatrix(g.Columns, g.Rows)
		for k, v := range g.Data {
			adjoint.Row(k % g.Columns)[k/g.Columns] = cmplx.Conj(v)
		}
		inverse := adjoint.Mul(g.Mul(adjoint).Inverse())
		var best []int
		least := math.Inf(1)
		var extend func(chosen []int, cost float64)
		extend = func(chosen []int, cost float64) {
			i := len(chosen)
			if i == g.Rows && (third < 3 || holdsSlowly(g, chosen)) {
				best, least = slices.Clone(chosen), cost
			}
			for j := 0; i < g.Rows && j < g.Columns; j++ {
				// The logarithm counts a relative gain of the wrong sign heavily.
				if more := cost + cmplx.Abs(cmplx.Log(g.At(i, j)*inverse.At(j, i))); more < least && !slices.Contains(chosen, j) {
					extend(append(chosen, j), more)
				}
			}
		}
		extend(nil, 0)
		if best != nil && !slices.ContainsFunc(all, func(known []int) bool { return slices.Equal(known, best) }) {
			all = append(all, best)
		}
	}
	return all
}

// holdsSlowly reports whether equally slow integral loops on a pairing are safe: Morari's integral controllability, with a
// margin. Their S peaks at 1/cos φ or more, where φ is the phase of an eigenvalue of the gain at rest over its paired elements.
func holdsSlowly(g lti.Matrix, controls []int) bool {
	loop := mat.NewDense(g.Rows, g.Rows, nil)
	loop.Apply(func(i, k int, _ float64) float64 { return real(g.At(i, controls[k]) / g.At(k, controls[k])) }, loop)
	return !slices.ContainsFunc(lti.System{A: loop}.Poles(), func(v complex128) bool { return !(2*real(v) > cmplx.Abs(v)) })
}
