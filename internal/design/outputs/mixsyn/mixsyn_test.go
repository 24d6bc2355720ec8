package mixsyn_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/check/outputs/weighted"
	"alphapi/internal/design/outputs/mixsyn"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/dev/textbook"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/poly"
)

type (
	p    = poly.Poly
	list = []process.Transfer
)

func TestMain(m *testing.M) { testkit.Main(m) }

func one(numerator p, factors ...p) list { return list{textbook.Ratio(numerator, factors...)} }

func late(l list, seconds float64) list {
	l[0].Delay = seconds
	return l
}

func problem(c textbook.Problem) mixsyn.Problem {
	return mixsyn.Problem{Plant: (&process.Plant{Transfer: c.Plant}).Sample(c.Period), Period: c.Period, Weights: mixsyn.Weights{S: c.S, KS: c.KS, T: c.T}}
}

// judged designs, and returns the independent γ, which must agree with the design's.
func judged(t rapid.TB, c textbook.Problem) (float64, *mixsyn.Result) {
	t.Helper()
	q := problem(c)
	r, err := mixsyn.Design(context.Background(), q, mixsyn.Settings{})
	if err != nil {
		t.Fatalf("%+v: %v", c, err)
	}
	m, _ := weighted.Measure(context.Background(),
		weighted.Problem{Plant: q.Plant, Controller: r.Controller, Period: q.Period, S: q.S, KS: q.KS, T: q.T})
	states, _, _ := r.Controller.Dims()
	t.Logf("γ %.5g, level %.5g, %d of %d states, %d iterations", m.Gamma, r.Least, states, r.FullOrder, r.Iterations)
	if !(math.Abs(m.Gamma/r.Gamma-1) < 0.01) || r.Iterations == 0 {
		t.Fatalf("%+v: γ is %g, and the design says %g after %d iterations", c, m.Gamma, r.Gamma, r.Iterations)
	}
	return m.Gamma, r
}

func TestGammaIsOctaves(t *testing.T) {
	for _, c := range textbook.Problems() {
		t.Run(c.Name, func(t *testing.T) {
			if gamma, _ := judged(t, c); !(math.Abs(gamma/c.Octave-1) < 0.03) {
				t.Errorf("γ is %g, and Octave's %g", gamma, c.Octave)
			}
		})
	}
}

// The least γ follows from interpolation: S is 1 at a zero on the right, and T is 1 at such a pole.
func TestClosedForms(t *testing.T) {
	for _, c := range []struct {
		textbook.Problem
		want float64
	}{
		{textbook.Problem{Name: "zero", Plant: []list{one(p{-1, 2}, p{1, 1}, p{1, 3})}, S: one(p{0.5, 1}, p{1, 0}), Period: 1e-3}, 1},
		{textbook.Problem{Name: "pole", Plant: []list{one(p{1}, p{1, -2})}, KS: one(p{1}), Period: 1e-3}, 4},
		{textbook.Problem{Name: "pole and delay", Plant: []list{late(one(p{1}, p{1, -1}), 0.2)}, T: one(p{1}), Period: 1e-2}, math.Exp(0.205)},
		// The Hankel norm of exp(s)/s is 2/π.
		{textbook.Problem{Name: "delay", Plant: []list{late(one(p{1}, p{1, 1}), 0.95)}, S: one(p{1}, p{1, 0}), Period: 0.05}, 2 / math.Pi},
	} {
		t.Run(c.Name, func(t *testing.T) {
			if gamma, _ := judged(t, c.Problem); !(math.Abs(gamma/c.want-1) < 0.03) {
				t.Errorf("γ is %g, want %g", gamma, c.want)
			}
		})
	}
}

