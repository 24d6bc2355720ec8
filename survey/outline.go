package survey

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/checkup"
	"alphapi/internal/deliver/starter"
)

// outlinePoints is the most in an outline.
const outlinePoints = 2048

// outline has a loop's signals at the multiples of a step, which is a power of two of seconds. So the outlines of two loops have
// times in common, whatever rows each has.
type outline struct {
	step float64
	// first is the number of steps to the first point.
	first int64
	// setpoint is nil if none was logged, and the errors are then the readings.
	control, setpoint, errors []float64
}

// outlined takes a record whose first row is at a time.
func outlined(r *checkup.Record, start float64) outline {
	o := outline{step: math.Exp2(math.Ceil(math.Log2(cmp.Or(max(r.Step, r.Length()/outlinePoints), 1))))}
	o.first = int64(math.Ceil(start / o.step))
	for k := o.first; len(o.control) < outlinePoints && float64(k)*o.step-start <= r.Length(); k++ {
		row := r.Row(float64(k)*o.step - start)
		e := r.Output[row]
		if r.Setpoint != nil {
			e, o.setpoint = e-r.Setpoint[row], append(o.setpoint, r.Setpoint[row])
		}
		o.control, o.errors = append(o.control, r.Control[row]), append(o.errors, e)
	}
	return o
}

// beside returns a signal of this outline and one of another, at the times that both have.
func (o outline) beside(own []float64, other outline, its []float64) (a, b []float64) {
	if own == nil || its == nil {
		return nil, nil
	}
	step := max(o.step, other.step)
	each, itsEach := int64(step/o.step), int64(step/other.step)
	for k := max(o.first/each, other.first/itsEach) + 1; ; k++ {
		i, j := k*each-o.first, k*itsEach-other.first
		if i < 0 || j < 0 || i >= int64(len(own)) || j >= int64(len(its)) {
			return a, b
		}
		a, b = append(a, own[i]), append(b, its[j])
	}
}

// feeds reports whether a loop's control is the setpoint of another.
func (o outline) feeds(inner outline) bool {
	return starter.Feeds(o.beside(o.control, inner, inner.setpoint))
}

const (
	// inStep is the share of a loop's error that another's must explain, for it to follow that. Chance explains about one part in
	// the number of segments.
	inStep = 0.5
	// A segment has at least shortestSegment points.
	shortestSegment = 8
)

// follows reports whether most of a loop's error is a filtered copy of another's. Long segments show slow swings, and short
// ones those whose time wanders.
func (o outline) follows(source outline) bool {
	a, b := o.beside(o.errors, source, source.errors)
	return slices.ContainsFunc([]int{10, 32}, func(segments int) bool {
		return len(a)/segments >= shortestSegment && explained(a, b, len(a)/segments) > inStep
	})
}

// explained returns the share of a signal's variance that is coherent with another, by Welch's method with segments of a length.
func explained(signal, other []float64, length int) float64 {
	fft := fourier.NewFFT(length)
	spectrum := func(part []float64) []complex128 {
		part = slices.Clone(part)
		floats.AddConst(-stat.Mean(part, nil), part)
		return fft.Coefficients(nil, window.Hann(part))
	}
	cross, otherPower := make([]complex128, length/2+1), make([]float64, length/2+1)
	var power, coherent float64
	for from := 0; from+length <= len(signal); from += length / 2 {
		a, b := spectrum(signal[from:from+length]), spectrum(other[from:from+length])
		for k := range cross {
			cross[k] += a[k] * cmplx.Conj(b[k])
			power, otherPower[k] = power+real(a[k]*cmplx.Conj(a[k])), otherPower[k]+real(b[k]*cmplx.Conj(b[k]))
		}
	}
	for k, c := range cross {
		coherent += real(c*cmplx.Conj(c)) / cmp.Or(otherPower[k], 1)
	}
	return coherent / cmp.Or(power, 1)
}
