package processes

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/dev/campaign"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Truth is a sampled plant with as many outputs as controls.
type Truth struct {
	Period float64
	Size   int
	// Paths has an element for each control, for each output in turn.
	Paths []campaign.Held

	values []lti.Matrix
}

// Run runs the plant from rest for so many periods, or until control returns nil.
func (t *Truth) Run(periods int, control func(k int, y []float64) []float64) {
	x, inputs, y := make([][]float64, len(t.Paths)), []float64(nil), make([]float64, t.Size)
	for k, path := range t.Paths {
		x[k] = make([]float64, path.A.RawMatrix().Rows)
	}
	var next []float64
	for now := range periods {
		clear(y)
		for k, path := range t.Paths {
			y[k/t.Size] += floats.Dot(path.C.RawRowView(0), x[k])
		}
		u := control(now, y)
		if u == nil {
			return
		}
		inputs = append(inputs, u...)
		for k, path := range t.Paths {
			next = next[:0]
			for i := range x[k] {
				next = append(next, floats.Dot(path.A.RawRowView(i), x[k]))
				if now >= path.Late {
					next[i] += path.B.At(i, 0) * inputs[(now-path.Late)*t.Size+k%t.Size]
				}
			}
			copy(x[k], next)
		}
	}
}

// longestRun is the most periods that a load's error may take to die away.
const longestRun = 20_000

// LoadError returns the integral of the absolute error, summed over a unit step load on
// each control. It is infinite unless the error dies away.
func (t *Truth) LoadError(c sampled.Matrices) (sum float64) {
	for j := range t.Size {
		z, largest, quiet := make([]float64, len(c.A)), 0.0, 0
		u, next := make([]float64, t.Size), make([]float64, len(z))
		t.Run(longestRun, func(now int, y []float64) []float64 {
			size := floats.Norm(y, 1)
			sum, largest, quiet = sum+size*t.Period, max(largest, size), quiet+1
			if !(size < 1e-4*largest) {
				quiet = 0
			}
			if quiet > 50+now/4 || !(size < 1e12) {
				return nil
			}
			for i := range u {
				u[i] = floats.Dot(c.C[i], z) + floats.Dot(c.D[i], y)
			}
			for i := range z {
				next[i] = floats.Dot(c.A[i], z) + floats.Dot(c.B[i], y)
			}
			z, next = next, z
			u[j]++
			return u
		})
		if quiet <= 50 {
			return math.Inf(1)
		}
	}
	return sum
}

// angles are the frequencies at which peaks are sought, in radians per period.
var angles = floats.LogSpan(make([]float64, 600), 1e-4, math.Pi)

// Peaks returns the highest gain of S and T, and that of KS.
func (t *Truth) Peaks(c sampled.Matrices) (peak, noiseGain float64) {
	if t.values == nil {
		for range angles {
			t.values = append(t.values, lti.NewMatrix(t.Size, t.Size))
		}
		for k, path := range t.Paths {
			for at, v := range (lti.System{A: path.A, B: path.B, C: path.C, D: mat.NewDense(1, 1, nil)}).Sweep(angles) {
				t.values[at].Data[k] = v.Data[0] * cmplx.Rect(1, -angles[at]*float64(path.Late))
			}
		}
	}
	for at, k := range closedloop.Import(c).Sweep(angles) {
		s := t.values[at].Mul(k).Complement().Inverse()
		peak, noiseGain = max(peak, s.Norm(), s.Complement().Norm()), max(noiseGain, k.Mul(s).Norm())
	}
	return peak, noiseGain
}
