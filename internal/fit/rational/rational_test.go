package rational

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
)

type response func(s complex128) complex128

func mode(s complex128, hz, damping float64) complex128 {
	s /= complex(2*math.Pi*hz, 0)
	return s*s + complex(2*damping, 0)*s + 1
}

func motor(s complex128) complex128 {
	return 300 * mode(s, 60, 0.02) * cmplx.Exp(-0.0012*s) / (s * mode(s, 110, 0.025) * (0.0005*s + 1))
}

func measure(g response, lowHz, highHz float64, points int, noise float64, seed uint64) Table {
	random := rand.New(rand.NewPCG(seed, 1))
	t := Table{Frequencies: floats.LogSpan(make([]float64, points), 2*math.Pi*lowHz, 2*math.Pi*highHz)}
	for _, w := range t.Frequencies {
		t.Values = append(t.Values, g(complex(0, w))*(1+complex(random.NormFloat64(), random.NormFloat64())*complex(noise/math.Sqrt2, 0)))
	}
	return t
}

func fit(t Table) (*Result, error) {
	p, err := t.Points()
	if err != nil {
		return nil, err
	}
	return Fit(context.Background(), p, Settings{})
}

// worstError compares the transfer function with the truth, between the points too.
func worstError(r *Result, g response, top float64) (worst float64) {
	at := func(p []float64, s complex128) (sum complex128) {
		for _, c := range p {
			sum = sum*s + complex(c, 0)
		}
		return sum
	}
	for _, w := range floats.LogSpan(make([]float64, 3000), r.Band[0], min(top, r.Band[1])) {
		s := complex(0, w)
		got := at(r.Model.Numerator, s) / at(r.Model.Denominator, s) * cmplx.Exp(-s*complex(r.Model.Delay, 0))
		worst = max(worst, cmplx.Abs(got/g(s)-1))
	}
	return worst
}

var plants = []struct {
	name            string
	g               response
	low, high       float64
	poles, unstable int
}{
	{"motor", motor, 1, 1000, 4, 0},
	{"lag and long delay", func(s complex128) complex128 { return -3 * cmplx.Exp(-40*s) / (25*s + 1) }, 1e-4, 0.1, 1, 0},
	{"phase steps of over a turn", func(s complex128) complex128 { return cmplx.Exp(-s) / (s + 1) }, 0.01, 50, 1, 0},
	{"flat", func(complex128) complex128 { return 3 }, 0.01, 50, 0, 0},
	{"inverse response", func(s complex128) complex128 { return (1 - 2*s) / (5*s + 1) / (s + 1) }, 1e-3, 3, 2, 0},
	{"converter", func(s complex128) complex128 {
		return 24 * (1 - s/6e4) * (1 + s/2e5) * cmplx.Exp(-2e-6*s) / mode(s, 900, 0.15)
	}, 10, 1e5, 2, 0},
	{"stage", func(s complex128) complex128 {
		return 40 * mode(s, 150, 0.01) * mode(s, 420, 0.02) * mode(s, 900, 0.02) * cmplx.Exp(-3e-4*s) /
			(s * s * mode(s, 170, 0.015) * mode(s, 380, 0.02) * mode(s, 1100, 0.02))
	}, 5, 2000, 8, 0},
	{"weak mode", func(s complex128) complex128 { return mode(s, 49, 0.02) / mode(s, 50, 0.02) / (0.1*s + 1) }, 0.3, 300, 3, 0},
	{"levitation", func(s complex128) complex128 { return 900 * cmplx.Exp(-1e-3*s) / (s*s - 900) / (0.005*s + 1) }, 0.3, 300, 3, 1},
}

func TestPlantsAreRecovered(t *testing.T) {
	for _, c := range plants {
		t.Run(c.name, func(t *testing.T) {
			for seed, noise := range []float64{0, 0.02} {
				r, err := fit(measure(c.g, c.low, c.high, 300, noise, uint64(seed)))
				if err != nil {
					t.Fatal(err)
				}
				worst := worstError(r, c.g, math.Inf(1))
				if worst > 0.005+3*noise || len(r.Model.Denominator) != c.poles+1 || r.UnstablePoles != c.unstable || len(r.Rivals) < 4 {
					t.Errorf("noise %g: off by %.3g, with %d rivals: %v", noise, worst, len(r.Rivals), r.Model.Plant().Paths()[0])
				}
			}
		})
	}
}

