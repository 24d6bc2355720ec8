package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/verdict"
)

// setTangent sets the linear model from the plant, after checking the
// plant and the cost over the box.
func (m *Model) setTangent(g *game.Game) error {
	e, scale := game.NewEvaluator(g, m.Plant), m.Box.Scale()
	origin := make([]float64, g.Nx)
	m.Local = riccati.Problem{A: slopes(e, scale), R: g.R}
	e.Load(origin)
	m.Local.Inputs = mat.DenseCopyOf(e.Inputs)
	atOrigin := slices.Clone(e.Drift)

	points := slices.Concat([][]float64{origin}, m.Box.Points(samplePoints))
	// A linear plant has nothing to hide in its corners, which are many.
	if !m.Plant.LinearForm || g.Q == nil {
		points = append(points, m.Box.Boundary()...)
	}
	largest := make([]float64, g.Nx)
	for _, x := range points {
		e.Load(x)
		if !linalg.Finite(e.Drift) || !linalg.Finite(e.Inputs.RawMatrix().Data) {
			return verdict.Invalid("Plant", "is not finite at x = %.4g; correct the model or choose a smaller region", x)
		}
		for i, v := range e.Drift {
			largest[i] = max(largest[i], math.Abs(v))
		}
	}
	if !linalg.Finite(m.Local.A.RawMatrix().Data) {
		return verdict.Invalid("Plant", "is not smooth at the origin")
	}
	for i, v := range atOrigin {
		if math.Abs(v) > restTolerance*largest[i] {
			return verdict.Invalid("Plant",
				"the origin is not an equilibrium: the rate of %s there is %.4g; write the model in deviations from its operating point",
				g.States[i], v)
		}
	}
	m.Kink = findKink(g, e, scale, largest)
	err := m.setCost(g, points)
	m.Linear = m.Linear && m.linearAt(e, slices.Concat(points, farFrom(points[:20])))
	return err
}

// driftAlong returns f where state j has a value and the others are zero.
func driftAlong(e *game.Evaluator, j int, value float64) []float64 {
	x := make([]float64, len(e.Drift))
	x[j] = value
	e.Load(x)
	return slices.Clone(e.Drift)
}

// findKink describes a state along which f's slopes on the two sides of the origin
// differ, or returns nothing. Largest has the size of each rate over the region.
func findKink(g *game.Game, e *game.Evaluator, scale, largest []float64) string {
	centre := driftAlong(e, 0, 0)
	for j, size := range scale {
		h := 0x1p-24 * size
		above, below := driftAlong(e, j, h), driftAlong(e, j, -h)
		for i, v := range centre {
			if left, right := (v-below[i])/h, (above[i]-v)/h; math.Abs(right-left)*size > kinkShare*largest[i] {
				return fmt.Sprintf("the rate of %s has a kink at %s = 0, where its slope goes from %.4g to %.4g", g.States[i], g.States[j],
					left, right)
			}
		}
	}
	return ""
}

// farFrom returns the points at growing distances. A guarantee for a linear
// loop is global, so the loop must be linear far outside its region too.
func farFrom(points [][]float64) (far [][]float64) {
	for _, factor := range []float64{10, 1e3, 1e6, 1e12} {
		for _, x := range points {
			far = append(far, floats.ScaleTo(make([]float64, len(x)), factor, x))
		}
	}
	return far
}

// slopes returns the Jacobian of f at the origin. Steps that are powers of two
// make it exact for a linear plant.
func slopes(e *game.Evaluator, scale []float64) *mat.Dense {
	n := len(scale)
	a := mat.NewDense(n, n, nil)
	for j := range n {
		central := func(h float64) []float64 {
			slope := driftAlong(e, j, h)
			floats.Sub(slope, driftAlong(e, j, -h))
			floats.Scale(0.5/h, slope)
			return slope
		}
		h := 0x1p-17 * linalg.PowerOfTwo(scale[j])
		coarse := central(2 * h)
		for i, fine := range central(h) {
			// A slope that is no larger than its error belongs to a higher power.
			if off := fine - coarse[i]; !(math.Abs(fine) <= 2*math.Abs(off)) {
				a.Set(i, j, fine+off/3)
			}
		}
	}
	return a
}

// linearAt reports whether the plant equals its linear model at the points.
func (m *Model) linearAt(e *game.Evaluator, points [][]float64) bool {
	for _, x := range points {
		e.Load(x)
		if !mat.Equal(e.Inputs, m.Local.Inputs) {
			return false
		}
		for i, v := range e.Drift {
			var sum, size float64
			for j, a := range m.Local.A.RawRowView(i) {
				sum = sum + a*x[j]
				size = size + math.Abs(a)*(math.Abs(x[j])+m.Box.Upper[j]-m.Box.Lower[j])
			}
			if !(math.Abs(v-sum) <= formTolerance*size) {
				return false
			}
		}
	}
	return true
}
