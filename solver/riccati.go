package solver

import (
	"math"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/lapack"
	lapackgonum "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// linearModel is the plant and the state cost at the origin:
// ẋ = a·x + inputs·(u, w), with cost xᵀqx.
type linearModel struct {
	a, inputs *mat.Dense
	q         mat.Symmetric
}

// closedLoop returns the system matrix when the first count inputs follow the
// rows of gain and the rest are zero.
func (l linearModel) closedLoop(gain *mat.Dense, count int) *mat.Dense {
	n, _ := l.a.Dims()
	var loop mat.Dense
	loop.Mul(l.inputs.Slice(0, n, 0, count), gain.Slice(0, count, 0, n))
	loop.Add(&loop, l.a)
	return &loop
}

// gain returns −W⁻¹·inputsᵀ·p, the policies that go with V = xᵀpx.
func (l linearModel) gain(g *game, p mat.Matrix) *mat.Dense {
	var gain mat.Dense
	gain.Product(g.inputWeightInverse(), l.inputs.T(), p)
	gain.Scale(-1, &gain)
	return &gain
}

// hamiltonian returns D⁻¹HD for the Hamiltonian matrix H, and the diagonal of
// D, which balances it. The matrix is nil if H is not finite.
func (l linearModel) hamiltonian(g *game) (h *mat.Dense, d []float64) {
	n := g.n
	var s mat.Dense
	s.Product(l.inputs, g.inputWeightInverse(), l.inputs.T())
	h = mat.NewDense(2*n, 2*n, nil)
	for i := range n {
		for j := range n {
			h.Set(i, j, l.a.At(i, j))
			h.Set(i, n+j, -s.At(i, j))
			h.Set(n+i, j, -l.q.At(i, j))
			h.Set(n+i, n+j, -l.a.At(j, i))
		}
	}
	if !linalg.Finite(h.RawMatrix().Data) {
		return nil, nil
	}
	d = make([]float64, 2*n)
	lapackgonum.Implementation{}.Dgebal(lapack.Scale, 2*n, h.RawMatrix().Data, 2*n, d)
	return h, d
}

// riccati returns the stabilising positive semidefinite solution of
// AᵀP + PA + Q − P(BR⁻¹Bᵀ − KKᵀ/γ²)P = 0, or nil if there is none.
func (l linearModel) riccati(g *game) *mat.Dense {
	n := g.n
	h, d := l.hamiltonian(g)
	if h == nil {
		return nil
	}
	z := stableSubspace(h)
	if z == nil {
		return nil
	}
	var p mat.Dense
	if !linalg.Usable(p.Solve(z.Slice(0, n, 0, n).T(), z.Slice(n, 2*n, 0, n).T())) {
		return nil
	}
	solution := mat.NewDense(n, n, nil)
	solution.Apply(func(i, j int, _ float64) float64 {
		return (p.At(j, i)*d[n+i]/d[j] + p.At(i, j)*d[n+j]/d[i]) / 2
	}, solution)
	// The stabilising solution is semidefinite exactly when its control alone
	// stabilises the plant, and that test does not depend on units.
	gain := l.gain(g, solution)
	if !linalg.SpectrumOf(l.closedLoop(gain, g.m)).Stable() || !linalg.SpectrumOf(l.closedLoop(gain, g.m+g.q)).Stable() {
		return nil
	}
	return solution
}

// stableSubspace returns the Schur vectors of the Hamiltonian matrix h with
// those of its stable eigenvalues first, or nil if an eigenvalue is on the
// imaginary axis. It overwrites h.
func stableSubspace(h *mat.Dense) *mat.Dense {
	var impl lapackgonum.Implementation
	n, _ := h.Dims()
	t, z := h.RawMatrix().Data, make([]float64, n*n)
	tau, re, im, work := make([]float64, n-1), make([]float64, n), make([]float64, n), make([]float64, 64*n)
	impl.Dgehrd(n, 0, n-1, t, n, tau, work, len(work))
	copy(z, t)
	impl.Dorghr(n, 0, n-1, z, n, tau, work, len(work))
	if impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, t, n, re, im, z, n, work, len(work)) != 0 {
		return nil
	}
	var radius float64
	for i := range re {
		radius = max(radius, math.Hypot(re[i], im[i]))
	}
	placed := 0
	for i := 0; i < n; {
		size := 1
		if im[i] != 0 {
			size = 2
		}
		if math.Abs(re[i]) <= 1e-8*math.Abs(im[i])+1e-12*radius {
			return nil
		}
		if re[i] < 0 {
			if _, _, ok := impl.Dtrexc(lapack.UpdateSchur, n, t, n, z, n, i, placed, work); !ok {
				return nil
			}
			placed += size
		}
		i += size
	}
	if 2*placed != n {
		return nil
	}
	return mat.NewDense(n, n, z)
}

// leastGamma returns the least level at which the Riccati equation has its
// solution, to 1e-6, or false if it has none at any level.
func (l linearModel) leastGamma(g *game) (float64, bool) {
	feasible := func(gamma float64) bool { return l.riccati(g.at(gamma)) != nil }
	if !feasible(math.Inf(1)) {
		return 0, false
	}
	_, least := bisect(g.Gamma, 2, 1+1e-6, 1e24, feasible)
	return least, least > 0
}

// naturalBox returns a box over which the terms of the Riccati equation are
// of like size along every axis, whatever the units and time scales.
func (l linearModel) naturalBox(g *game, p *mat.Dense) Region {
	gain := l.gain(g, p)
	slowest := -linalg.SpectrumOf(l.closedLoop(gain, g.m+g.q)).Abscissa
	_, d := l.hamiltonian(g)
	size, largest := make([]float64, g.n), 0.0
	for i := range size {
		size[i] = l.q.At(i, i) + g.effort(mat.Col(nil, i, gain)) + slowest*math.Abs(p.At(i, i))
		largest = max(largest, size[i]*d[i]*d[i])
	}
	box := Cube(g.n, 1)
	for i, v := range size {
		// Where the cost does not see a state, its size is rounding error
		// and the balancing gives the only scale there is.
		if l.q.At(i, i) == 0 && v*d[i]*d[i] < 1e-13*largest {
			v = largest / (d[i] * d[i])
		}
		if v > 0 {
			box.Lower[i], box.Upper[i] = -1/math.Sqrt(v), 1/math.Sqrt(v)
		}
	}
	return box
}
