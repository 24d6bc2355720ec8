// Package filter is for callers who put a notch or a low-pass filter after a PID. [Options] says which filters a design may add,
// and a [Filter] is one that it chose, with the coefficients to type into a drive.
package filter

import (
	"fmt"
	"math"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// Kind is a kind of filter.
type Kind string

// The kinds. With ω = 2π·Frequency and ζ = Width/(2·Frequency), their denominator is s² + 2ζωs + ω².
const (
	Notch   Kind = "notch"    // its numerator is the same with ζ lowered by the Depth
	LowPass Kind = "low-pass" // its numerator is ω², and ζ is 1/√2
)

// Filter is a filter of the second order, with a gain of 1 at rest.
type Filter struct {
	Kind Kind `json:"kind"`
	// Frequency and Width are in Hz, and Depth in dB. A deep notch is 3 dB down at two frequencies that are Width apart.
	// A low-pass filter has no Depth or Width.
	Frequency float64 `json:"frequency_hz"`
	Depth     float64 `json:"depth_db"`
	Width     float64 `json:"width_hz"`
	// Biquad runs it at the period that At was given.
	Biquad Biquad `json:"biquad"`
}

// Biquad is the filter (B0 + B1/z + B2/z²)/(1 + A1/z + A2/z²).
type Biquad struct {
	B0 float64 `json:"b0"`
	B1 float64 `json:"b1"`
	B2 float64 `json:"b2"`
	A1 float64 `json:"a1"`
	A2 float64 `json:"a2"`
}

// Warped returns the filter's polynomials in w = (z − 1)/(z + 1), the highest power first. This is Tustin's rule, prewarped so
// that the Frequency stays where it is. That must be below half the sampling rate.
func (f Filter) Warped(period float64) (numerator, denominator [3]float64) {
	corner := math.Tan(math.Pi * f.Frequency * period)
	if f.Kind == LowPass {
		return [3]float64{0, 0, corner * corner}, [3]float64{1, math.Sqrt2 * corner, corner * corner}
	}
	middle := f.Width / f.Frequency * corner
	return [3]float64{1, middle * math.Pow(10, -f.Depth/20), corner * corner}, [3]float64{1, middle, corner * corner}
}

// At returns the filter with its Biquad for a period in seconds.
func (f Filter) At(period float64) Filter {
	n, d := f.Warped(period)
	lead := d[0] + d[1] + d[2]
	f.Biquad = Biquad{
		B0: (n[0] + n[1] + n[2]) / lead, B1: 2 * (n[2] - n[0]) / lead, B2: (n[0] - n[1] + n[2]) / lead,
		A1: 2 * (d[2] - d[0]) / lead, A2: (d[0] - d[1] + d[2]) / lead,
	}
	return f
}

// Start returns the biquad's update, at rest at a value.
func (b Biquad) Start(rest float64) func(x float64) float64 {
	var first, second float64
	return func(x float64) float64 {
		x -= rest
		y := b.B0*x + first
		first = b.B1*x - b.A1*y + second
		second = b.B2*x - b.A2*y
		return rest + y
	}
}

// String gives the filter as a drive's manual would.
func (f Filter) String() string {
	if f.Kind == LowPass {
		return fmt.Sprintf("%.4g Hz, second order, with damping 0.707", f.Frequency)
	}
	return fmt.Sprintf("%.4g Hz, %s dB deep and %s Hz wide (Q %s)", f.Frequency, phrase.Short(f.Depth), phrase.Short(f.Width),
		phrase.Short(f.Frequency/f.Width))
}

// String gives the coefficients, with all the digits that single precision keeps.
func (b Biquad) String() string {
	return fmt.Sprintf("b0 %.9g, b1 %.9g, b2 %.9g, a1 %.9g, a2 %.9g", b.B0, b.B1, b.B2, b.A1, b.A2)
}

// Validate returns an error unless the filter can run at a period. A period of zero stands for one that is not yet known.
func (f Filter) Validate(period float64) error {
	switch {
	case f.Kind != Notch && f.Kind != LowPass:
		return fmt.Errorf("a filter's kind must be %q or %q, not %.40q", Notch, LowPass, f.Kind)
	case !(f.Frequency > 1e-12 && f.Frequency < 1e12):
		return fmt.Errorf("a filter needs its frequency in Hz, not %g", f.Frequency)
	case 2*f.Frequency*period >= 1:
		return fmt.Errorf("a filter at %g Hz is not below half the sampling rate, %g Hz", f.Frequency, 0.5/period)
	case f.Kind == Notch && !(f.Depth > 0 && f.Depth <= 200 && f.Width > 1e-4*f.Frequency && f.Width < 100*f.Frequency):
		return fmt.Errorf("the notch at %g Hz needs a depth in dB and a width in Hz, both above 0", f.Frequency)
	}
	return nil
}

const (
	// MostNotches is the limit on Options.Notches. Few drives have more.
	MostNotches = 4
	// UsualDrift is the share by which a resonance is taken to move under a notch, as it does with load and temperature.
	UsualDrift = 0.05
)

// Options says which filters may follow the PID that moves the control. The zero value allows none.
type Options struct {
	// Notches is the most of those, and LowPass allows one of that kind.
	Notches int
	LowPass bool
	// Drift is the share by which each resonance may move either way. Nil stands for UsualDrift with Notches, and else for 0.
	Drift *float64
	// Present has the filters of the present tuning.
	Present []Filter
}

// Any reports whether a filter may be added.
func (o Options) Any() bool { return o.Notches > 0 || o.LowPass }

// Share returns the Drift, or its default.
func (o Options) Share() float64 {
	if o.Drift != nil {
		return *o.Drift
	}
	return UsualDrift * float64(min(o.Notches, 1))
}

// Validate returns a *loopshape.FieldError for an invalid field. The period is as for a Filter.
func (o Options) Validate(period float64) error {
	if o.Notches < 0 || o.Notches > MostNotches {
		return verdict.Invalid("Notches", "must be from 0 to %d, not %d", MostNotches, o.Notches)
	}
	if share := o.Share(); !(share >= 0 && share <= 0.5) {
		return verdict.Invalid("Drift", "must be a share from 0 to 0.5, such as 0.05 for 5%%, not %g", share)
	}
	for _, f := range o.Present {
		if err := f.Validate(period); err != nil {
			return verdict.Invalid("Current", "%v", err)
		}
	}
	return nil
}
