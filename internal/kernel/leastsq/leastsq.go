// Package leastsq minimises a sum of squares within bounds, by Levenberg and Marquardt's method.
// gonum's optimize has no method that uses the residuals.
package leastsq

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

const (
	// nudge is the change in a variable from which its slopes are taken.
	nudge = 1e-5
	// longestStep is the most that a variable moves at once. Variables should be logarithms, or of that scale.
	longestStep = 1.5
)

// Problem is the residuals of some variables, each between two bounds.
type Problem struct {
	// Residuals returns a new slice, of the same length each time.
	Residuals func(x []float64) []float64
	// Nudged, if it is not nil, takes its place for slopes. It is asked only close to the x that Residuals was given last.
	Nudged       func(x []float64) []float64
	Lower, Upper []float64
}

// Settings ends a search. Both fields must be positive.
type Settings struct {
	MaxIterations int
	// Tolerance is the share of the sum below which a step's gain ends the search.
	Tolerance float64
}

// Minimize returns the variables at the end of a descent from start. It ends early once ctx does.
func Minimize(ctx context.Context, p Problem, start []float64, s Settings) []float64 {
	x, damping := p.within(slices.Clone(start)), 1e-3
	r := p.Residuals(x)
	if p.Nudged == nil {
		p.Nudged = p.Residuals
	}
	sum := floats.Dot(r, r)
	for k := 0; k < s.MaxIterations && ctx.Err() == nil && sum < math.Inf(1); k++ {
		normal, slope := p.linearise(x, r)
		before := sum
		for ; sum == before && damping < 1e5; damping *= 8 {
			step := solve(normal, slope, damping)
			if size := floats.Norm(step, math.Inf(1)); step == nil || size > longestStep {
				continue
			}
			next := p.within(floats.AddTo(step, step, x))
			if moved := p.Residuals(next); floats.Dot(moved, moved) < sum {
				x, r, sum, damping = next, moved, floats.Dot(moved, moved), max(damping/64, 1e-11)
			}
		}
		if before-sum <= s.Tolerance*sum {
			break
		}
	}
	return x
}

func (p Problem) within(x []float64) []float64 {
	for i := range x {
		x[i] = max(p.Lower[i], min(x[i], p.Upper[i]))
	}
	return x
}

// linearise returns JᵀJ and Jᵀr. A variable that presses on its bound is left out of both.
func (p Problem) linearise(x, r []float64) (normal *mat.SymDense, slope []float64) {
	normal, slope = mat.NewSymDense(len(x), nil), make([]float64, len(x))
	columns := make([][]float64, len(x))
	for i := range x {
		moved := slices.Clone(x)
		moved[i] += nudge
		column := p.Nudged(moved)
		floats.Sub(column, r)
		floats.Scale(1/nudge, column)
		g := floats.Dot(column, r)
		if math.IsNaN(g-g) || g > 0 && x[i] <= p.Lower[i] || g < 0 && x[i] >= p.Upper[i] {
			continue
		}
		columns[i], slope[i] = column, g
		for j, other := range columns[:i+1] {
			if other != nil {
				normal.SetSym(j, i, floats.Dot(column, other))
			}
		}
	}
	return normal, slope
}

// solve returns the damped step, or nil. A variable with little effect is damped by its slope too,
// or its leaps would hold the others back.
func solve(normal *mat.SymDense, slope []float64, damping float64) []float64 {
	n := len(slope)
	damped, step := mat.NewSymDense(n, slices.Clone(normal.RawSymmetric().Data)), make([]float64, n)
	for i, g := range slope {
		damped.SetSym(i, i, (1+damping)*normal.At(i, i)+math.Abs(g)*min(1, 1e3*damping)/longestStep+1e-14*normal.Trace()+1e-300)
		step[i] = -g
	}
	var chol mat.Cholesky
	if v := mat.NewVecDense(n, step); !chol.Factorize(damped) || !linalg.Usable(chol.SolveVecTo(v, v)) || !linalg.Finite(step) {
		return nil
	}
	return step
}
