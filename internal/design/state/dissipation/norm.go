package dissipation

import (
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"

	"github.com/sourcegraph/conc"
	"gonum.org/v1/gonum/mat"
)

// response evaluates a loop's gain from w to the cost at one frequency.
type response struct {
	Linear
	// output gives z, with |z|² the running cost, from (x, u).
	output *mat.Dense
}

// at keeps u as an unknown beside x. Forming A + B·Gain would lose A under a
// high gain.
func (r response) at(frequency float64) float64 {
	n, m := r.B.Dims()
	_, q := r.K.Dims()
	size := n + m
	system, right := mat.NewDense(2*size, 2*size, nil), mat.NewDense(2*size, q, nil)
	right.Copy(r.K)
	for _, first := range []int{0, size} {
		block := func(i, k, j, l int) *mat.Dense { return system.Slice(first+i, first+k, first+j, first+l).(*mat.Dense) }
		block(0, n, 0, n).Scale(-1, r.A)
		block(0, n, n, size).Scale(-1, r.B)
		block(n, size, 0, n).Scale(-1, r.Gain)
		for j := n; j < size; j++ {
			system.Set(first+j, first+j, 1)
		}
	}
	for i := range n {
		system.Set(i, size+i, -frequency)
		system.Set(size+i, i, frequency)
	}
	var lu mat.LU
	var solution, residual, correction mat.Dense
	lu.Factorize(system)
	// One round of refinement makes up for a badly scaled system, so its
	// condition number is no reason to stop.
	if !linalg.Usable(lu.SolveTo(&solution, false, right)) {
		return math.Inf(1)
	}
	residual.Mul(system, &solution)
	residual.Sub(right, &residual)
	if !linalg.Usable(lu.SolveTo(&correction, false, &residual)) {
		return math.Inf(1)
	}
	solution.Add(&solution, &correction)
	var re, im, minus, top, bottom, whole mat.Dense
	re.Mul(r.output, solution.Slice(0, size, 0, q))
	im.Mul(r.output, solution.Slice(size, 2*size, 0, q))
	minus.Scale(-1, &im)
	top.Augment(&re, &minus)
	bottom.Augment(&im, &re)
	whole.Stack(&top, &bottom)
	var svd mat.SVD
	if !linalg.InRange(&whole) || !svd.Factorize(&whole, mat.SVDNone) {
		return math.Inf(1)
	}
	return svd.Values(nil)[0]
}

// crossings returns the frequencies at which the gain may equal level: the
// nearly imaginary eigenvalues of the loop's Hamiltonian matrix.
func (r response) crossings(level float64) (frequencies []float64) {
	n, m := r.B.Dims()
	rows, _ := r.output.Dims()
	c := lti.Sum(r.output.Slice(0, rows, 0, n), 1, lti.Product(r.output.Slice(0, rows, n, n+m), r.Gain))
	var k, top, bottom, h mat.Dense
	// The level is shared out to give the two blocks the same size.
	share := math.Sqrt(mat.Norm(c, 1)) / math.Sqrt(mat.Norm(r.K, 1))
	c.Scale(1/share/math.Sqrt(level), c)
	k.Scale(share/math.Sqrt(level), r.K)
	loop := r.closed()
	top.Augment(loop, lti.Product(&k, k.T()))
	bottom.Augment(lti.Product(c.T(), c), loop.T())
	bottom.Scale(-1, &bottom)
	h.Stack(&top, &bottom)
	for _, v := range eigenvalues(&h) {
		if imag(v) > 0 && math.Abs(real(v)) < 1e-3*imag(v) {
			frequencies = append(frequencies, imag(v))
		}
	}
	slices.Sort(frequencies)
	return frequencies
}

// Norm returns the H∞ norm of a stable loop: the least γ for which
// ∫(xᵀQx + uᵀRu) ≤ γ²∫wᵀw from rest.
//
// It raises a lower bound by the level-set method of Bruinsma and Steinbuch.
// That method leans on eigenvalues, which a stiff loop blurs, so the bound
// starts from a search over frequency that is dense for a small loop, if the
// effort is Thorough.
func (l Linear) Norm(effort Effort) float64 {
	l, _ = l.balanced()
	n, m := l.B.Dims()
	r := response{l, mat.NewDense(n+m, n+m, nil)}
	for i, row := range root(l.Q) {
		copy(r.output.RawRowView(i), row)
	}
	for j, row := range root(l.R) {
		copy(r.output.RawRowView(n + j)[n:], row)
	}
	poles := eigenvalues(l.closed())
	if cmplx.IsInf(poles[0]) {
		return math.Inf(1)
	}
	slices.SortFunc(poles, func(a, b complex128) int {
		return int(math.Copysign(1, real(b)/cmplx.Abs(b)-real(a)/cmplx.Abs(a)))
	})
	budget := max(4, min(120, 12_000/(n*n)))
	if effort == Quick {
		budget = 3
	}
	var grid []float64
	for _, pole := range poles {
		if imag(pole) > 0 && len(grid) < budget {
			grid = append(grid, imag(pole))
		}
	}
	slowest, fastest := speeds(poles)
	for k := range budget {
		grid = append(grid, slowest/10*math.Pow(100*fastest/slowest, float64(k)/float64(budget-1)))
	}
	slices.Sort(grid)
	gains, peak := make([]float64, len(grid)), r.at(0)
	var odd conc.WaitGroup
	evaluate := func(first int) {
		for k := first; k < len(grid); k += 2 {
			gains[k] = r.at(grid[k])
		}
	}
	odd.Go(func() { evaluate(1) })
	evaluate(0)
	odd.Wait()
	peak = max(peak, slices.Max(gains))
	for k := 1; k+1 < len(grid) && n <= 12 && effort == Thorough; k++ {
		if gains[k] >= max(gains[k-1], gains[k+1], peak/2) && gains[k] > (1+1e-7)*min(gains[k-1], gains[k+1]) {
			peak = max(peak, lti.Climb(grid, gains, k, 24, r.at))
		}
	}
	for round := 0; round < 30 && peak > 0 && peak < math.Inf(1); round++ {
		level := peak * (1 + 1e-6)
		crossings := r.crossings(level)
		for k := 1; k < len(crossings); k++ {
			peak = max(peak, r.at((crossings[k-1]+crossings[k])/2))
		}
		if peak <= level {
			break
		}
	}
	return peak
}