// TestRandomPlants counts the fits that are off by over 10% somewhere in the band.
func TestRandomPlants(t *testing.T) {
	testkit.Campaign(t)
	const trials = 100
	var off int
	for seed := range uint64(trials) {
		random := rand.New(rand.NewPCG(seed, 2))
		draw := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
		lag, delay, leak := complex(draw(1e-4, 1e-2), 0), complex(draw(5e-5, 3e-3), 0), complex(float64(seed%2)*draw(1, 100), 0)
		var modes [][4]float64
		for k := range 1 + seed%4 {
			hz := draw(30, 700)
			modes = append(modes, [4]float64{hz, draw(0.01, 0.1), hz * draw(0.6, 1.4) * float64(min(1, (k+seed)%5)), draw(0.01, 0.1)})
		}
		g := func(s complex128) complex128 {
			v := cmplx.Exp(-delay*s) / (s + leak) / (lag*s + 1)
			for _, m := range modes {
				if v /= mode(s, m[0], m[1]); m[2] > 0 {
					v *= mode(s, m[2], m[3])
				}
			}
			return v
		}
		if r, err := fit(measure(g, 1, 1000, 300, 0.02, seed)); err != nil {
			off++
			t.Logf("seed %d: %v", seed, err)
		} else if worst := worstError(r, g, math.Inf(1)); worst > 0.1 || r.UnstablePoles > 0 {
			off++
			t.Logf("seed %d: off by %.3g, with a misfit of %.3g and %d unstable poles", seed, worst, r.Misfit, r.UnstablePoles)
		}
	}
	if t.Logf("%d of %d are off", off, trials); off > trials/20 {
		t.Fail()
	}
}

func TestLoopsGiveThePlant(t *testing.T) {
	const period = 2.5e-4
	k := func(w float64) complex128 { return 0.1 + 1*period/(1-cmplx.Rect(1, -w*period)) }
	// This is the sampled loop, with its aliases.
	loop := func(s complex128) (sum complex128) {
		for n := -20.0; n <= 20; n++ {
			alias := s + complex(0, 2*math.Pi*n/period)
			sum += motor(alias) * (1 - cmplx.Exp(-alias*period)) / (alias * period)
		}
		return sum * k(imag(s))
	}
	for form, g := range map[Form]response{OpenLoop: loop, ClosedLoop: func(s complex128) complex128 { return loop(s) / (1 + loop(s)) }} {
		table := measure(func(s complex128) complex128 { return -g(s) }, 0.1, 2500, 400, 0.02, 3)
		table.Of, table.Controller, table.Period, table.Negated = form, k, period, true
		if table.Sign() != SignNegated || measure(g, 0.1, 2500, 400, 0.02, 3).Sign() != SignPositive {
			t.Errorf("form %d: the sign is not told", form)
		}
		p := testkit.Must(table.Points())
		var squares float64
		clear := p.clear()
		for i, w := range clear.Frequencies {
			squares += squared(clear.Values[i]*k(w)/loop(complex(0, w))-1) / clear.Doubt[i] / clear.Doubt[i]
		}
		if ratio := math.Sqrt(squares / float64(len(clear.Values))); ratio < 0.7 || ratio > 1.3 {
			t.Errorf("form %d: the errors are %.3g times the doubt", form, ratio)
		}
		r := testkit.Must(Fit(t.Context(), p, Settings{}))
		if worst := worstError(r, motor, 0.25*math.Pi/period); worst > 0.05 || len(r.Resonances) != 1 ||
			math.Abs(r.Resonances[0].Hz-110) > 0.2 || math.Abs(r.Antiresonances[0].Damping-0.02) > 0.002 {
			t.Errorf("form %d: off by %.3g: %v", form, worst, r.Model.Plant().Paths()[0])
		}
	}
}

func TestSignIsUntoldAtAQuarterTurn(t *testing.T) {
	if sign := measure(func(s complex128) complex128 { return cmplx.Exp(-0.18 * s) }, 1, 10, 100, 0.01, 1).Sign(); sign != SignUntold {
		t.Errorf("got %d", sign)
	}
}

func TestLowCoherenceRaisesTheDoubt(t *testing.T) {
	table := measure(motor, 1, 1000, 200, 0.02, 1)
	for range table.Values {
		table.Coherence = append(table.Coherence, 0.996)
	}
	table.Coherence[50] = 0.4
	if doubt := testkit.Must(table.Points()).Doubt; doubt[50] < clearDoubt || doubt[49] > 0.04 {
		t.Errorf("the doubts are %v", doubt[49:51])
	}
}

