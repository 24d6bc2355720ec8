package opinion

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/lagged"
)

const (
	// bandRatio is the ratio between the edges of a band, and fewestCycles the least
	// difference between them, in cycles over the longest run. Narrower bands would
	// give too rough an estimate of the noise.
	bandRatio, fewestCycles = 1.08, 4
	// taper is the share of a run that is faded in and out. Without it, the cut ends
	// of a slow sine would pass for power at every frequency.
	taper = 0.1
)

// bands divides the frequencies, in radians per row, and measures signals over them.
type bands struct {
	// edges rise from 0 to π.
	edges      []float64
	transforms map[int]*fourier.FFT
}

func newBands(d lagged.Data) *bands {
	longest := 2
	for _, run := range d {
		longest = max(longest, len(run[0]))
	}
	b := &bands{edges: []float64{0}, transforms: map[int]*fourier.FFT{}}
	least := 2 * math.Pi * fewestCycles / float64(longest)
	for edge := least; edge < math.Pi-least; edge = max(edge*bandRatio, edge+least) {
		b.edges = append(b.edges, edge)
	}
	b.edges = append(b.edges, math.Pi)
	return b
}

func (b *bands) count() int { return len(b.edges) - 1 }

func (b *bands) centre(k int) float64 { return (b.edges[k] + b.edges[k+1]) / 2 }

// energy returns the part of signal k's sum of squares that is in each band. It
// goes by the signal's changes, so that a step counts wherever it is, and the
// difference between a run's ends does not.
func (b *bands) energy(d lagged.Data, k int) []float64 {
	energy := make([]float64, b.count())
	for _, run := range d {
		n := len(run[k]) - 1
		if n < 2 {
			continue
		}
		size := 1 << bits.Len(uint(n-1))
		changes := make([]float64, size)
		floats.SubTo(changes[:n], run[k][1:], run[k][:n])
		// A signal that mostly holds still has no cut ends.
		if 2*floats.Count(func(v float64) bool { return v != 0 }, changes) > n {
			window.Tukey{Alpha: taper}.Transform(changes[:n])
		}
		if b.transforms[size] == nil {
			b.transforms[size] = fourier.NewFFT(size)
		}
		band := 0
		for bin, v := range b.transforms[size].Coefficients(nil, changes)[1:] {
			angle := 2 * math.Pi * float64(bin+1) / float64(size)
			for band+1 < b.count() && angle > b.edges[band+1] {
				band++
			}
			sine := math.Sin(angle / 2)
			energy[band] += (real(v)*real(v) + imag(v)*imag(v)) / (2 * sine * sine * float64(size))
		}
	}
	return energy
}
