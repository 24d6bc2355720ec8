package lagged

import (
	"math"
	"math/bits"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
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

// Bands divides the frequencies, in radians per row, and measures signals over them.
type Bands struct {
	// Edges rise from 0 to π, and Centres has the middle of each band.
	Edges, Centres []float64
	transforms     map[int]*fourier.FFT
}

// NewBands returns the bands that suit the runs.
func NewBands(d Data) *Bands {
	longest := 2
	for _, run := range d {
		longest = max(longest, len(run[0]))
	}
	b := &Bands{Edges: []float64{0}, transforms: map[int]*fourier.FFT{}}
	least := 2 * math.Pi * fewestCycles / float64(longest)
	for edge := least; edge < math.Pi-least; edge = max(edge*bandRatio, edge+least) {
		b.Edges = append(b.Edges, edge)
	}
	b.Edges = append(b.Edges, math.Pi)
	for k, edge := range b.Edges[1:] {
		b.Centres = append(b.Centres, (b.Edges[k]+edge)/2)
	}
	return b
}

// Energy returns the part of signal k's sum of squares that is in each band. It
// goes by the signal's changes, so that a step counts wherever it is, and the
// difference between a run's ends does not.
func (b *Bands) Energy(d Data, k int) []float64 {
	energy := make([]float64, len(b.Centres))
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
			for band+1 < len(b.Centres) && angle > b.Edges[band+1] {
				band++
			}
			sine := math.Sin(angle / 2)
			energy[band] += (real(v)*real(v) + imag(v)*imag(v)) / (2 * sine * sine * float64(size))
		}
	}
	return energy
}

// Information returns, for each band, the Fisher information about a relative change in an
// input's effect on signal k's prediction, whose errors are given too.
func (b *Bands) Information(errors, effect Data, k int) []float64 {
	information, noise, rows := b.Energy(effect, k), b.Energy(errors, k), float64(errors.Rows(0))
	for band, energy := range information {
		information[band] = linalg.Ratio(energy, noise[band]) * rows * (b.Edges[band+1] - b.Edges[band]) / math.Pi
	}
	return information
}
