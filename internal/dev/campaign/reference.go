package campaign

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Game is a linear plant with a quadratic cost.
type Game struct {
	A, B, K *mat.Dense
	Q, R    *mat.SymDense
	Gamma   float64
}

// coupling returns BR⁻¹Bᵀ − KKᵀ/γ².
func (g Game) coupling() *mat.Dense {
	var gain, s, push mat.Dense
	if err := gain.Solve(g.R, g.B.T()); err != nil {
		panic(err) // R is positive definite by construction
	}
	s.Mul(g.B, &gain)
	push.Mul(g.K, g.K.T())
	push.Scale(1/(g.Gamma*g.Gamma), &push)
	s.Sub(&s, &push)
	return &s
}

// Residual returns the norm of the Riccati equation's left side at p,
// relative to the size of its terms.
func (g Game) Residual(p mat.Matrix) float64 {
	var drift, quadratic, sum mat.Dense
	drift.Mul(p, g.A)
	quadratic.Product(p, g.coupling(), p)
	sum.Add(&drift, drift.T())
	sum.Add(&sum, g.Q)
	sum.Sub(&sum, &quadratic)
	return mat.Norm(&sum, 2) / (mat.Norm(&drift, 2) + mat.Norm(g.Q, 2) + mat.Norm(&quadratic, 2))
}

// Riccati returns the stabilising positive definite solution, or nil if there
// is none. It uses the matrix sign function, and so shares no step with the
// solver package.
func (g Game) Riccati() *mat.SymDense {
	n, _ := g.A.Dims()
	var top, bottom, z mat.Dense
	s := g.coupling()
	top.Augment(g.A, scaled(-1, s))
	bottom.Augment(scaled(-1, g.Q), scaled(-1, g.A.T()))
	z.Stack(&top, &bottom)
	for range 60 {
		var inverse mat.Dense
		if inverse.Inverse(&z) != nil {
			return nil
		}
		logDet, _ := mat.LogDet(&z)
		c := math.Exp(-logDet / float64(2*n))
		settled := Distance(&inverse, &z) < 1e-9
		z.Add(scaled(c/2, &z), scaled(0.5/c, &inverse))
		if settled {
			break
		}
	}
	for i := range 2 * n {
		z.Set(i, i, z.At(i, i)+1)
	}
	var solution mat.Dense
	if solution.Solve(z.Slice(0, 2*n, n, 2*n), scaled(-1, z.Slice(0, 2*n, 0, n))) != nil {
		return nil
	}
	p := mat.NewSymDense(n, solution.RawMatrix().Data)
	var loop mat.Dense
	loop.Mul(s, p)
	loop.Sub(g.A, &loop)
	if !(g.Residual(p) < 1e-7) || !new(mat.Cholesky).Factorize(p) || !(abscissa(&loop) < 0) {
		return nil
	}
	return p
}

// LeastGamma returns the least level that has a solution, to a relative 1e-5.
func (g Game) LeastGamma() float64 {
	low, high := 1e-4, 1e6
	for high > low*(1+1e-5) {
		g.Gamma = math.Sqrt(low * high)
		if g.Riccati() == nil {
			low = g.Gamma
		} else {
			high = g.Gamma
		}
	}
	return high
}

// Matrix returns the P of V = xᵀPx from the weights of a full quadratic critic
// of n states.
func Matrix(n int, critic []float64) *mat.SymDense {
	p, k := mat.NewSymDense(n, nil), 0
	for i := range n {
		p.SetSym(i, i, critic[k])
		for j := i + 1; j < n; j++ {
			p.SetSym(i, j, critic[k+j-i]/2)
		}
		k += n - i
	}
	return p
}

// Distance returns ‖got − want‖/‖want‖ in the Frobenius norm.
func Distance(got, want mat.Matrix) float64 {
	var difference mat.Dense
	difference.Sub(got, want)
	return mat.Norm(&difference, 2) / mat.Norm(want, 2)
}

func scaled(factor float64, a mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Scale(factor, a)
	return &out
}

// abscissa returns the largest real part among a's eigenvalues.
func abscissa(a mat.Matrix) float64 {
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenNone) {
		return math.NaN()
	}
	largest := math.Inf(-1)
	for _, v := range eigen.Values(nil) {
		largest = max(largest, real(v))
	}
	return largest
}

// CostRatio returns the cost of u = gain·x on ẋ = ax + bu, from the first unit
// vector, over the least cost. It is infinite if the loop is unstable.
func CostRatio(a, b *mat.Dense, q, r mat.Symmetric, gain *mat.Dense) float64 {
	n, m := b.Dims()
	symmetric := func(s mat.Matrix, size int) *mat.SymDense {
		return mat.NewSymDense(size, mat.DenseCopyOf(s).RawMatrix().Data)
	}
	var loop, weight mat.Dense
	loop.Mul(b, gain)
	loop.Add(&loop, a)
	weight.Product(gain.T(), r, gain)
	weight.Add(&weight, q)
	// With no inputs left, the Riccati equation is the loop's Lyapunov equation.
	cost, _ := Game{
		&loop,
		mat.NewDense(n, m, nil),
		mat.NewDense(n, 1, nil),
		symmetric(&weight, n),
		symmetric(r, m),
		1,
	}.PreciseRiccati()
	least, _ := Game{a, b, mat.NewDense(n, 1, nil), symmetric(q, n), symmetric(r, m), 1}.PreciseRiccati()
	if cost == nil {
		return math.Inf(1)
	}
	return cost.At(0, 0) / least.At(0, 0)
}
