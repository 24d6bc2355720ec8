package process

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/poly"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// The step response of 2/(3s + 1) is 2(1 − exp(−t/3)), whatever the dead time and the period.
func TestSamplingIsExact(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		delay, period := rapid.Float64Range(0, 4).Draw(r, "delay"), rapid.Float64Range(0.2, 2).Draw(r, "period")
		one := func(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
		for _, p := range []*Plant{
			{Transfer: [][]Transfer{{{[]float64{2}, []float64{3, 1}, delay / 2}}}, Delay: delay / 2},
			{A: one(-1.0 / 3), B: one(1), C: one(2.0 / 3), Delay: delay},
		} {
			run := NewRunner(p.Sample(period), 30)
			for k := range 30 {
				want := 2 * (1 - math.Exp(-max(0, float64(k)*period-delay)/3))
				if got := run.Outputs()[0]; math.Abs(got-want) > 1e-5 {
					r.Fatalf("period %d: %g, want %g", k, got, want)
				}
				run.Advance([]float64{1})
			}
		}
	})
}

func TestPathsInWords(t *testing.T) {
	for want, transfer := range map[string]Transfer{
		"gain 2, time constant 5 s, time constant 1 s, inverse response 3 s, dead time 4 s":                           {[]float64{-6, 2}, []float64{5, 6, 1}, 4},
		"gain 0.5 per second, integrating, time constant 0.25 s, dead time 0 s":                                       {[]float64{2}, []float64{1, 4, 0}, 0},
		"gain -1, unstable with time constant 2 s, dead time 0 s":                                                     {[]float64{1}, []float64{2, -1}, 0},
		"gain 0.25, resonance at 2 rad/s with damping 0.1, antiresonance at 1 rad/s with damping 0.05, dead time 0 s": {[]float64{1, 0.1, 1}, []float64{1, 0.4, 4}, 0},
		"no effect": {},
	} {
		if got := (&Plant{Transfer: [][]Transfer{{transfer}}}).Paths()[0].String(); got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestSampledPathRecoversALag(t *testing.T) {
	pole := math.Exp(-0.1 / 5)
	p := SampledPath(poly.Poly{1, -pole}, poly.Poly{3 * (1 - pole), 0}, 7, 0.1, 1000)
	testkit.WantClose(t, "gain, lag and dead time", append(p.TimeConstants, p.Gain, p.DeadTime), []float64{5, 3, 0.7}, 1e-9)
}

// A fit of too high an order has poles that its zeros all but cancel. They are no part of the plant at any speed.
func TestSampledPathLeavesOutWhatCancels(t *testing.T) {
	lag := math.Exp(-0.1 / 5)
	for _, s := range []complex128{-0.004 + 0.3i, -0.004 + 1.06i, -0.5 + 2i, -0.4, -1.48} {
		pair := func(s complex128) poly.Poly {
			return poly.FromRoots(slices.Compact([]complex128{cmplx.Exp(s), cmplx.Exp(cmplx.Conj(s))}))
		}
		a, b := poly.Poly{1, -lag}.Times(pair(s)), poly.Poly{3 * (1 - lag), 0}.Times(pair(1.002*s))
		p := SampledPath(a, b, 7, 0.1, 1000)
		if len(p.Resonances)+len(p.Antiresonances)+len(p.Leads) > 0 {
			t.Errorf("at %v: %+v", s, p)
		}
		testkit.WantClose(t, "gain, lag and dead time", append(p.TimeConstants, p.Gain, p.DeadTime), []float64{5, 3, 0.7}, 0.02)
	}
}
