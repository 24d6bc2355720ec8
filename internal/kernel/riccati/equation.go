// Package riccati solves the game Riccati equation
//
//	AᵀP + PA + Q − P(BR⁻¹Bᵀ − KKᵀ/γ²)P = 0
//
// with an estimate of the error, or establishes that it has no stabilising
// semidefinite solution. It also supplies Newton's step, which is a Lyapunov
// equation. Residuals are always taken in extended precision, and so is
// everything else when float64 cannot settle the matter.
package riccati

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/wide"
)

// Problem is the plant ẋ = A·x + Inputs·(u, w) with the cost xᵀQx + uᵀRu − γ²wᵀw.
// R's size is the number of controls.
type Problem struct {
	A, Inputs *mat.Dense
	Q, R      mat.Symmetric
	// Gamma may be infinite. It is unused with no disturbances.
	Gamma float64
}

// At returns the same problem at another level.
func (p Problem) At(gamma float64) Problem {
	p.Gamma = gamma
	return p
}

// Equation is a Problem in states that are scaled to balance it.
type Equation struct {
	n, controls int
	// unit holds the size of each scaled state, a power of two.
	unit         []float64
	a, inputs, q *wide.Matrix
	// pull is −W⁻¹·inputsᵀ for W = diag(R, −γ²I), so that the gain is pull·P.
	pull *wide.Matrix
	// stiff is set once float64 has proved too coarse.
	stiff bool
}

// New returns nil if the problem's numbers overflow.
func New(p Problem) *Equation {
	n, inputs := p.Inputs.Dims()
	m := p.R.SymmetricDim()
	weight, acting := mat.NewDense(inputs, inputs, nil), mat.DenseCopyOf(p.Inputs.T())
	weight.Copy(p.R)
	for j := m; j < inputs; j++ {
		weight.Set(j, j, -p.Gamma*p.Gamma)
		if math.IsInf(p.Gamma, 1) {
			weight.Set(j, j, -1)
			clear(acting.RawRowView(j))
		}
	}
	pull, _ := wide.From(weight).Solve(wide.From(acting).Scaled(-1))
	if pull == nil {
		return nil
	}
	var s mat.Dense
	s.Mul(p.Inputs, mat.DenseCopyOf(pull))
	if !(linalg.Largest(p.A)+linalg.Largest(&s)+linalg.Largest(p.Q) < 1e290) {
		return nil
	}
	e := &Equation{n: n, controls: m, unit: balance(p.A, &s, p.Q)}
	e.a, e.inputs, e.q = wide.From(e.rescale(p.A, -1, 1)), wide.From(e.rescale(p.Inputs, -1, 0)), wide.From(e.rescale(p.Q, 1, 1))
	e.pull = pull.Mul(wide.From(e.rescale(wide.Identity(n), -1, 0)))
	return e
}

// rescale multiplies a's rows and columns by powers, −1 to 1, of the units.
func (e *Equation) rescale(a mat.Matrix, rows, columns int) *mat.Dense {
	by := func(v float64, i, power int) float64 {
		switch power {
		case 1:
			return v * e.unit[i]
		case -1:
			return v / e.unit[i]
		}
		return v
	}
	var out mat.Dense
	out.Apply(func(i, j int, v float64) float64 { return by(by(v, i, rows), j, columns) }, a)
	return &out
}

// Unit returns a size for each state at which the equation is well scaled.
func (e *Equation) Unit() []float64 { return e.unit }

func (e *Equation) hamiltonian() *wide.Matrix {
	return wide.Blocks(e.a, e.inputs.Mul(e.pull), e.q.Scaled(-1), e.a.Transpose().Scaled(-1))
}
