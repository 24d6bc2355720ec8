// Package basis is for callers of package solver with a nonlinear plant. It has the sets of functions from which a value function
// and its policies are built.
package basis

import "gonum.org/v1/gonum/diff/fd"

// Basis is an ordered set of smooth functions of the state. Every function
// must be zero at the origin. Methods must not modify or retain x.
type Basis interface {
	// Terms returns one distinct name per function.
	Terms() []string
	// Eval stores the value of function k at x in dst[k].
	Eval(dst, x []float64)
	// Grad stores the derivative of function k with respect to x[i] in
	// dst[k*len(x)+i].
	Grad(dst, x []float64)
}

// Func is one named basis function.
type Func struct {
	Name  string
	Value func(x []float64) float64
	// Gradient stores the gradient at x in dst. If it is nil, central
	// differences are used, which suits states of order one.
	Gradient func(dst, x []float64)
}

// Funcs is a Basis made of the caller's own functions.
type Funcs []Func

// Terms implements Basis.
func (fs Funcs) Terms() []string {
	names := make([]string, len(fs))
	for k, f := range fs {
		names[k] = f.Name
	}
	return names
}

// Eval implements Basis.
func (fs Funcs) Eval(dst, x []float64) {
	for k, f := range fs {
		dst[k] = f.Value(x)
	}
}

// Grad implements Basis.
func (fs Funcs) Grad(dst, x []float64) {
	n := len(x)
	for k, f := range fs {
		row := dst[k*n : (k+1)*n]
		if f.Gradient != nil {
			f.Gradient(row, x)
		} else {
			fd.Gradient(row, f.Value, x, &fd.Settings{Formula: fd.Central})
		}
	}
}
