package dissipation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// Sampled is the plant ẋ = Ax + Bu + Kw under a controller that reads Cx in each
// period. Its control is held, and acts Delay seconds late. The running cost is
// xᵀQx + uᵀRu, and K is nil if there are no disturbances.
type Sampled struct {
	A, B, K, C    *mat.Dense
	Q, R          mat.Symmetric
	Controller    lti.System
	Period, Delay float64
}

// parts is the most pieces of a period over which the disturbance is held. With
// four, a worst case at the Nyquist frequency is within 3% of a smooth one.
const parts = 4

// lifted returns the loop from one period to the next. Its states are the plant's,
// the controller's, the delay's and the last control. Its inputs are the
// disturbance over each piece of a period, and its outputs' squares sum to the
// cost over the period, exactly.
func (s Sampled) lifted() lti.System {
	n, m := s.B.Dims()
	whole, rest := lti.SplitDelay(s.Delay, s.Period)
	law := s.Controller
	if whole > 0 {
		law = lti.Series(law, lti.Static(lti.Identity(m)).Delayed(whole))
	}
	k, _, _ := law.Dims()
	inputs, q := mat.DenseCopyOf(s.B), 0
	if s.K != nil {
		_, q = s.K.Dims()
		inputs = &mat.Dense{}
		inputs.Augment(s.B, s.K)
	}
	_, fastest := speeds(eigenvalues(s.A))
	var lengths []float64
	if rest > 0 {
		lengths = append(lengths, rest)
	}
	count := int(min(parts, 1+parts*fastest*s.Period))
	lengths = append(lengths, slices.Repeat([]float64{(s.Period - rest) / float64(count)}, count)...)

	// Each quantity is a matrix that gives it from the loop's states and inputs.
	states := n + k + m
	width := states + max(q, 1)*len(lengths)
	part := func(first, count int) *mat.Dense { return lti.Block(lti.Identity(width), first, 0, count, width) }
	x, z, last := part(0, n), part(n, k), part(n+k, m)
	measured := lti.Product(s.C, x)
	u := lti.Sum(lti.Product(law.C, z), 1, lti.Product(law.D, measured))
	cost, held := mat.NewDense(width, width, nil), mat.NewDense(n+m+q, width, nil)
	for piece, length := range lengths {
		lti.Place(held, 0, 0, x)
		lti.Place(held, n, 0, u)
		if piece == 0 && rest > 0 {
			lti.Place(held, n, 0, last)
		}
		if q > 0 {
			lti.Block(held, n+m, 0, q, width).Scale(1/math.Sqrt(length), part(states+piece*q, q))
		}
		step, weight := s.over(inputs, length)
		cost.Add(cost, lti.Product(held.T(), weight, held))
		x = lti.Product(lti.Block(step, 0, 0, n, n+m+q), held)
	}
	next := mat.NewDense(states, width, nil)
	lti.Place(next, 0, 0, x)
	lti.Place(next, n, 0, lti.Sum(lti.Product(law.A, z), 1, lti.Product(law.B, measured)))
	lti.Place(next, n+k, 0, u)
	rows := root(mat.NewSymDense(width, cost.RawMatrix().Data))
	out := mat.NewDense(len(rows)+1, width, append(slices.Concat(rows...), make([]float64, width)...))
	cut := func(a *mat.Dense, first, count int) *mat.Dense {
		height, _ := a.Dims()
		return mat.DenseCopyOf(lti.Block(a, 0, first, height, count))
	}
	return lti.System{
		A: cut(next, 0, states),
		B: cut(next, states, width-states),
		C: cut(out, 0, states),
		D: cut(out, states, width-states),
	}
}

// over returns the matrix that carries (x, u, w) over so many seconds with the
// inputs held, and the quadratic form of the cost on the way. It takes Simpson's
// rule over a short time, and doubles that.
func (s Sampled) over(inputs *mat.Dense, seconds float64) (step, weight *mat.Dense) {
	n, all := inputs.Dims()
	doublings := int(max(0, min(60, math.Ceil(math.Log2(32*mat.Norm(s.A, 1)*seconds)))))
	h := math.Ldexp(seconds, -doublings)
	half, cost := lti.Identity(n+all), mat.NewDense(n+all, n+all, nil)
	drift, push := lti.Advance(s.A, inputs, h/2)
	lti.Place(half, 0, 0, drift)
	lti.Place(half, 0, n, push)
	lti.Place(cost, 0, 0, s.Q)
	lti.Place(cost, n, n, s.R)
	step = lti.Product(half, half)
	weight = lti.Sum(lti.Sum(cost, 4, lti.Product(half.T(), cost, half)), 1, lti.Product(step.T(), cost, step))
	weight.Scale(h/6, weight)
	for range doublings {
		weight.Add(weight, lti.Product(step.T(), weight, step))
		step = lti.Product(step, step)
	}
	return step, weight
}

// Norm returns the least γ for which ∫(xᵀQx + uᵀRu) ≤ γ²∫wᵀw from rest. It is
// infinite unless the loop is stable.
func (s Sampled) Norm() float64 { return s.lifted().Norm() }

// CostFactor returns the least factor, from 1 up, for which the cost from any
// state is within that factor of xᵀpx. The controller starts at rest for its first
// reading, with no control on the way.
func (s Sampled) CostFactor(p mat.Matrix) float64 {
	loop, law := s.lifted(), s.Controller
	total, stable := lti.Gramian(loop.A, lti.Product(loop.C.T(), loop.C))
	n, _ := s.B.Dims()
	k, _, _ := law.Dims()
	var rest mat.Dense
	if !stable || !linalg.Usable(rest.Solve(lti.Sum(lti.Identity(k), -1, law.A), lti.Product(law.B, s.C))) {
		return math.Inf(1)
	}
	states, _, _ := loop.Dims()
	start := mat.NewDense(states, n, nil)
	lti.Place(start, 0, 0, lti.Identity(n))
	lti.Place(start, n, 0, &rest)
	return costFactor(congruent(p, slices.Repeat([]float64{1}, n)), lti.Sum(lti.Product(start.T(), total, start), -1, p))
}
