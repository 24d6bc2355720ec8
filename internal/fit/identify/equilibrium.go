package identify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

// equilibrium returns the signals, as logged, at which the model rests nearest
// to the log's mean, or nil if it finds none. Distances are in deviations.
func (c *candidate) equilibrium() []float64 {
	l, n := c.log, c.log.States
	signals := func(y []float64) []float64 {
		z := floats.MulTo(make([]float64, len(y)), y, l.Deviation)
		floats.Add(z, l.Mean)
		return z
	}
	values := make([]float64, len(c.model.Terms))
	rates := func(dst, y []float64) {
		z := signals(y)
		floats.Sub(z, l.Origin)
		c.model.rate(dst, z, values)
		floats.Div(dst, l.Deviation[:n])
	}
	y := make([]float64, l.Width-1)
	rate := make([]float64, n)
	jacobian := mat.NewDense(n, l.Width-1, nil)
	for range 100 {
		// Each step goes to the nearest rest of the model's tangent.
		rates(rate, y)
		fd.Jacobian(jacobian, rates, y, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-3})
		for i := range rate {
			row := jacobian.RawRowView(i)
			size := max(linalg.Norm(row), 1e-300)
			rate[i] = (floats.Dot(row, y) - rate[i]) / size
			floats.Scale(1/size, row)
		}
		var next mat.VecDense
		if !linalg.Finite(jacobian.RawMatrix().Data) || next.SolveVec(jacobian, mat.NewVecDense(n, rate)) != nil {
			return nil
		}
		moved := floats.Distance(y, next.RawVector().Data, math.Inf(1))
		y = slices.Clone(next.RawVector().Data)
		if moved < 1e-8 {
			z := signals(y)
			for i, of := range c.structure {
				if of != Logged {
					z[i] = 0
				}
			}
			return z
		}
	}
	return nil
}