// An integrator costs about what a slow lag in its place does.
func TestIntegrators(t *testing.T) {
	for name, build := range map[string]func(s p) textbook.Problem{
		"in the weight": func(s p) textbook.Problem {
			return textbook.Problem{Plant: []list{one(p{200}, p{10, 1}, p{0.05, 1})}, S: one(p{0.5, 10}, s), KS: one(p{1})}
		},
		"in the plant": func(s p) textbook.Problem {
			return textbook.Problem{Plant: []list{one(p{5}, s, p{0.1, 1})}, S: one(p{0.5, 3}, p{1, 0.03}), KS: one(p{0.5}), T: one(p{0.5})}
		},
		"in both": func(s p) textbook.Problem {
			return textbook.Problem{Plant: []list{one(p{5}, s, p{0.1, 1})}, S: one(p{0.5, 3}, s), KS: one(p{0.5})}
		},
		"two in the plant": func(s p) textbook.Problem {
			return textbook.Problem{Plant: []list{one(p{1}, s, s)}, S: one(p{0.5, 1}, s), KS: one(p{0.1})}
		},
		"two in the weight, with no KS": func(s p) textbook.Problem {
			return textbook.Problem{Plant: []list{one(p{1}, p{1, 1}, p{1, 2})}, S: one(p{0.5, 2, 2}, s, s), T: one(p{1, 5}, p{0.01, 10})}
		},
		"shared by paths": func(s p) textbook.Problem {
			return textbook.Problem{
				Plant: []list{{one(p{1}, s)[0], one(p{0.5}, s, p{1, 1})[0]}, {one(p{-0.3}, s)[0], one(p{1}, s)[0]}},
				S:     one(p{0.5, 1}, s), KS: list{one(p{0.2})[0], one(p{0.4})[0]},
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			exact, near := build(p{1, 0}), build(p{1, 0.005})
			exact.Period, near.Period = 0.005, 0.005
			gamma, _ := judged(t, exact)
			if want, _ := judged(t, near); !(math.Abs(gamma/want-1) < 0.03) {
				t.Errorf("γ is %g, and %g with a slow lag", gamma, want)
			}
		})
	}
}

func TestLongDeadTimeIsNearItsLevel(t *testing.T) {
	for _, ks := range []list{nil, one(p{0.3})} {
		gamma, r := judged(t, textbook.Problem{
			Plant: []list{late(one(p{2}, p{10, 1}), 20.03)}, S: one(p{0.5, 0.03}, p{1, 0}), KS: ks, Period: 0.1,
		})
		if states, _, _ := r.Controller.Dims(); gamma > 1.08*r.Least || len(r.Notes) < 2 || states >= r.FullOrder {
			t.Errorf("γ is %g at a level of %g, with %d of %d states", gamma, r.Least, states, r.FullOrder)
		}
	}
}

func TestRandomPlantsReachTheirLevel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := func(name string, low, high float64) float64 {
			return math.Pow(10, rapid.Float64Range(low, high).Draw(t, name))
		}
		gain, unit := size("gain", -4, 4), size("time", -4, 3)
		pole := rapid.SampledFrom([]float64{1, 0.1, 0, -0.3}).Draw(t, "pole")
		c := textbook.Problem{
			Plant:  []list{late(one(p{gain}, p{unit, pole}, p{unit * size("lag", -2, 0), 1}), unit*rapid.Float64Range(0, 0.1).Draw(t, "delay"))},
			S:      one(p{0.5 * unit, size("bandwidth", -1, 0.5)}, p{unit, rapid.SampledFrom([]float64{0, 1e-3}).Draw(t, "leak")}),
			KS:     one(p{gain * size("effort", -2, 0)}),
			Period: 0.02 * unit,
		}
		if gamma, r := judged(t, c); gamma > 1.03*r.Least {
			t.Fatalf("γ is %g at a level of %g", gamma, r.Least)
		}
	})
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]textbook.Problem{
		"improper":      {T: one(p{1, 1})},
		"unstable":      {S: one(p{1}, p{1, -1})},
		"damping":       {S: one(p{1}, p{1, 0, 4})},
		"dead time":     {S: late(one(p{1}), 1)},
		"a list of 1":   {KS: append(one(p{1}), one(p{2})...)},
		"at least one":  {},
		"no feedback":   {KS: one(p{1})},
		"by zero":       {S: one(p{1}, p{0})},
		"no controller": {S: one(p{1}, p{1, 0}), T: one(p{1}, p{1, 0})},
	} {
		c.Plant, c.Period = []list{one(p{1}, p{1, 1})}, 0.01
		if _, err := mixsyn.Design(t.Context(), problem(c), mixsyn.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", want, err)
		}
	}
}

func TestCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mixsyn.Design(ctx, problem(textbook.Problems()[0]), mixsyn.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkDesign(b *testing.B) {
	q := problem(textbook.Problems()[0])
	for b.Loop() {
		if _, err := mixsyn.Design(b.Context(), q, mixsyn.Settings{}); err != nil {
			b.Fatal(err)
		}
	}
}
