package lti

import (
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	lapackgonum "gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

// Response evaluates a system over frequency. It holds the system in Hessenberg
// form, so that a frequency costs the square of the order and not its cube. It
// is not safe for concurrent use.
type Response struct {
	// s has A − I in place of A, which keeps the digits of slow poles.
	s    System
	work Matrix
}

// NewResponse prepares a system.
func NewResponse(s System) *Response {
	n, _, _ := s.Dims()
	a := Sum(s.A, -1, Identity(n))
	r := &Response{s: System{a, s.B, s.C, s.D}, work: NewMatrix(n, n)}
	if n < 3 || !linalg.InRange(a) {
		return r
	}
	var impl lapackgonum.Implementation
	data, unit, tau, work := a.RawMatrix().Data, make([]float64, n), make([]float64, n-1), make([]float64, 64*n)
	impl.Dgebal(lapack.Scale, n, data, n, unit)
	impl.Dgehrd(n, 0, n-1, data, n, tau, work, len(work))
	q := mat.DenseCopyOf(a)
	impl.Dorghr(n, 0, n-1, q.RawMatrix().Data, n, tau, work, len(work))
	r.s.B = Product(q.T(), Rescaled(s.B, unit, nil))
	r.s.C = Product(Rescaled(s.C, nil, unit), q)
	return r
}

// At returns C(zI − A)⁻¹B + D for z = exp(i·angle). The angle is the frequency
// in radians per period.
func (r *Response) At(angle float64) Matrix {
	_, m, _ := r.s.Dims()
	return r.through(angle, m, func(port int) (int, complex128) { return port, 1 })
}

// through is At for a system whose inputs are fed by so many others. Feed gives the source of each, and a factor.
func (r *Response) through(angle float64, m int, feed func(port int) (source int, factor complex128)) Matrix {
	n, ports, p := r.s.Dims()
	sine := math.Sin(angle / 2)
	shift := complex(-2*sine*sine, math.Sin(angle))
	h, x := r.work, NewMatrix(n, m)
	for i := range n {
		row, from := h.Row(i), max(i-1, 0)
		for j, v := range r.s.A.RawRowView(i)[from:] {
			row[from+j] = complex(-v, 0)
		}
		row[i] += shift
	}
	out, b, d := NewMatrix(p, m), r.s.B.RawMatrix(), r.s.D.RawMatrix()
	for port := range ports {
		j, factor := feed(port)
		for i := range n {
			x.Data[i*m+j] += complex(b.Data[i*b.Stride+port], 0) * factor
		}
		for i := range p {
			out.Data[i*m+j] += complex(d.Data[i*d.Stride+port], 0) * factor
		}
	}
	for k := range n - 1 {
		if size(h.At(k+1, k)) > size(h.At(k, k)) {
			h.swap(k, k+1)
			x.swap(k, k+1)
		}
		factor := h.At(k+1, k) / h.At(k, k)
		subtract(h.Row(k + 1)[k+1:], factor, h.Row(k)[k+1:])
		subtract(x.Row(k+1), factor, x.Row(k))
	}
	for k := n - 1; k >= 0; k-- {
		row, inverse := h.Row(k), 1/h.At(k, k)
		own := x.Row(k)
		if m == 1 {
			sum := own[0]
			for i, v := range row[k+1:] {
				sum -= v * x.Data[k+1+i]
			}
			own[0] = sum
		}
		for i := k + 1; m > 1 && i < n; i++ {
			if row[i] != 0 {
				subtract(own, row[i], x.Data[i*m:][:m])
			}
		}
		for j := range own {
			own[j] *= inverse
		}
	}
	for i := range p {
		row := out.Row(i)
		for k, c := range r.s.C.RawRowView(i) {
			for j, v := range x.Data[k*m:][:m] {
				row[j] += complex(c*real(v), c*imag(v))
			}
		}
	}
	return out
}

// Sweep returns the system's values at the angles.
func (s System) Sweep(angles []float64) []Matrix {
	response, values := NewResponse(s), make([]Matrix, len(angles))
	for k, angle := range angles {
		values[k] = response.At(angle)
	}
	return values
}

// subtract takes factor·x from y.
func subtract(y []complex128, factor complex128, x []complex128) {
	for k, v := range x {
		y[k] -= factor * v
	}
}

// perDecade is the density of a grid. A peak narrower than its spacing comes from
// a lightly damped pole, which has points of its own.
const perDecade = 24

// Grid returns rising angles from well below the slowest of the poles up to π,
// with more of them around each lightly damped pole.
func Grid(poles []complex128) []float64 {
	slowest, grid := 1.0, []float64{math.Pi}
	for _, pole := range poles {
		s := cmplx.Log(pole)
		if speed := cmplx.Abs(s); speed > 1e-12 && speed < slowest {
			slowest = speed
		}
		if width := math.Abs(real(s)); width < 0.1*imag(s) {
			for _, step := range []float64{-2, -0.7, 0.01, 0.7, 2} {
				grid = append(grid, min(math.Pi, imag(s)+step*max(width, 1e-9*imag(s))))
			}
		}
	}
	for angle := slowest / 100; angle < math.Pi; angle *= math.Pow(10, 1.0/perDecade) {
		grid = append(grid, angle)
	}
	slices.Sort(grid)
	return slices.Compact(grid)
}

// Peak returns the largest value of f, given its values over a grid, after a Climb from the highest of those.
func Peak(grid, values []float64, f func(angle float64) float64) float64 {
	return Climb(grid, values, floats.MaxIdx(values), 12, f)
}

// Climb returns the highest value of f in so many rounds of a golden-section search, between the neighbours of a grid's point k.
func Climb(grid, values []float64, k, rounds int, f func(angle float64) float64) float64 {
	low, middle, high, peak := grid[max(k-1, 0)], grid[k], grid[min(k+1, len(grid)-1)], values[k]
	for range rounds {
		if middle-low > high-middle {
			low, high = high, low
		}
		probe := middle + (2-math.Phi)*(high-middle)
		if v := f(probe); v > peak {
			low, middle, peak = middle, probe, v
		} else {
			high = probe
		}
		low, high = min(low, high), max(low, high)
	}
	return peak
}

// Norm returns the peak of the system's gain, which is infinite unless it is stable.
func (s System) Norm() float64 {
	poles := s.Poles()
	if !(Growth(poles) < 0) {
		return math.Inf(1)
	}
	r, grid := NewResponse(s), Grid(poles)
	gain := func(angle float64) float64 { return r.At(angle).Norm() }
	values := make([]float64, len(grid))
	for k, angle := range grid {
		values[k] = gain(angle)
	}
	return max(gain(0), Peak(grid, values, gain))
}

// Balancing returns the units of the states in which a's rows and columns are alike in size.
func Balancing(a *mat.Dense) []float64 {
	n, _ := a.Dims()
	unit := slices.Repeat([]float64{1}, n)
	if linalg.InRange(a) {
		lapackgonum.Implementation{}.Dgebal(lapack.Scale, n, mat.DenseCopyOf(a).RawMatrix().Data, n, unit)
	}
	return unit
}
