package filter_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"alphapi/filter"
	"alphapi/internal/dev/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// gain is the size of a biquad's answer to a sine, once it has settled.
func gain(b filter.Biquad, angle float64) float64 {
	cosine, sine := b.Start(0), b.Start(0)
	var y complex128
	for k := range 20_000 {
		y = complex(cosine(math.Cos(angle*float64(k))), sine(math.Sin(angle*float64(k))))
	}
	return cmplx.Abs(y)
}

func TestABiquadHasItsFiltersDepthAtItsFrequency(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hertz, depth := rapid.Float64Range(10, 450).Draw(t, "hertz"), rapid.Float64Range(1, 50).Draw(t, "depth")
		notch := filter.Filter{Kind: filter.Notch, Frequency: hertz, Depth: depth, Width: hertz / 2}.At(1e-3).Biquad
		low := filter.Filter{Kind: filter.LowPass, Frequency: hertz}.At(1e-3).Biquad
		angle := 2 * math.Pi * hertz * 1e-3
		got := []float64{-20 * math.Log10(gain(notch, angle)), gain(notch, 0), gain(low, angle), gain(low, 0)}
		for k, want := range []float64{depth, 1, math.Sqrt(0.5), 1} {
			if math.Abs(got[k]-want) > 1e-6 {
				t.Fatalf("figure %d is %g, want %g", k, got[k], want)
			}
		}
	})
}

func TestADeepNotchIsHalfPowerAtItsWidth(t *testing.T) {
	b := filter.Filter{Kind: filter.Notch, Frequency: 10, Depth: 100, Width: 4}.At(1e-3).Biquad
	middle := math.Hypot(10, 2)
	got := []float64{gain(b, 2e-3*math.Pi*(middle-2)), gain(b, 2e-3*math.Pi*(middle+2))}
	testkit.WantClose(t, "the gains", got, []float64{math.Sqrt(0.5), math.Sqrt(0.5)}, 1e-3)
}

func TestOptionsThatCannotRunAreRefused(t *testing.T) {
	fast := []filter.Filter{{Kind: filter.LowPass, Frequency: 600}}
	testkit.WantError(t, filter.Options{Present: fast}.Validate(1e-3), "half the sampling rate, 500 Hz")
	testkit.WantError(t, filter.Options{Notches: 9}.Validate(0), "from 0 to 4")
	testkit.WantError(t, filter.Options{Drift: new(5.0)}.Validate(0), "0.05 for 5%")
}

func ExampleFilter_At() {
	notch := filter.Filter{Kind: filter.Notch, Frequency: 250, Depth: 20, Width: 125}.At(0.001)
	fmt.Println(notch)
	fmt.Printf("b0 = %.2f, a2 = %.2f\n", notch.Biquad.B0, notch.Biquad.A2)
	// Output:
	// 250 Hz, 20 dB deep and 125 Hz wide (Q 2)
	// b0 = 0.82, a2 = 0.60
}
