package sim

import (
	"math"
	"math/rand/v2"
)

// Signal stores an input's value at time t and state x in dst.
type Signal func(dst []float64, t float64, x []float64)

// Noise returns a Signal whose element j is uniform in ±amplitude[j] and is
// redrawn every hold seconds. The same seed gives the same sequence.
// It serves one run, as it must be called with non-decreasing times.
func Noise(seed uint64, hold float64, amplitude []float64) Signal {
	rng := rand.New(rand.NewPCG(seed, 0x5eed))
	values, period := make([]float64, len(amplitude)), math.Inf(-1)
	return func(dst []float64, t float64, _ []float64) {
		if now := math.Floor(t/hold + 1e-7); now != period {
			period = now
			for j, a := range amplitude {
				values[j] = a * (2*rng.Float64() - 1)
			}
		}
		copy(dst, values)
	}
}

// Wave returns a smooth Signal whose element j wanders within ±amplitude[j],
// turning about every hold seconds. It is a cubic B-spline through seeded
// random values, and may be called at any times in any order.
func Wave(seed uint64, hold float64, amplitude []float64) Signal {
	return func(dst []float64, t float64, _ []float64) {
		period := math.Floor(t / hold)
		s := t/hold - period
		weights := [4]float64{(1 - s) * (1 - s) * (1 - s), (3*s-6)*s*s + 4, ((3-3*s)*s+3)*s + 1, s * s * s}
		clear(dst)
		for k, weight := range weights {
			var source rand.PCG
			source.Seed(seed, uint64(int64(period)+int64(k))*0x9e3779b97f4a7c15)
			for j, a := range amplitude {
				dst[j] += a * weight / 6 * (float64(source.Uint64()>>11)/(1<<52) - 1)
			}
		}
	}
}
