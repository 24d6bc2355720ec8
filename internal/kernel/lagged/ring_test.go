package lagged_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"alphapi/internal/kernel/lagged"
)

func TestOnlyASwingThatDiesAwayIsARing(t *testing.T) {
	after := func(k, from float64, v float64) float64 { return v * max(0, min(k-from, 1)) }
	for name, c := range map[string]struct {
		signal func(k float64) float64
		period float64
	}{
		"a ring": {func(k float64) float64 {
			return after(k, 3000, math.Exp(-math.Abs(k-3000)/120)*math.Sin(2*math.Pi*(k-3000)/21))
		}, 21},
		"hum":             {func(k float64) float64 { return math.Sin(2 * math.Pi * k / 21) }, 0},
		"hum, for a half": {func(k float64) float64 { return after(k, 5000, math.Sin(2*math.Pi*k/21)) }, 0},
		"two jumps":       {func(k float64) float64 { return after(k, 3000, 5) - after(k, 6000, 5) }, 0},
		"a square wave":   {func(k float64) float64 { return math.Copysign(1, math.Sin(2*math.Pi*k/90)) }, 0},
		"nothing":         {func(float64) float64 { return 0 }, 0},
	} {
		rng, signal := rand.New(rand.NewPCG(1, 2)), make([]float64, 10_000)
		for k := range signal {
			signal[k] = c.signal(float64(k)) + 0.002*rng.NormFloat64()
		}
		if got := lagged.Ring(signal, 60); math.Abs(got-c.period) > 0.03*c.period {
			t.Errorf("%s has a period of %g", name, got)
		}
	}
}
