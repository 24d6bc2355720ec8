package stepsim

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"alphapi/bode"
	"alphapi/internal/kernel/poly"
	"alphapi/problem"
)

// A sweep has so many points over so many decades, up to a share of the sampling rate. Each is off by the share sweepNoise.
const sweepPoints, sweepDecades, sweepTop, sweepNoise = 300, 3, 0.4, 0.02

// WriteSweep writes the frequency response of a problem's plant, as an analyser would save it.
func WriteSweep(w io.Writer, f *problem.File, seed uint64) error {
	s := f.Shaping
	periods := s.Settings.Block.Periods(s.Settings.Period, 0)
	if f.Response.Of != bode.Plant || len(s.Plant.Transfer) != 1 || len(s.Plant.Transfer[0]) != 1 || periods == nil {
		return fmt.Errorf(`%s: a simulated table needs response.of = "plant", loop.period, and one plant.transfer`, f.Name)
	}
	g, top, random := s.Plant.Transfer[0][0], sweepTop/periods[0], rand.New(rand.NewPCG(seed, 0))
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "Frequency (Hz),Magnitude (dB),Phase (deg)")
	for _, hertz := range floats.LogSpan(make([]float64, sweepPoints), top/math.Pow10(sweepDecades), top) {
		at := complex(0, 2*math.Pi*hertz)
		v := poly.Poly(g.Numerator).Value(at) / poly.Poly(g.Denominator).Value(at) * cmplx.Exp(-at*complex(g.Delay+s.Plant.Delay, 0))
		v *= 1 + sweepNoise/math.Sqrt2*complex(random.NormFloat64(), random.NormFloat64())
		fmt.Fprintf(out, "%.6g,%.3f,%.2f\n", hertz, 20*math.Log10(cmplx.Abs(v)), cmplx.Phase(v)*180/math.Pi)
	}
	return out.Flush()
}
