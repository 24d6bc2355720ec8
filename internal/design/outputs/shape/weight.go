package shape

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// Weight is k(1 + a/w)·N(w)/D(w) along each of some directions of the controls, in the
// bilinear plane. N = 1 + 2ζw/b + (w/b)², and D is the like with c. The search moves it
// through the logarithms in x:
//
//	x[0]        the weighted plant's gain at the crossover
//	x[1], x[2]  a and b, over the crossover
//	x[3]        c over b
//	x[4], x[5]  N's ζ, and D's
//	x[6], x[7]  how that gain and a change from the strongest direction to the weakest
//	x[8]        how the crossover does
type Weight struct {
	// crossover is in the bilinear plane. The directions are columns, and gains has the
	// plant's gain along each at the crossover, the largest first.
	crossover  float64
	directions *mat.Dense
	gains      []float64
	task       *Task
}

// Crossover returns the frequency, in the bilinear plane, about which the weight is set.
func (w Weight) Crossover() float64 { return w.crossover }

// Wiring has the Factors.
func (w Weight) Wiring(x []float64) Wiring { return Wiring{Weights: w.Factors(x)} }

// newWeight returns a weight for the plant at an angle of the grid.
// It reports false if the plant has no gain there in some direction.
func (t *Task) newWeight(at int) (Weight, bool) {
	g := t.Nominal[at]
	stacked := mat.NewDense(2*g.Rows, g.Columns, nil)
	for k, v := range g.Data {
		stacked.RawMatrix().Data[k], stacked.RawMatrix().Data[len(g.Data)+k] = real(v), imag(v)
	}
	var svd mat.SVD
	count := min(g.Rows, g.Columns)
	if !(g.Frobenius() < 1e100) || !svd.Factorize(stacked, mat.SVDThin) {
		return Weight{}, false
	}
	if !t.Objective.Integral {
		count = min(count, svd.Rank(1e-9))
	}
	if count == 0 || svd.Rank(1e-12) < count {
		return Weight{}, false
	}
	var v mat.Dense
	svd.VTo(&v)
	return Weight{
		task:       t,
		crossover:  math.Tan(t.Angles[at] / 2),
		directions: lti.Block(&v, 0, 0, g.Columns, count),
		gains:      svd.Values(nil)[:count],
	}, true
}

// Factor holds a weight's numbers along one direction.
type Factor struct{ K, A, B, C, LeadDamping, LagDamping float64 }

// fastestCorner keeps a weight's pole from ringing at half the sampling rate. At 1 it is
// at z = 0.
const fastestCorner = 1.5

// leastDamping keeps a weight's peaks and notches wider than the grid's spacing.
const leastDamping = 0.15

// Factors returns a weight's numbers, the strongest direction first.
func (w Weight) Factors(x []float64) (factors []Factor) {
	t := w.task
	x, slowest := slices.Concat(x, []float64{0, 0, 0}), 2*t.Angles[0]
	damping := func(logarithm float64) float64 { return max(leastDamping, min(math.Exp(logarithm), 1/leastDamping)) }
	for i, gain := range w.gains {
		weakness := float64(i) / float64(max(1, len(w.gains)-1))
		crossover := w.crossover
		if shift := weakness * x[8]; shift != 0 {
			crossover = max(slowest, min(crossover*math.Exp(shift), 100))
			gain *= t.gainAlong(w.directions.ColView(i), crossover) / t.gainAlong(w.directions.ColView(i), w.crossover)
		}
		corner := func(logarithm, most float64) float64 { return max(slowest, min(crossover*math.Exp(logarithm), most)) }
		f := Factor{B: corner(x[2], 100), C: corner(x[2]+x[3], fastestCorner), LeadDamping: damping(x[4]), LagDamping: damping(x[5])}
		if t.Objective.Integral {
			f.A = corner(x[1]+weakness*x[7], 100)
		}
		quadratic := func(corner, damping float64) float64 {
			ratio := crossover / corner
			return math.Hypot(1-ratio*ratio, 2*damping*ratio)
		}
		shape := math.Hypot(1, f.A/crossover) * quadratic(f.B, f.LeadDamping) / quadratic(f.C, f.LagDamping)
		f.K = math.Exp(x[0]+weakness*x[6]) / gain / shape
		factors = append(factors, f)
	}
	return factors
}

// gainAlong returns the plant's gain for a direction of the controls, at a frequency in the
// bilinear plane. It is interpolated on the grid.
func (t *Task) gainAlong(direction mat.Vector, frequency float64) float64 {
	column := lti.NewMatrix(direction.Len(), 1)
	for j := range column.Data {
		column.Data[j] = complex(direction.AtVec(j), 0)
	}
	angle := 2 * math.Atan(frequency)
	above, _ := slices.BinarySearch(t.Angles, angle)
	above = max(1, min(above, len(t.Angles)-1))
	share := min(1, (angle-t.Angles[above-1])/(t.Angles[above]-t.Angles[above-1]))
	return (1-share)*t.Nominal[above-1].Mul(column).Frobenius() + share*t.Nominal[above].Mul(column).Frobenius()
}

// system returns the factor in state-space form. Its integrator is exact.
func (f Factor) system() lti.System {
	quadratic := func(corner, damping float64) poly.Poly {
		return poly.Poly{1 / corner / corner, 2 * damping / corner, 1}
	}
	lead := poly.Realise(quadratic(f.C, f.LagDamping), quadratic(f.B, f.LeadDamping)).Times(f.K)
	if f.A == 0 {
		return lead
	}
	return lti.Series(lead, poly.Realise(poly.Poly{1, 0}, poly.Poly{1, f.A}))
}

// Controller returns Glover and McFarlane's controller for the weighted plant.
func (w Weight) Controller(x []float64, solve Solver) (k lti.System, gamma float64, ok bool) {
	var parts []lti.System
	for _, f := range w.Factors(x) {
		parts = append(parts, f.system())
	}
	weight := lti.Diagonal(parts...).Between(nil, w.directions)
	k, gamma, ok = Stabilise(lti.Series(weight, w.task.coarse), solve)
	if !ok {
		return k, 0, false
	}
	return lti.Series(k, weight), gamma, true
}

// Free is the Structure of H∞ loop shaping. It sets out from a weight that is a PI, one with little integral action,
// one with a lead, and nearly an integrator. With several directions, the PI is also tried
// with the weakest much slower, and much faster.
func Free(t *Task) [][]Point {
	shapes := [][]float64{{0, -1, 1, 0, 0, 0}, {0, -3, 1, 0, 0, 0}, {0, -1, 1, 1, 0, 0}, {0, 1.5, 1, 0, 0, 0}}
	if g := t.Nominal[0]; min(g.Rows, g.Columns) > 1 {
		for k, x := range shapes {
			shapes[k] = append(x, 0, 0, 0)
		}
		for _, shift := range []float64{-4, -2, 2} {
			shapes = append(shapes, []float64{0, -1, 1, 0, 0, 0, 0, 0, shift})
		}
	}
	return t.Octaves(shapes, func(at int) Form {
		if w, ok := t.newWeight(at); ok {
			return w
		}
		return nil
	})
}
