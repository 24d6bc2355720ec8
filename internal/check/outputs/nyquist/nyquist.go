// Package nyquist judges a controller on the measured points of a plant's frequency response. It uses no model, and shares
// no code with the fit.
package nyquist

import (
	"errors"
	"math"
	"math/cmplx"
)

const (
	// lostDoubt is the doubt from which a point's phase means little. Such a point bounds the peak, and is not on the curve.
	lostDoubt = 0.5
	// likelyDoubts is the radius, in doubts, of a disc that holds a true point with a chance of 98%.
	likelyDoubts = 2
	// falseAlarm is the chance that noise alone, at any of the points, raises the least peak above the true one.
	falseAlarm = 0.01
)

// Problem is a plant's points under a controller.
type Problem struct {
	// Frequencies rise, in rad/s. Plant includes the controller's hold and any computing delay.
	Frequencies []float64
	Plant       []complex128
	// Doubt is the root mean square of each point's error, as a share of it.
	Doubt []float64
	// Controller is K in negative feedback, at any frequency up to the last.
	Controller func(frequency float64) complex128
	// UnstablePoles counts the plant's and the controller's, without integrators. No table shows them.
	UnstablePoles int
}

// Result holds for the band of the points.
type Result struct {
	// Peak is the highest of |S| and |T| as measured, at the frequency PeakAt. The true one is very unlikely to be below Least,
	// and unlikely to be above Most, which is infinite if the doubt reaches −1.
	Peak, PeakAt, Least, Most float64
	// Growing counts the closed loop's unstable poles, by Nyquist's criterion. It is negative if UnstablePoles is too few.
	// It takes the plant to keep its slope below the band, and the loop's gain to stay under 1 above it.
	Growing int
	// LowGain and HighGain are |L| at the lowest clear point, and its most from the highest on. With LowGain under 1,
	// a crossover may be below the band. With HighGain near 1 or above, Growing cannot be trusted.
	LowGain, HighGain float64
	// Unresolved, unless it is zero, is a frequency where the phase jumps between two points and the loop's gain matters.
	Unresolved float64
	// Crossover is the lowest frequency at which |L| falls through 1, or zero. PhaseMargin is the least angle from −1 wherever
	// |L| is 1, in degrees. GainMargin is the factor above 1 on the gain that reaches −1, and LowerGainMargin the one below.
	// A margin that the band does not show is infinite, or zero for the lower one.
	Crossover, PhaseMargin, GainMargin, LowerGainMargin float64
}

// Stable reports whether the points show a stable loop.
func (r Result) Stable() bool { return r.Growing == 0 && r.HighGain < 1 }

// Judge returns the loop's figures, or an error if it has too few clear points.
func Judge(l Problem) (Result, error) {
	if len(l.Plant) != len(l.Frequencies) || len(l.Doubt) != len(l.Frequencies) {
		return Result{}, errors.New("the table's columns differ in length")
	}
	var clear []point
	for k, w := range l.Frequencies {
		if l.Doubt[k] < lostDoubt {
			clear = append(clear, point{w, l.Plant[k], l.Doubt[k]})
		}
	}
	if len(clear) < fewestForSlope {
		return Result{}, errors.New("measure with a larger stimulus, or at lower frequencies: too few of the table's points " +
			"stand clear of the noise, below half the sampling rate")
	}
	r := Result{PhaseMargin: math.Inf(1), GainMargin: math.Inf(1)}
	curve, jumps := trace(clear)
	curve = l.closed(curve)
	sure := math.Sqrt(math.Log(float64(len(clear)) / falseAlarm))
	for k, p := range curve {
		if height := peak(p.value, 0); height > r.Peak {
			r.Peak, r.PeakAt = height, p.frequency
		}
		r.Least, r.Most = max(r.Least, peak(p.value, -sure*p.doubt)), max(r.Most, peak(p.value, likelyDoubts*p.doubt))
		if k > 0 {
			r.cross(curve[k-1], p)
		}
	}
	last := curve[len(curve)-1]
	r.LowGain, r.HighGain = cmplx.Abs(curve[0].value), cmplx.Abs(last.value)
	for k, w := range l.Frequencies {
		value := l.Plant[k] * l.Controller(w)
		if w > last.frequency {
			r.HighGain = max(r.HighGain, cmplx.Abs(value))
		}
		if !(l.Doubt[k] < lostDoubt) {
			// Its phase may be any.
			r.Most = max(r.Most, peak(complex(-cmplx.Abs(value), 0), 0))
		}
	}
	for _, jump := range l.closed(jumps) {
		if r.Unresolved == 0 && cmplx.Abs(jump.value) > matteringGain {
			r.Unresolved = jump.frequency
		}
	}
	r.Growing = l.UnstablePoles - halfTurns(append(l.closed(below(clear)), curve...))
	return r, nil
}

// closed returns the loop's values at some of the plant's.
func (l Problem) closed(plant []point) (loop []point) {
	for _, p := range plant {
		loop = append(loop, point{p.frequency, p.value * l.Controller(p.frequency), p.doubt})
	}
	return loop
}

// peak returns the larger of |S| and |T| once L has moved towards −1 by a share. That is 1/|1 + M|, where M is the
// smaller of L and 1/L.
func peak(l complex128, share float64) float64 {
	if cmplx.Abs(l) > 1 {
		l = 1 / l
	}
	return 1 / max(0, cmplx.Abs(1+l)-share*cmplx.Abs(l))
}

// cross takes the margins from a short piece of the curve.
func (r *Result) cross(from, to point) {
	between := func(before, after float64) (float64, complex128) {
		share := before / (before - after)
		return from.frequency + share*(to.frequency-from.frequency), from.value + complex(share, 0)*(to.value-from.value)
	}
	if before, after := cmplx.Abs(from.value)-1, cmplx.Abs(to.value)-1; (before > 0) != (after > 0) {
		frequency, value := between(before, after)
		if r.Crossover == 0 && before > 0 {
			r.Crossover = frequency
		}
		r.PhaseMargin = min(r.PhaseMargin, math.Abs(cmplx.Phase(-value))*180/math.Pi)
	}
	if before, after := imag(from.value), imag(to.value); (before > 0) != (after > 0) {
		switch _, value := between(before, after); {
		case real(value) < -1:
			r.LowerGainMargin = max(r.LowerGainMargin, -1/real(value))
		case real(value) < 0:
			r.GainMargin = min(r.GainMargin, -1/real(value))
		}
	}
}

// halfTurns counts those of 1 + L about the origin, anticlockwise, along the upper half of Nyquist's contour.
// The curve starts on L's asymptote, and the arc around the integrators turns a quarter clockwise for each.
func halfTurns(curve []point) int {
	first, second := curve[0], curve[1]
	slope := math.Log(cmplx.Abs((1+second.value)/(1+first.value))) / math.Log(second.frequency/first.frequency)
	turned := math.Round(slope) * math.Pi / 2
	for k, p := range curve[1:] {
		turned += cmplx.Phase((1 + p.value) / (1 + curve[k].value))
	}
	return int(math.Round((turned - cmplx.Phase(1+curve[len(curve)-1].value)) / math.Pi))
}
