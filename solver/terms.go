package solver

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/kernel/linalg"
)

// linearBases reports whether V is quadratic and the policies are linear.
func (g *game) linearBases() bool {
	return hasDegree(g.Critic, 2) && hasDegree(g.Actor, 1) && (g.q == 0 || hasDegree(g.Disturbance, 1))
}

func hasDegree(b basis.Basis, degree int) bool {
	p, ok := b.(*basis.Polynomial)
	if !ok {
		return false
	}
	_, highest := p.DegreeRange()
	return highest == degree
}

// tabulate returns each term of b as a column of its values at the points.
func tabulate(b basis.Basis, points [][]float64) linalg.Columns {
	values := make([]float64, len(b.Terms()))
	c := linalg.NewColumns(len(points), len(values))
	for i, x := range points {
		b.Eval(values, x)
		c.SetRow(i, values)
	}
	return c
}

// spans reports whether b has every monomial of degree 1 or 2 in n states.
func spans(b basis.Basis, n, degree int) bool {
	return len(termsOfDegree(b, degree)) == map[int]int{1: n, 2: n * (n + 1) / 2}[degree]
}

// spansLinear reports whether the bases can hold the linear design exactly.
func (g *game) spansLinear() bool {
	return spans(g.Critic, g.n, 2) && spans(g.Actor, g.n, 1) && (g.q == 0 || spans(g.Disturbance, g.n, 1))
}

// monomials returns b's terms, or nil if it is not polynomial.
func monomials(b basis.Basis) []basis.Monomial {
	if p, ok := b.(*basis.Polynomial); ok {
		return p.Monomials()
	}
	return nil
}

// termsOfDegree returns the indices of b's monomials of one degree.
func termsOfDegree(b basis.Basis, degree int) (indices []int) {
	for k, m := range monomials(b) {
		if len(m) == degree {
			indices = append(indices, k)
		}
	}
	return indices
}

// homogeneous reports whether every row of weights uses only b's monomials of
// one degree.
func homogeneous(b basis.Basis, degree int, rows ...[]float64) bool {
	terms := monomials(b)
	for k, m := range terms {
		if len(m) != degree && slices.ContainsFunc(rows, func(row []float64) bool { return row[k] != 0 }) {
			return false
		}
	}
	return terms != nil
}

// quadraticWeights returns the critic's weights for V = xᵀpx, as far as it has
// the terms.
func (g *game) quadraticWeights(p mat.Matrix) []float64 {
	weights := make([]float64, g.nc)
	for k, m := range monomials(g.Critic) {
		if len(m) == 2 {
			if weights[k] = p.At(m[0], m[1]); m[0] != m[1] {
				weights[k] *= 2
			}
		}
	}
	return weights
}

// linearWeights returns the weights for V = xᵀpx and (u, w) = gain·x, as far as
// the bases have the terms.
func (g *game) linearWeights(p, gain mat.Matrix) Weights {
	w := g.complete(Weights{Critic: g.quadraticWeights(p)})
	for j, row := range slices.Concat(w.Actor, w.Disturbance) {
		for k, m := range monomials(g.policyBasis(j)) {
			if len(m) == 1 {
				row[k] = gain.At(j, m[0])
			}
		}
	}
	return w
}

// policyBasis returns the basis of input j of (u, w).
func (g *game) policyBasis(j int) basis.Basis {
	if j < g.m {
		return g.Actor
	}
	return g.Disturbance
}

// criticCurvature returns the P of V ≈ xᵀPx at the origin.
func criticCurvature(g *game, critic, scale []float64) *mat.SymDense {
	p := mat.NewSymDense(g.n, nil)
	if terms := monomials(g.Critic); terms != nil {
		for _, k := range termsOfDegree(g.Critic, 2) {
			if i, j := terms[k][0], terms[k][1]; i == j {
				p.SetSym(i, i, critic[k])
			} else {
				p.SetSym(i, j, critic[k]/2)
			}
		}
		return p
	}
	grad, x := make([]float64, g.nc*g.n), make([]float64, g.n)
	for j := range g.n {
		for _, h := range []float64{0x1p-16 * scale[j], -0x1p-16 * scale[j]} {
			x[j] = h
			g.Critic.Grad(grad, x)
			for i := j; i < g.n; i++ {
				sum := p.At(i, j)
				for k, c := range critic {
					sum += c * grad[k*g.n+i] / (4 * h)
				}
				p.SetSym(i, j, sum)
			}
		}
		x[j] = 0
	}
	return p
}

// localGain returns the Jacobian of (u, w) at the origin.
func localGain(c *Controller) *mat.Dense {
	g := c.game
	gain := mat.NewDense(g.m+g.q, g.n, nil)
	fill := func(b basis.Basis, rows [][]float64, first int) {
		grad := make([]float64, len(b.Terms())*g.n)
		b.Grad(grad, make([]float64, g.n))
		for j, row := range rows {
			for k, w := range row {
				floats.AddScaled(gain.RawRowView(first+j), w, grad[k*g.n:(k+1)*g.n])
			}
		}
	}
	fill(g.Actor, c.Actor, 0)
	fill(g.Disturbance, c.Disturbance, g.m)
	return gain
}
