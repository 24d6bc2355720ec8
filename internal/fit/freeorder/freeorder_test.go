package freeorder

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/poly"
)

// fit fits 2,000 rows of y = 40 + 0.1/(z − 0.9)·(u − 7), so many rows late, plus noise of
// 0.01 and whatever other gives.
func fit(t *testing.T, seed uint64, late int, other func(row int, rng *rand.Rand) float64) *Model {
	rng, store := rand.New(rand.NewPCG(seed, 1)), record.NewStore([]string{"t", "y", "u"}, 1, false, 0)
	var y, u float64
	inputs := make([]float64, late)
	for row := range 2000 {
		if row%10 == 0 {
			u = rng.NormFloat64()
		}
		testkit.Must(0, store.Add([]float64{float64(row), 40 + y + 0.01*rng.NormFloat64() + other(row, rng), 7 + u}))
		inputs = append(inputs, u)
		y = 0.9*y + 0.1*inputs[row]
	}
	testkit.Must(store.EndRun())
	return testkit.Must(Fit(t.Context(), store.Log(), func(int, int) {}))
}

func nothing(int, *rand.Rand) float64 { return 0 }

// miss returns the model's relative error at an angle.
func miss(m *Model, outputs []Transfer, late int, angle float64) complex128 {
	z := cmplx.Rect(1, angle)
	return m.Plant(outputs, 1).Sweep([]float64{angle})[0].At(0, 0)*(z-0.9)*cmplx.Rect(10, angle*float64(late)) - 1
}

func TestFindsTheOrderAndTheDelay(t *testing.T) {
	var walk float64
	for name, c := range map[string]struct {
		late  int
		other func(int, *rand.Rand) float64
	}{
		"no delay":              {0, nothing},
		"beyond the ARX's lags": {130, nothing},
		"drift": {5, func(_ int, rng *rand.Rand) float64 {
			walk += 0.01 * rng.NormFloat64()
			return walk
		}},
		"hum": {5, func(row int, _ *rand.Rand) float64 { return 0.2 * math.Sin(0.3*float64(row)) }},
	} {
		m := fit(t, 1, c.late, c.other)
		if order := m.Outputs[0].Order(); order != 1 {
			t.Errorf("%s: order %d", name, order)
		}
		for _, angle := range []float64{0.01, 0.1, 0.3, 1} {
			if e := cmplx.Abs(miss(m, m.Outputs, c.late, angle)); e > 0.04 {
				t.Errorf("%s: off by %.3f at %g", name, e, angle)
			}
		}
	}
}

func TestNoiseAndRest(t *testing.T) {
	m := fit(t, 2, 3, nothing)
	testkit.WantClose(t, "noise", append(m.Noise(), m.Missed(0)), []float64{0.01, 0.01}, 0.06)
	rest := m.Rest()
	testkit.WantClose(t, "y − u at rest", []float64{rest[0] - rest[1]}, []float64{33}, 1e-4)
}

func TestDrawsScatterAsFitsToOtherLogsDo(t *testing.T) {
	var actual, stated []float64
	for seed := range uint64(20) {
		m := fit(t, seed, 2, nothing)
		own := miss(m, m.Outputs, 2, 0.2)
		actual = append(actual, cmplx.Abs(own))
		for _, draw := range m.Draws(1) {
			stated = append(stated, cmplx.Abs(miss(m, draw, 2, 0.2)-own))
		}
	}
	if ratio := floats.Norm(stated, 2) / math.Sqrt(record.Folds) / floats.Norm(actual, 2); ratio < 0.7 || ratio > 1.5 {
		t.Errorf("the draws scatter %.2f times as much as the fits", ratio)
	}
}