func TestStrayPointsAreNotModes(t *testing.T) {
	table := measure(motor, 1, 1000, 300, 0.02, 1)
	table.Values[100] *= 2i
	table.Values[260] *= -0.4
	r := testkit.Must(fit(table))
	if worst := worstError(r, motor, math.Inf(1)); worst > 0.05 {
		t.Errorf("off by %.3g", worst)
	}
	testkit.WantText(t, strings.Join(r.Warnings, "\n"), "measure again at 10.1 Hz")
}

func TestEndsInTheNoise(t *testing.T) {
	table, floor := measure(motor, 1, 1e5, 400, 0.01, 1), measure(func(complex128) complex128 { return 1 }, 1, 1e5, 400, 1e6, 2)
	for k := range table.Values {
		table.Values[k] += floor.Values[k] * 1e-9
	}
	r := testkit.Must(fit(table))
	if worst := worstError(r, motor, 2*math.Pi*500); worst > 0.05 || r.Band[1] > 2*math.Pi*5000 {
		t.Errorf("off by %.3g, up to %g rad/s", worst, r.Band[1])
	}
}

func TestRefusals(t *testing.T) {
	for seed := range uint64(20) {
		noise := measure(func(complex128) complex128 { return 1e-9 }, 1, 1000, 20+50*int(seed), 1e9, seed)
		if _, err := fit(noise); !errors.Is(err, ErrNoise) {
			t.Errorf("seed %d: got %v", seed, err)
		}
	}
	// No causal plant has a rippling gain with a phase that leads ever more.
	impossible := func(s complex128) complex128 { return cmplx.Rect(2+math.Sin(imag(s)/20), imag(s)/5) }
	if _, err := fit(measure(impossible, 1, 100, 200, 0.01, 1)); !errors.Is(err, ErrUnexplained) {
		t.Errorf("got %v", err)
	}
	_, err := fit(measure(motor, 1, 10, 5, 0, 1))
	testkit.WantError(t, err, "more frequencies")
	table := measure(motor, 1, 10, 50, 0, 1)
	table.Of = OpenLoop
	_, err = fit(table)
	testkit.WantError(t, err, "[current]")
}

func TestDiffusionIsApproximated(t *testing.T) {
	g := func(s complex128) complex128 { return cmplx.Exp(-cmplx.Sqrt(s)) }
	if worst := worstError(testkit.Must(fit(measure(g, 0.001, 10, 200, 0.01, 1))), g, math.Inf(1)); worst > 0.05 {
		t.Errorf("off by %.3g", worst)
	}
}

func TestAModeBetweenPointsIsNamed(t *testing.T) {
	r := testkit.Must(fit(measure(motor, 1, 1000, 50, 0.01, 1)))
	testkit.WantText(t, strings.Join(r.Warnings, "\n"), "more points around 110 Hz")
}

func TestEstimateSuitsTheDesign(t *testing.T) {
	const period = 1e-4
	e := testkit.Must(fit(measure(motor, 1, 1000, 10_000, 0.02, 1))).Estimate(period)
	m := family.Fitted(e, period, nil, nil).DescribeFit([]string{"y"}, []string{"u"}, e)
	if m.Paths[0].Unclear || m.Paths[0].Integrators != 1 || !process.Workable(e.Nominal(period)) {
		t.Errorf("the path is %v", m.Paths[0])
	}
	want := motor(200i) * cmplx.Exp(-100i*period)
	for _, sampler := range append(e.Plausible, e.Nominal) {
		if got := sampler(period).Sweep([]float64{200 * period})[0].Data[0]; cmplx.Abs(got/want-1) > 0.01 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, testkit.Must(measure(motor, 1, 1000, 100, 0, 1).Points()), Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkTenThousandPoints(b *testing.B) {
	table := measure(motor, 1, 1000, 10_000, 0.02, 1)
	for b.Loop() {
		testkit.Must(fit(table))
	}
}

func TestHysteresisIsNoUnstablePole(t *testing.T) {
	stage := func(s complex128) complex128 { return 2 * cmplx.Rect(1, -0.07) / (s*s/25e6 + 0.1*s/5e3 + 1) }
	if r := testkit.Must(fit(measure(stage, 60, 6e4, 200, 0.02, 1))); r.UnstablePoles != 0 || math.Abs(cmplx.Abs(r.At(300))-2) > 0.2 {
		t.Errorf("it has %d unstable poles, and a gain of %.3g", r.UnstablePoles, cmplx.Abs(r.At(300)))
	}
}
