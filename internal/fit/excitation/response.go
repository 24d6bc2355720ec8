package excitation

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

const (
	// A band of the measured response is the share bandWidth of its frequency wide, and has at least fewestBins for its scatter.
	bandWidth, fewestBins = 0.015, 6
	// clearDoubt is the standard error, as a share of the gain, within which a band is worth drawing.
	clearDoubt = 0.1
	// fewestBands make a curve. Fewer are what any test gives by the way.
	fewestBands = 30
	// mostRows bounds the work.
	mostRows = 1 << 16
)

// Response returns the frequency response from a control to an output with no model, at the angles in radians per row where it
// stands clear of the noise. It is the smoothed empirical transfer function estimate (Ljung, System Identification, 6.4).
// It returns nil unless the control sweeps the frequencies, as a chirp or a multisine does.
func Response(control, output []float64) (angles []float64, values []complex128) {
	rows := min(len(control), mostRows) - 1
	if rows < 2*fewestBands*fewestBins {
		return nil, nil
	}
	size := 1 << bits.Len(uint(rows-1))
	// Changes have no offset and little drift to leak into other frequencies.
	transform := func(signal []float64) []complex128 {
		changes := make([]float64, size)
		floats.SubTo(changes[:rows], signal[1:rows+1], signal[:rows])
		return fourier.NewFFT(size).Coefficients(nil, changes)
	}
	u, y, independent := transform(control), transform(output), float64(rows)/float64(size)
	for first, bins := 1, 0; ; first += bins {
		if bins = int(math.Ceil(max(fewestBins/independent, bandWidth*float64(first)))); first+bins > len(u) {
			break
		}
		var cross complex128
		var in, out, place float64
		for k := first; k < first+bins; k++ {
			power := real(u[k] * cmplx.Conj(u[k]))
			cross, in, out, place = cross+y[k]*cmplx.Conj(u[k]), in+power, out+real(y[k]*cmplx.Conj(y[k])), place+power*float64(k)
		}
		coherence := real(cross*cmplx.Conj(cross)) / (in * out)
		if (1-coherence)/coherence/(independent*float64(bins)-1) < clearDoubt*clearDoubt {
			angles, values = append(angles, 2*math.Pi*place/in/float64(size)), append(values, cross/complex(in, 0))
		}
	}
	if len(values) < fewestBands {
		return nil, nil
	}
	return angles, values
}