func TestModesThatOnlyADriftWouldGiveAreNotCredible(t *testing.T) {
	for _, c := range []struct {
		pole, zero float64
		want       bool
	}{{0.95, 0.96, true}, {1.02, 0.5, true}, {1.02, 1.021, false}, {0.999, 0.9999, false}} {
		model := Transfer{A: poly.Poly{1, -c.pole}, B: []poly.Poly{{1, -c.zero}}}
		if got := model.credible(2000); got != c.want {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

func TestAHigherOrderMustWinAcrossTheFolds(t *testing.T) {
	low := fitted{score: 10, shares: []float64{5, 5, 5, 5}}
	even, lucky := fitted{score: 5, shares: []float64{3, 3, 3, 3}}, fitted{score: 5, shares: []float64{5, 5, 5, -3}}
	if !even.beats(low) || lucky.beats(low) {
		t.Errorf("a gain in every fold wins: %v; a gain in one: %v", even.beats(low), lucky.beats(low))
	}
}

func TestABarelyDrivenModeMovesToTheNoise(t *testing.T) {
	lag, drift := poly.Poly{1, -0.5}, poly.Poly{1, -0.99}
	model := Transfer{A: lag.Times(drift), B: []poly.Poly{poly.Poly{2, 1}.Times(poly.Poly{1, -0.991})}, C: poly.Poly{1}, D: poly.Poly{1}}
	simpler, ok := model.without(0.99)
	if !ok {
		t.Fatal("the pole at 0.99 is kept, beside a zero at 0.991")
	}
	testkit.WantClose(t, "A, B and D", slices.Concat(simpler.A, simpler.B[0], simpler.D), slices.Concat(lag, []float64{2, 1}, drift), 1e-9)
	if _, ok := model.without(0.5); ok {
		t.Error("the pole at 0.5 is moved, though no zero cancels it")
	}
}

func TestADriftWithAHumAddsNoModesToThePlant(t *testing.T) {
	var walk float64
	m := fit(t, 0, 2, func(row int, rng *rand.Rand) float64 {
		walk += 0.003 * rng.NormFloat64()
		return walk + 0.06*math.Sin(0.3*float64(row))
	})
	if order := m.Outputs[0].Order(); order != 1 {
		t.Errorf("order %d", order)
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }

func TestARXHasNoGainWhereAMultisineHadNoPower(t *testing.T) {
	rng, store := rand.New(rand.NewPCG(1, 1)), record.NewStore([]string{"t", "y", "u"}, 1, false, 0)
	var y float64
	for row := range 2000 {
		var u float64
		for k := 1.0; k <= 20; k++ {
			u += math.Sin(2*math.Pi*k*float64(row)/400+k*k) / 3
		}
		testkit.Must(0, store.Add([]float64{float64(row), y + 1e-3*rng.NormFloat64(), math.Round(1e4*u) / 1e4}))
		y = 0.9*y + 0.1*(u+math.Copysign(0.05, u))
	}
	testkit.Must(store.EndRun())
	arx, ok := testkit.Must(Fit(t.Context(), store.Log(), func(int, int) {})).ARX(1)
	if !ok {
		t.Fatal("there is no ARX model")
	}
	// The plant's gain is under 0.25 from 0.5 radians a row, and the sines end at 0.31.
	for angle := 0.5; angle < math.Pi; angle += 0.05 {
		if gain := cmplx.Abs(arx.Sweep([]float64{angle})[0].At(0, 0)); gain > 1 {
			t.Fatalf("a gain of %.3g at %.2f", gain, angle)
		}
	}
}

func TestAFewStepsGoToDifferentFolds(t *testing.T) {
	const block, parts = 10, 10
	y, u := make([]float64, 1000), make([]float64, 1000)
	// Dealt in turn, both steps would be in the third fold.
	for row := 225; row < 625; row++ {
		u[row] = 1
	}
	if dealt := (output{runs: lagged.Data{{y, u}}}).deal(Transfer{Delay: []int{0}}, block, parts); dealt[22] == dealt[62] {
		t.Errorf("both are in fold %d", dealt[22])
	}
}

func TestDrawsOfARingThatDiesAwayDoNotGrow(t *testing.T) {
	ring := func(radius float64) []Transfer {
		return []Transfer{{A: poly.Poly{1, -2 * radius * math.Cos(0.3), radius * radius}, B: []poly.Poly{{1}}}}
	}
	m := Model{Outputs: ring(0.99), Replicates: [][]Transfer{ring(0.985)}, outputs: []output{{runs: lagged.Data{{make([]float64, 1e4)}}}}}
	if radius := math.Sqrt(m.Draws(-extremeDraws)[0][0].A[2]); radius <= 0.99 || radius > 1.0003 {
		t.Errorf("the poles are at a radius of %.4f", radius)
	}
}
