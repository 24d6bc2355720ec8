// Package weighted measures a sampled loop against weights on S, KS and T. It shares no code with the design.
package weighted

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
	"alphapi/internal/kernel/truncate"
)

const (
	// perDecade is the density of the grid, beside its points around each lightly damped pole.
	perDecade = 60
	// lagStep is the most that the longest delay's lag changes between two angles, and mostLags bounds the angles that it takes.
	lagStep, mostLags = 0.3, 200_000
	// spareCopy is the share of a mode's Hankel value below which a like mode is a copy of it, left by rounding.
	spareCopy = 1e-6
	// unbounded is the growth over the decade below all of the loop's modes that shows a pole at zero, which gives 10.
	unbounded = 3
)

// Problem is a plant under a controller, u = Ky, both sampled at Period and in the rig's units.
type Problem struct {
	Plant      lti.Ported
	Controller lti.System
	Period     float64
	// Each weight is a valid diagonal of functions of s: none, one for all the signals, or one for each.
	S, KS, T []process.Transfer
}

// Curve is the largest singular value of S, KS or T at each frequency.
type Curve struct {
	Gain []float64 `json:"gain"`
	// Bound is γ over the least of the weights, which Gain cannot exceed. It is nil unless every signal has a weight.
	Bound []float64 `json:"bound,omitempty"`
}

// Result has no curves unless the loop is Stable.
type Result struct {
	Stable bool
	// Gamma is the peak of [W₁S; W₂KS; W₃T] up to half the sampling rate, with each weight at s = jω. It is infinite if the loop is
	// unstable, or leaves a weight's integrator uncancelled. At is the frequency of the peak.
	Gamma, At float64
	// Frequencies are in rad/s.
	Frequencies []float64
	S, KS, T    Curve
}

// Measure returns the loop's figures. The only error is ctx's.
func Measure(ctx context.Context, l Problem) (Result, error) {
	r := Result{Gamma: math.Inf(1)}
	finite := l.realised()
	poles := lti.Feedback(finite, l.Controller).Poles()
	if !(lti.Growth(poles) < 0) {
		return r, nil
	}
	drawn, angles := l.grids(poles)
	gain, approximate := lti.NewResponse(l.Controller), lti.NewResponse(finite)
	values := make([]float64, len(angles))
	// The true delays add no unstable pole if the ratio of the two return differences does not circle the origin.
	turned, last := 0.0, complex(1, 0)
	for at, g := range l.Plant.Sweep(angles) {
		if ctx.Err() != nil {
			return r, ctx.Err()
		}
		k := gain.At(angles[at])
		values[at] = l.stacked(g, k, angles[at])
		ratio := determinant(g.Mul(k).Complement()) / determinant(approximate.At(angles[at]).Mul(k).Complement())
		turned, last = turned+cmplx.Phase(ratio/last), ratio
	}
	if r.Stable = math.Abs(turned) < math.Pi/2; !r.Stable {
		return r, nil
	}
	size := func(angle float64) float64 {
		return l.stacked(l.Plant.Sweep([]float64{angle})[0], gain.At(angle), angle)
	}
	r.At = angles[floats.MaxIdx(values)] / l.Period
	if !(values[0] > unbounded*size(10*angles[0])) {
		r.Gamma = lti.Peak(angles, values, size)
	}
	l.draw(&r, drawn)
	return r, nil
}

// realised returns the plant with states for its delays, and without the copies of a growing mode that its paths share.
func (l Problem) realised() lti.System {
	const slow = 1e-7
	s := l.Plant.Exact().Driven()
	if len(l.Plant.Ports) > 1 && lti.Growth(s.Poles()) > -slow {
		s = truncate.MergeUnstable(s.ToBilinear(), -slow, spareCopy).FromBilinear()
		s.D.Zero()
	}
	return s
}

// grids returns the angles to draw, and those with the further ones that follow the delays.
func (l Problem) grids(poles []complex128) (drawn, all []float64) {
	for _, w := range slices.Concat(l.S, l.KS, l.T) {
		if below := poly.Poly(w.Denominator).Trimmed(); len(below) > 1 {
			for _, root := range below.Roots() {
				poles = append(poles, cmplx.Exp(root*complex(l.Period, 0)))
			}
		}
	}
	drawn = lti.Grid(poles)
	for angle := drawn[0]; angle < math.Pi; angle *= math.Pow(10, 1.0/perDecade) {
		drawn = append(drawn, angle)
	}
	slices.Sort(drawn)
	drawn = slices.Compact(drawn)
	all = slices.Clone(drawn)
	for k := 1.0; k < mostLags && k*lagStep < math.Pi*l.Plant.LongestDelay(); k++ {
		all = append(all, k*lagStep/l.Plant.LongestDelay())
	}
	slices.Sort(all)
	return drawn, all
}

// sensitivities returns S, KS and T, the last two up to their sign.
func sensitivities(g, k lti.Matrix) [3]lti.Matrix {
	s := g.Mul(k).Complement().Inverse()
	return [3]lti.Matrix{s, k.Mul(s), g.Mul(k).Mul(s)}
}

// stacked returns the largest singular value of the weighted sensitivities at an angle.
func (l Problem) stacked(g, k lti.Matrix, angle float64) float64 {
	all := lti.Matrix{Columns: g.Rows}
	for part, m := range sensitivities(g, k) {
		for i := range m.Rows {
			w := modulus([][]process.Transfer{l.S, l.KS, l.T}[part], i, angle/l.Period)
			for _, v := range m.Row(i) {
				all.Data = append(all.Data, complex(w, 0)*v)
			}
			all.Rows++
		}
	}
	return all.Norm()
}

func (l Problem) draw(r *Result, angles []float64) {
	gains := l.Controller.Sweep(angles)
	curves, weights := []*Curve{&r.S, &r.KS, &r.T}, [][]process.Transfer{l.S, l.KS, l.T}
	for at, g := range l.Plant.Sweep(angles) {
		frequency := angles[at] / l.Period
		r.Frequencies = append(r.Frequencies, frequency)
		for part, m := range sensitivities(g, gains[at]) {
			least := math.Inf(1)
			for i := range m.Rows {
				least = min(least, modulus(weights[part], i, frequency))
			}
			curves[part].Gain = append(curves[part].Gain, m.Norm())
			curves[part].Bound = append(curves[part].Bound, r.Gamma/least)
		}
	}
	for _, c := range curves {
		if !(slices.Max(c.Bound) < math.Inf(1)) {
			c.Bound = nil
		}
	}
}

// modulus returns the size of one signal's weight at a frequency in rad/s.
func modulus(weights []process.Transfer, signal int, frequency float64) float64 {
	at := func(p poly.Poly) float64 { return cmplx.Abs(p.Value(complex(0, frequency))) }
	if len(weights) == 0 || at(weights[signal%len(weights)].Numerator) == 0 {
		return 0
	}
	w := weights[signal%len(weights)]
	return at(w.Numerator) / at(w.Denominator)
}

// determinant is by elimination with pivoting, which spoils a. gonum has none for complex matrices.
func determinant(a lti.Matrix) complex128 {
	product := complex(1, 0)
	for j := range a.Rows {
		for i := j + 1; i < a.Rows; i++ {
			upper, lower := a.Row(j), a.Row(i)
			if cmplx.Abs(lower[j]) > cmplx.Abs(upper[j]) {
				for k := range upper {
					upper[k], lower[k] = lower[k], -upper[k]
				}
			}
			if upper[j] != 0 {
				cmplxs.AddScaled(lower, -lower[j]/upper[j], upper)
			}
		}
		product *= a.At(j, j)
	}
	return product
}
