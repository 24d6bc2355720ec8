package game

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/kernel/linalg"
)

// LinearBases reports whether V is quadratic and the policies are linear.
func (g *Game) LinearBases() bool {
	return HasDegree(g.Critic, 2) && HasDegree(g.Actor, 1) && (g.Nw == 0 || HasDegree(g.Disturbance, 1))
}

func HasDegree(b basis.Basis, degree int) bool {
	p, ok := b.(*basis.Polynomial)
	if !ok {
		return false
	}
	_, highest := p.DegreeRange()
	return highest == degree
}

// Tabulate returns each term of b as a column of its values at the points.
func Tabulate(b basis.Basis, points [][]float64) linalg.Columns {
	values := make([]float64, len(b.Terms()))
	c := linalg.NewColumns(len(points), len(values))
	for i, x := range points {
		b.Eval(values, x)
		c.SetRow(i, values)
	}
	return c
}

// Spans reports whether b has every monomial of degree 1 or 2 in n states.
func Spans(b basis.Basis, n, degree int) bool {
	return len(TermsOfDegree(b, degree)) == map[int]int{1: n, 2: n * (n + 1) / 2}[degree]
}

// SpansLinear reports whether the bases can hold the linear design exactly.
func (g *Game) SpansLinear() bool {
	return Spans(g.Critic, g.Nx, 2) && Spans(g.Actor, g.Nx, 1) && (g.Nw == 0 || Spans(g.Disturbance, g.Nx, 1))
}

// Monomials returns b's terms, or nil if it is not polynomial.
func Monomials(b basis.Basis) []basis.Monomial {
	if p, ok := b.(*basis.Polynomial); ok {
		return p.Monomials()
	}
	return nil
}

// TermsOfDegree returns the indices of b's monomials of one degree.
func TermsOfDegree(b basis.Basis, degree int) (indices []int) {
	for k, m := range Monomials(b) {
		if len(m) == degree {
			indices = append(indices, k)
		}
	}
	return indices
}

// homogeneous reports whether every row of weights uses only b's monomials of
// one degree.
func homogeneous(b basis.Basis, degree int, rows ...[]float64) bool {
	terms := Monomials(b)
	for k, m := range terms {
		if len(m) != degree && slices.ContainsFunc(rows, func(row []float64) bool { return row[k] != 0 }) {
			return false
		}
	}
	return terms != nil
}

// QuadraticWeights returns the critic's weights for V = xᵀpx, as far as it has
// the terms.
func (g *Game) QuadraticWeights(p mat.Matrix) []float64 {
	weights := make([]float64, g.Nc)
	for k, m := range Monomials(g.Critic) {
		if len(m) == 2 {
			weights[k] = p.At(m[0], m[1])
			if m[0] != m[1] {
				weights[k] *= 2
			}
		}
	}
	return weights
}

// LinearWeights returns the weights for V = xᵀpx and (u, w) = gain·x, as far as
// the bases have the terms.
func (g *Game) LinearWeights(p, gain mat.Matrix) Weights {
	w := g.Complete(Weights{Critic: g.QuadraticWeights(p)})
	for j, row := range slices.Concat(w.Actor, w.Disturbance) {
		for k, m := range Monomials(g.PolicyBasis(j)) {
			if len(m) == 1 {
				row[k] = gain.At(j, m[0])
			}
		}
	}
	return w
}

// PolicyBasis returns the basis of input j of (u, w).
func (g *Game) PolicyBasis(j int) basis.Basis {
	if j < g.Nu {
		return g.Actor
	}
	return g.Disturbance
}

// CriticCurvature returns the P of V ≈ xᵀPx at the origin.
func CriticCurvature(g *Game, critic, scale []float64) *mat.SymDense {
	p := mat.NewSymDense(g.Nx, nil)
	if terms := Monomials(g.Critic); terms != nil {
		for _, k := range TermsOfDegree(g.Critic, 2) {
			if i, j := terms[k][0], terms[k][1]; i == j {
				p.SetSym(i, i, critic[k])
			} else {
				p.SetSym(i, j, critic[k]/2)
			}
		}
		return p
	}
	grad, x := make([]float64, g.Nc*g.Nx), make([]float64, g.Nx)
	for j := range g.Nx {
		for _, h := range []float64{0x1p-16 * scale[j], -0x1p-16 * scale[j]} {
			x[j] = h
			g.Critic.Grad(grad, x)
			for i := j; i < g.Nx; i++ {
				sum := p.At(i, j)
				for k, c := range critic {
					sum += c * grad[k*g.Nx+i] / (4 * h)
				}
				p.SetSym(i, j, sum)
			}
		}
		x[j] = 0
	}
	return p
}

// LocalGain returns the Jacobian of (u, w) at the origin.
func LocalGain(c *Controller) *mat.Dense {
	g := c.game
	gain := mat.NewDense(g.Nu+g.Nw, g.Nx, nil)
	fill := func(b basis.Basis, rows [][]float64, first int) {
		grad := make([]float64, len(b.Terms())*g.Nx)
		b.Grad(grad, make([]float64, g.Nx))
		for j, row := range rows {
			for k, w := range row {
				floats.AddScaled(gain.RawRowView(first+j), w, grad[k*g.Nx:(k+1)*g.Nx])
			}
		}
	}
	fill(g.Actor, c.Actor, 0)
	fill(g.Disturbance, c.Disturbance, g.Nu)
	return gain
}

// LinearController returns the controller with V = xᵀpx and (u, w) = gain·x, for
// g's cost and the default bases.
func (g *Game) LinearController(p, gain mat.Matrix) *Controller {
	plain := *g
	// The states are valid and few enough, so these bases exist.
	plain.Critic, _ = basis.Degrees(g.States, 2)
	plain.Actor, _ = basis.Degrees(g.States, 1)
	plain.Disturbance = plain.Actor
	plain.Nc, plain.Na, plain.Nd = g.Nx*(g.Nx+1)/2, g.Nx, g.Nx
	return &Controller{plain.LinearWeights(p, gain), &plain}
}
