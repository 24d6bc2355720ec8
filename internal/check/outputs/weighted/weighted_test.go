package weighted

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
)

func ratio(numerator []float64, denominator ...float64) []process.Transfer {
	return []process.Transfer{{Numerator: numerator, Denominator: denominator}}
}

// summing is y⁺ = y + u, so many periods late, under a gain.
func summing(delay, gain float64) Problem {
	plant := process.Transfer{Numerator: []float64{1}, Denominator: []float64{1, 0}, Delay: delay}.Plant().Sample(1)
	return Problem{Plant: plant, Controller: lti.Static(mat.NewDense(1, 1, []float64{-gain})), Period: 1}
}

func TestGammaOfADeadbeatLoop(t *testing.T) {
	// S = KS = 1 − 1/z and T = 1/z.
	l := summing(0, 1)
	l.S, l.KS, l.T = ratio([]float64{1}, 1), ratio([]float64{2}, 1), ratio([]float64{3}, 1)
	r, _ := Measure(t.Context(), l)
	if want := math.Sqrt(4 + 16 + 9); !r.Stable || math.Abs(r.Gamma-want) > 1e-9 || r.At != math.Pi {
		t.Fatalf("γ is %g at %g, want %g", r.Gamma, r.At, want)
	}
	for k, w := range r.Frequencies {
		if math.Abs(r.S.Gain[k]-2*math.Sin(w/2)) > 1e-9 || math.Abs(r.T.Bound[k]-r.Gamma/3) > 1e-9 {
			t.Fatalf("at %g, S is %g and T's bound %g", w, r.S.Gain[k], r.T.Bound[k])
		}
	}
}

func TestIntegratorsInAWeight(t *testing.T) {
	l := summing(0, 1)
	l.S = ratio([]float64{1}, 1, 0)
	if r, _ := Measure(t.Context(), l); math.Abs(r.Gamma-1) > 1e-4 || r.KS.Bound != nil {
		t.Errorf("γ is %g with one, and KS has %d bounds", r.Gamma, len(r.KS.Bound))
	}
	l.S = ratio([]float64{1}, 1, 0, 0)
	if r, _ := Measure(t.Context(), l); !r.Stable || !math.IsInf(r.Gamma, 1) {
		t.Errorf("γ is %g with two", r.Gamma)
	}
}

// The loop is stable for a gain below 2·sin(π/(4·delay + 2)), by Levin and May's theorem.
func TestStabilityWithTheTrueDelay(t *testing.T) {
	for _, delay := range []float64{0, 5, 1000} {
		// At the longest delay, the chain of all-pass sections is still stable at the last of these.
		for _, share := range []float64{0.9, 1.1, 1.00002} {
			l := summing(delay, share*2*math.Sin(math.Pi/(4*delay+2)))
			l.S = ratio([]float64{1}, 1)
			if r, _ := Measure(t.Context(), l); r.Stable != (share < 1) {
				t.Errorf("delay %g at %g of the limit: stable is %t", delay, share, r.Stable)
			}
		}
	}
}

func TestDeterminant(t *testing.T) {
	if d := determinant(lti.Matrix{Rows: 2, Columns: 2, Data: []complex128{1, 2i, 3, 4}}); cmplx.Abs(d-(4-6i)) > 1e-12 {
		t.Errorf("got %v", d)
	}
}
