package nyquist

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/stat"
)

const (
	// finestStep is the most ratio between two frequencies of the curve, less 1, and fewestSteps the least steps between two points.
	// They resolve a controller's notch.
	finestStep, fewestSteps = 0.002, 4
	// sharpTurn is the change of phase between two points, in radians, above which a mode is taken to lie between them.
	// Above lostTurn, its height is a guess.
	sharpTurn, lostTurn = 0.3, math.Pi / 2
	// matteringGain is the loop's gain at such a mode from which an error of a factor of two could raise the peak to 2.
	matteringGain = 0.25
	// fewestForSlope is the least points that give the slope at the low end.
	fewestForSlope = 4
	// The curve starts decadesBelow under the band, with stepsBelow in each.
	decadesBelow, stepsBelow = 8, 20
)

// point is a value of the plant or of the loop.
type point struct {
	frequency float64
	value     complex128
	doubt     float64
}

// trace returns a fine curve through the points, and the part of it that is a guess. It is straight in the logarithm,
// except near a pole, where 1/G is straight, and near a zero, where G is.
func trace(points []point) (curve, guessed []point) {
	size := func(k int) float64 { return cmplx.Abs(points[max(0, min(k, len(points)-1))].value) }
	for k, to := range points[1:] {
		from := points[k]
		change, span := cmplx.Log(to.value/from.value), math.Log(to.frequency/from.frequency)
		turn := math.Abs(imag(change))
		sharp := turn > sharpTurn+likelyDoubts*math.Hypot(from.doubt, to.doubt)
		steps := max(fewestSteps, math.Ceil(span/finestStep))
		for step := range int(steps) {
			share := float64(step) / steps
			p := point{from.frequency * math.Exp(share*span), from.value * cmplx.Exp(complex(share, 0)*change), max(from.doubt, to.doubt)}
			switch {
			case sharp && size(k) > size(k-1) && size(k+1) > size(k+2):
				p.value = 1 / (complex(1-share, 0)/from.value + complex(share, 0)/to.value)
			case sharp && size(k) < size(k-1) && size(k+1) < size(k+2):
				p.value = complex(1-share, 0)*from.value + complex(share, 0)*to.value
			}
			if curve = append(curve, p); sharp && turn > lostTurn {
				guessed = append(guessed, p)
			}
		}
	}
	return append(curve, points[len(points)-1]), guessed
}

// below continues the plant under its first point, as c/sⁿ. The slope over the lowest octave gives n, and
// the phase that goes with that slope gives the sign of c.
func below(points []point) (curve []point) {
	first := points[0]
	var x, gain, phase, weights []float64
	for k, p := range points {
		if k >= fewestForSlope && p.frequency > 2*first.frequency && !noisy(x, weights) {
			break
		}
		change := cmplx.Log(p.value / first.value)
		x, weights = append(x, math.Log(p.frequency/first.frequency)), append(weights, 2/max(p.doubt*p.doubt, 1e-6))
		gain, phase = append(gain, real(change)), append(phase, imag(change))
	}
	_, slope := stat.LinearRegression(x, gain, weights, false)
	typical := stat.Mean(phase, weights)
	excess := math.Remainder(cmplx.Phase(first.value)+typical-slope*math.Pi/2, math.Pi)
	// This is the first point's phase, less the asymptote's.
	offset := excess - typical + (slope-math.Round(slope))*math.Pi/2
	for step := -decadesBelow * stepsBelow; step < 0; step++ {
		ratio := math.Pow(10, float64(step)/stepsBelow)
		value := first.value * cmplx.Rect(math.Pow(ratio, math.Round(slope)), -offset*(1-ratio))
		curve = append(curve, point{frequency: first.frequency * ratio, value: value})
	}
	return curve
}

// noisy reports whether the standard error of a slope is over a tenth, so that rounding it could go wrong.
func noisy(x, weights []float64) bool {
	var information float64
	mean := stat.Mean(x, weights)
	for k, weight := range weights {
		information += weight * (x[k] - mean) * (x[k] - mean)
	}
	return information < 100
}
