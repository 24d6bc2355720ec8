package nyquist

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/poly"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func loop(g, k func(s complex128) complex128, low, high float64, points int, noise float64, seed uint64) Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	l := Problem{Frequencies: floats.LogSpan(make([]float64, points), low, high)}
	l.Controller = func(w float64) complex128 { return k(complex(0, w)) }
	for _, w := range l.Frequencies {
		miss := complex(random.NormFloat64(), random.NormFloat64()) * complex(noise/math.Sqrt2, 0)
		l.Plant, l.Doubt = append(l.Plant, g(complex(0, w))*(1+miss)), append(l.Doubt, noise)
	}
	return l
}

func gain(k complex128) func(complex128) complex128 { return func(complex128) complex128 { return k } }

func delayed(s complex128) complex128 { return cmplx.Exp(-s) / s }

func TestMarginsOfAnIntegratorWithDelay(t *testing.T) {
	r := testkit.Must(Judge(loop(delayed, gain(0.5), 0.01, 30, 300, 0, 1)))
	testkit.WantClose(t, "figures", []float64{r.Crossover, r.PhaseMargin / 100, r.GainMargin, r.Peak, r.LowerGainMargin},
		[]float64{0.5, (90 - 90/math.Pi) / 100, math.Pi, 1.5905, 0}, 3e-4)
	if !r.Stable() || r.Unresolved != 0 {
		t.Errorf("got %+v", r)
	}
	if r := testkit.Must(Judge(loop(delayed, gain(0.5), 0.01, 0.3, 50, 0, 1))); r.Stable() {
		t.Error("a table that ends below the crossover shows a stable loop")
	}
}

func TestTheDoubtHoldsTheTruePeak(t *testing.T) {
	for seed := range uint64(50) {
		if r := testkit.Must(Judge(loop(delayed, gain(0.5), 0.01, 30, 300, 0.05, seed))); r.Least > 1.5905 || r.Most < 1.5905 || r.Least < 1.4 {
			t.Errorf("seed %d: %+v", seed, r)
		}
	}
}

// The closed loop's characteristic polynomial is the independent answer.
func TestGrowingCountsTheUnstableRoots(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := func(name string) float64 { return math.Pow(10, rapid.Float64Range(-2, 1).Draw(t, name)) }
		kind := rapid.IntRange(0, 3).Draw(t, "kind")
		below := []poly.Poly{{1, 1}, {1, 0}, {1, 0, 0}, {1, -1}}[kind].Times(poly.Poly{0.01, 0.006, 1})
		above := poly.Poly{size("kd") / 10, size("kp"), size("ki")}.Times(poly.Poly{rapid.SampledFrom([]float64{1, 1, -1}).Draw(t, "sign")})
		filter := poly.Poly{0.05, 1, 0}
		at := func(p poly.Poly, s complex128) (sum complex128) {
			for _, c := range p {
				sum = sum*s + complex(c, 0)
			}
			return sum
		}
		l := loop(func(s complex128) complex128 { return 1 / at(below, s) },
			func(s complex128) complex128 { return at(above, s) / at(filter, s) }, 0.1, 300, 300, 0.01, 1)
		l.UnstablePoles = kind / 3
		var want int
		for _, root := range below.Times(filter).Plus(1, above).Roots() {
			if real(root) > 0 {
				want++
			}
		}
		r := testkit.Must(Judge(l))
		// With a crossover under the band, the points cannot tell.
		if r.Most < 10 && (r.LowGain > 1 || kind == 0) && r.Growing != want {
			t.Fatalf("want %d: %+v", want, r)
		}
	})
}

func TestAModeBetweenPoints(t *testing.T) {
	g := func(s complex128) complex128 { return 1 / s / (s*s/100 + 0.001*s + 1) }
	// The loop's gain at the mode is 2, and is under 1 at every point near it.
	if r := testkit.Must(Judge(loop(g, gain(0.2), 0.011, 100, 100, 0, 1))); r.Growing != 2 || math.Abs(r.Unresolved-10) > 0.5 {
		t.Errorf("got %+v", r)
	}
}

func TestPointsInTheNoise(t *testing.T) {
	l := loop(delayed, gain(0.5), 0.01, 30, 100, 0, 1)
	l.Plant[99], l.Doubt[99] = 1.6, 1
	if r := testkit.Must(Judge(l)); r.Peak > 1.6 || math.Abs(r.Most-5) > 1e-9 || r.HighGain != 0.8 {
		t.Errorf("got %+v", r)
	}
	_, err := Judge(loop(delayed, gain(1), 1, 2, 20, 1, 1))
	testkit.WantError(t, err, "noise")
}
