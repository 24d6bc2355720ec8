package lagged

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// ringRows is the most that are searched, about the signal's largest change.
	ringRows = 1 << 15
	// A ring has prominent times the power of the frequencies about it. Noise, summed over ringBins, never has a third of that.
	prominent, ringBins = 10, 9
	// It comes and goes: at its loudest it is dying times its size in all but a fifth of the log. Hum and a periodic test are steady.
	dying = 5
	// ringCycles is how many its size is taken over.
	ringCycles = 4
)

// Ring returns the period, in rows, of a lightly damped swing that rises plainly in a signal and dies away. It looks at periods up
// to longest, and returns zero if there is none.
func Ring(signal []float64, longest float64) (period float64) {
	if len(signal) < 64*ringBins {
		return 0
	}
	changes := floats.SubTo(make([]float64, len(signal)-1), signal[1:], signal[:len(signal)-1])
	rows := min(ringRows, len(changes)&^63)
	from := max(0, min(floats.MaxIdx(changes)-rows/2, len(changes)-rows))
	changes = changes[from : from+rows]
	var power []float64
	for bins := range slices.Chunk(fourier.NewFFT(rows).Coefficients(nil, changes), ringBins) {
		var sum float64
		for _, c := range bins {
			sum += real(c * cmplx.Conj(c))
		}
		power = append(power, sum)
	}
	most := float64(prominent)
	for k := max(8, int(float64(rows)/longest/ringBins)); k < len(power)*4/5; k++ {
		if power[k] < max(power[k-1], power[k+1]) {
			continue
		}
		// All of both sides must be low, or it is the edge of a band, or one of the harmonics of evenly spaced steps.
		above := max(stat.Mean(power[k*2/3:k*9/10], nil), stat.Mean(power[k*11/10+1:min(len(power), k*3/2)], nil))
		if own := float64(rows) / ((float64(k) + 0.5) * ringBins); power[k] > most*above && diesAway(changes, own) {
			most, period = power[k]/above, own
		}
	}
	return period
}

// diesAway reports whether a signal's swing at one period is far louder somewhere than it mostly is.
func diesAway(signal []float64, period float64) bool {
	var sizes []float64
	for block := range slices.Chunk(signal, int(ringCycles*period+0.5)) {
		var sum complex128
		for k, v := range block {
			sum += cmplx.Rect(v, 2*math.Pi*float64(k)/period)
		}
		sizes = append(sizes, cmplx.Abs(sum))
	}
	slices.Sort(sizes)
	// A lone jump is loud in one block only.
	return len(sizes) >= 10 && sizes[len(sizes)-2] > dying*sizes[len(sizes)*4/5]
}
