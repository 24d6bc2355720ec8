// Package sim is for callers who give samples or a nonlinear model from Go. It describes input-affine plants, and integrates
// them offline.
package sim

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Plant is the system ẋ = f(x) + g(x)u + k(x)w.
//
// F, G and K must set every element of dst and must not modify x.
type Plant struct {
	States, Controls, Disturbances int

	// F stores f(x) in dst.
	F func(dst, x []float64)
	// G stores g(x) in dst by rows: one row of Controls elements per state.
	G func(dst, x []float64)
	// K stores k(x) likewise. It may be nil if there are no disturbances.
	K func(dst, x []float64)

	// LinearForm says that f is linear, and g and k constant, by the way that they
	// are written. No sample of states could show that, so only such a plant gets a
	// guarantee beyond its region.
	LinearForm bool
}

// Linear returns the plant ẋ = Ax + Bu + Kw. It copies the matrices.
// A nil k gives a plant with no disturbance.
func Linear(a, b, k mat.Matrix) (*Plant, error) {
	if a == nil || b == nil {
		return nil, errors.New("a linear plant needs A and B")
	}
	n, columns := a.Dims()
	rows, m := b.Dims()
	if n == 0 || columns != n || rows != n {
		return nil, fmt.Errorf("the sizes do not agree: A is %d×%d and B is %d×%d", n, columns, rows, m)
	}
	drift := mat.DenseCopyOf(a)
	p := &Plant{States: n, Controls: m, LinearForm: true, G: constantGain(b), F: func(dst, x []float64) {
		for i := range dst {
			dst[i] = floats.Dot(drift.RawRowView(i), x)
		}
	}}
	if k != nil {
		rows, p.Disturbances = k.Dims()
		if rows != n {
			return nil, fmt.Errorf("the sizes do not agree: A has %d rows and K has %d", n, rows)
		}
		p.K = constantGain(k)
	}
	return p, nil
}

func constantGain(m mat.Matrix) func(dst, x []float64) {
	data := mat.DenseCopyOf(m).RawMatrix().Data
	return func(dst, _ []float64) { copy(dst, data) }
}

// Validate reports whether the plant's sizes and functions are all there.
func (p *Plant) Validate() error {
	if p == nil || p.States < 1 || p.Controls < 1 || p.Disturbances < 0 {
		return errors.New("a plant needs at least one state and one control")
	}
	if p.F == nil || p.G == nil || (p.K == nil && p.Disturbances > 0) {
		return errors.New("the plant lacks one of its functions F, G and K")
	}
	return nil
}

// Dynamics returns a function that stores f(x) + g(x)u + k(x)w in dst.
// The function holds scratch space and is not safe for concurrent use.
func (p *Plant) Dynamics() func(dst, x, u, w []float64) {
	m, q := p.Controls, p.Disturbances
	g, k := make([]float64, p.States*m), make([]float64, p.States*q)
	return func(dst, x, u, w []float64) {
		p.F(dst, x)
		p.G(g, x)
		if q > 0 {
			p.K(k, x)
		}
		for i := range dst {
			dst[i] += floats.Dot(g[i*m:(i+1)*m], u) + floats.Dot(k[i*q:(i+1)*q], w)
		}
	}
}
