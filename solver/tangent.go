package solver

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/riccati"
)

// setTangent sets the design's linear model from its plant, after checking the
// plant and the cost over the box.
func (d *design) setTangent(g *game) error {
	m, scale := newEvaluator(g, d.plant), d.box.scale()
	origin := make([]float64, g.n)
	d.local = riccati.Problem{A: slopes(m, scale), R: g.R}
	m.load(origin)
	d.local.Inputs = mat.DenseCopyOf(m.inputs)
	atOrigin := slices.Clone(m.drift)

	points := slices.Concat([][]float64{origin}, d.box.points(200), d.box.boundary())
	largest := make([]float64, g.n)
	for _, x := range points {
		m.load(x)
		if !linalg.Finite(m.drift) || !linalg.Finite(m.inputs.RawMatrix().Data) {
			return &FieldError{"Plant", fmt.Sprintf("is not finite at x = %.4g; correct the model or choose a smaller region", x)}
		}
		for i, v := range m.drift {
			largest[i] = max(largest[i], math.Abs(v))
		}
	}
	if !linalg.Finite(d.local.A.RawMatrix().Data) {
		return &FieldError{"Plant", "is not smooth at the origin"}
	}
	for i, v := range atOrigin {
		if math.Abs(v) > 1e-8*largest[i] {
			return &FieldError{"Plant", fmt.Sprintf("the origin is not an equilibrium: the rate of %s there is %.4g; write the model in deviations from its operating point", g.States[i], v)}
		}
	}
	err := d.setCost(g, points)
	d.linear = d.linear && d.linearAt(m, slices.Concat(points, farFrom(points[:20])))
	return err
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
func slopes(m *evaluator, scale []float64) *mat.Dense {
	n := len(scale)
	a, x := mat.NewDense(n, n, nil), make([]float64, n)
	for j := range n {
		central := func(h float64) []float64 {
			x[j] = h
			m.load(x)
			slope := slices.Clone(m.drift)
			x[j] = -h
			m.load(x)
			x[j] = 0
			floats.Sub(slope, m.drift)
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
func (d *design) linearAt(m *evaluator, points [][]float64) bool {
	for _, x := range points {
		if m.load(x); !mat.Equal(m.inputs, d.local.Inputs) {
			return false
		}
		for i, v := range m.drift {
			var sum, size float64
			for j, a := range d.local.A.RawRowView(i) {
				sum, size = sum+a*x[j], size+math.Abs(a)*(math.Abs(x[j])+d.box.Upper[j]-d.box.Lower[j])
			}
			if !(math.Abs(v-sum) <= 1e-9*size) {
				return false
			}
		}
	}
	return true
}

// setCost sets the linear model's Q, and d.linear to whether that is the whole
// state cost.
func (d *design) setCost(g *game, points [][]float64) (err error) {
	if d.local.Q, d.linear, err = localCost(g, d.box, points); d.linear && g.Q == nil {
		q := mat.DenseCopyOf(d.local.Q)
		for _, x := range farFrom(points[:20]) {
			d.linear = d.linear && math.Abs(g.cost(x)-linalg.Quadratic(q, x)) <= 1e-6*g.cost(x)
		}
	}
	return err
}

// localCost returns the quadratic part of the state cost, after checking the
// cost at the points. It reports whether that part is the whole.
func localCost(g *game, box Region, points [][]float64) (q mat.Symmetric, quadratic bool, err error) {
	if g.Q != nil {
		return g.stateWeight, true, nil
	}
	scale, x := box.scale(), make([]float64, g.n)
	for i, v := range scale {
		scale[i] = linalg.PowerOfTwo(v)
	}
	half := mat.NewSymDense(g.n, nil)
	fd.Hessian(half, func(y []float64) float64 { return g.cost(floats.MulTo(x, y, scale)) / 2 },
		make([]float64, g.n), &fd.Settings{Formula: fd.Central, Step: 0x1p-14})
	for i := range g.n {
		for j := i; j < g.n; j++ {
			half.SetSym(i, j, half.At(i, j)/(scale[i]*scale[j]))
		}
	}
	dense := mat.DenseCopyOf(half)
	costs, misfit := make([]float64, len(points)), 0.0
	for k, x := range points {
		costs[k] = g.cost(x)
		misfit = max(misfit, math.Abs(costs[k]-linalg.Quadratic(dense, x)))
	}
	largest := floats.Max(costs)
	for k, v := range costs {
		if !linalg.Finite(costs[k:k+1]) || v < -1e-12*largest {
			return nil, false, &FieldError{"Q", fmt.Sprintf("must be finite and not negative, but is %.4g at x = %.4g", v, points[k])}
		}
	}
	if least, greatest := linalg.EigenRange(half); !(least >= -1e-6*greatest) {
		return nil, false, &FieldError{"Q", "must be smooth and not negative near the origin"}
	}
	if misfit <= 1e-9*largest {
		return half, true, nil
	}
	// A quartic cost leaves a trace of the step in the differences.
	for i := range g.n {
		x := make([]float64, g.n)
		x[i] = 0x1p-20 * scale[i]
		if g.cost(x) < 0.1*half.At(i, i)*x[i]*x[i] {
			for j := range g.n {
				half.SetSym(i, j, 0)
			}
		}
	}
	return half, false, nil
}
