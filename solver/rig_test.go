package solver_test

import (
	"fmt"
	"math"
	"testing"

	. "alphapi/internal/dev/fixture"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// The plant rests wherever x1 − 150 = (u1 − 0.4 + 0.6·w1)/2 and x2 = −0.5·w1.
func TestOperatingPoint(t *testing.T) {
	for _, share := range []float64{0, 0.05} {
		r := NewRig(t, Oscillator(2, 0.6, 2), 1).Noisy(share).Each(func(s *sim.Sample) { s.X[0], s.U[0] = s.X[0]+150, s.U[0]+0.4 })
		WantRefusal(t, r.Learn(t), "offset", `add operating_point = "auto"`)

		r.Stated.OperatingPoint = map[string]float64{"x1": 150.2, "u1": 0.4}
		WantRefusal(t, r.Learn(t), "does not rest at the operating point given")

		r.Stated.OperatingPoint["x1"] = 150
		c := r.WantGain(t, 1e-6+share/3).Controller
		testkit.WantClose(t, "command", c.Command([]float64{151, 0}), []float64{0.4 + c.Actor[0][0]}, 1e-14)

		r.Stated.OperatingPoint, r.Stated.AutoOperatingPoint = nil, true
		p := r.WantGain(t, 1e-6+share/3).OperatingPoint
		testkit.WantClose(t, "rest", []float64{1 + 2*(p["x1"]-150) - (p["u1"] - 0.4) - 0.6*p["w1"], 1 + p["x2"] + 0.5*p["w1"]}, []float64{1, 1}, 1e-6+share/10)
		if math.Abs(p["x1"]-150) > 0.05 {
			t.Errorf("%v is far from the log's mean", p)
		}
	}
}

func TestRatesAndUnloggedDisturbances(t *testing.T) {
	for _, c := range []struct{ share, push, tolerance float64 }{{0, 0, 1e-6}, {0.05, 0, 0.03}, {0.01, 0.3, 0.15}} {
		for _, entry := range []solver.Entry{{Control: "u1"}, {Column: []float64{0, 1}}} {
			r := NewRig(t, Mass(2, 0.6), c.push).Noisy(c.share).Each(func(s *sim.Sample) { s.X, s.W = s.X[:1], nil })
			r.Settings.Recording = solver.Recording{Rates: map[string]string{"x2": "x1"}, Unlogged: map[string]solver.Entry{"w1": entry}}
			if result := r.WantGain(t, c.tolerance); result.Method != solver.FittedModel || result.Guarantee.Gamma > 3 {
				t.Errorf("%+v: %s", c, result.Method)
			}
		}
	}
}

func TestRateOfARate(t *testing.T) {
	input := mat.NewDense(3, 1, []float64{0, 0, 1})
	r := NewRig(t, campaign.Game{A: mat.NewDense(3, 3, []float64{0, 1, 0, 0, 0, 1, -2, -3, -2}), B: input, K: input, Q: Diagonal(1, 1, 1), R: Diagonal(1), Gamma: 3}, 1)
	r.Settings.Recording.Rates = map[string]string{"x2": "x1", "x3": "x2"}
	r.Each(func(s *sim.Sample) { s.X[1], s.X[2] = math.NaN(), math.NaN() }).WantGain(t, 1e-5)
}

func TestSmoothInputs(t *testing.T) {
	r := NewRig(t, Mass(9, 3), 1)
	r.Log = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.02, Duration: 60, Continuous: true,
		Control: sim.Wave(1, 0.3, []float64{1}), Disturbance: sim.Wave(2, 0.3, []float64{1})}))
	testkit.WantText(t, fmt.Sprint(r.Learn(t).Warnings), `add between_rows = "linear"`)
	r.Settings.Recording.BetweenRows = solver.Linear
	r.WantGain(t, 1e-3)
}

func TestLoopTooFastForTheLog(t *testing.T) {
	r := NewRig(t, Scalar(-1, 2), 1)
	if warnings := r.Learn(t).Warnings; len(warnings) > 0 {
		t.Errorf("%q", warnings)
	}
	r.Stated.R = Diagonal(1e-6)
	result := r.Learn(t)
	testkit.WantText(t, fmt.Sprint(result.Warnings), "too fast for the log's sample time", "would be unstable")
	// The held loop multiplies x by e⁻ʰ − k(1 − e⁻ʰ), which reaches −1 here.
	k := -Accepted(t, result).Actor[0][0]
	testkit.WantClose(t, "period", []float64{result.Data.LongestPeriod}, []float64{math.Log((k + 1) / (k - 1))}, 1e-3)
}

func TestMethodAndWindowCanBeChosen(t *testing.T) {
	r := NewRig(t, Oscillator(2, 0.6, 2), 1).Noisy(0.01)
	for _, method := range []solver.Method{solver.OffPolicy, solver.FittedModel} {
		r.Settings = solver.Settings{Method: method, Window: 2}
		if result := r.WantGain(t, 0.02); result.Method != method || !result.Data.Smooth || math.Abs(result.Data.Interval-2) > 0.02 {
			t.Errorf("asked for %s, got %s with %+v", method, result.Method, result.Data)
		}
	}
	if result := NewRig(t, Oscillator(2, 0.6, 2), 1).WantGain(t, 1e-7); result.Method != solver.OffPolicy || result.Data.Smooth {
		t.Errorf("a clean log went by %s", result.Method)
	}
}

func TestGuaranteeFromALogStaysWithinIt(t *testing.T) {
	r := NewRig(t, Oscillator(2, 0.6, 2), 1).Noisy(0.05)
	result := r.Learn(t)
	Accepted(t, result)
	g := result.Guarantee
	for i := range 2 {
		if g.Extent.Lower[i] < result.Region.Lower[i] || g.Extent.Upper[i] > result.Region.Upper[i] || g.Extent.Upper[i] < 0.3*result.Region.Upper[i] {
			t.Errorf("the set spans %v, and the log %v", g.Extent, result.Region)
		}
	}
}

func TestSpreadCoversTheTrueLevel(t *testing.T) {
	testkit.Campaign(t)
	const trials = 40
	covered := 0
	for seed := range uint64(trials) {
		r := NewRig(t, Oscillator(2, 0.6, 2), 1)
		campaign.Blur(r.Log, seed, 0.05, false)
		result := r.Learn(t)
		level, s := peakGain(r.Game, Accepted(t, result).Actor[0]), result.Guarantee.Spread
		if level >= s.Low && level <= s.High && s.High < 1.02*s.Low {
			covered++
		}
	}
	if covered < 0.85*trials {
		t.Errorf("%d of %d spreads are narrow and hold the level on the true plant", covered, trials)
	}
}

// A pendulum swings through ±2 rad about its lowest point.
func TestNonlinearLog(t *testing.T) {
	p, plant := SoftSpring()
	plant.F = func(dst, x []float64) { dst[0], dst[1] = x[1], -4*math.Sin(x[0])-0.8*x[1] }
	run := testkit.Must(sim.Record(t.Context(), plant, sim.Experiment{Step: 0.01, Duration: 80, Control: sim.Noise(3, 0.4, []float64{3}), Disturbance: sim.Noise(2, 0.1, []float64{1})}))
	campaign.Blur(run, 1, 0.01, false)
	p.Critic, p.AutoBasis = nil, true
	r := testkit.Must(solver.Learn(t.Context(), p, [][]sim.Sample{run}, nil))
	c := Accepted(t, r)
	want := Accepted(t, testkit.Must(solver.Solve(t.Context(), c.Problem(), plant, *r.Guarantee.Extent, nil)))
	x := []float64{r.Guarantee.Extent.Upper[0] / 2, r.Guarantee.Extent.Upper[1] / 3}
	testkit.WantClose(t, "u", c.U(x), want.U(x), 0.02)
	if s := testkit.Must(campaign.Simulate(plant, r, 30, 15)); s.Cost > 1.02 || s.Level > 1.01 || r.Guarantee.Linear.Ratio < 1 {
		t.Errorf("on the true plant: %+v, with a ratio of %g", s, r.Guarantee.Linear.Ratio)
	}
	rate, fitted := make([]float64, 2), testkit.Must(r.Model.Plant(c.Problem()))
	fitted.Dynamics()(rate, []float64{1, 0.5}, []float64{1}, []float64{-0.5})
	testkit.WantClose(t, "the saved model", rate, []float64{0.5, 0.1 - 4*math.Sin(1)}, 0.01)
}

func TestWideLogKeepsItsAccuracy(t *testing.T) {
	g := campaign.Generate(1, 14, campaign.Stable)
	r := testkit.Must(solver.Learn(t.Context(), g.Problem(), testkit.Must(campaign.Record(g.Plant(), 1, 5, 4)), nil))
	if off := campaign.Distance(campaign.Matrix(14, Accepted(t, r).Critic), g.Riccati()); off > 1e-6 || r.Method != solver.FittedModel {
		t.Errorf("%s is off by %g", r.Method, off)
	}
}

func TestDelayIsFoundAndChecked(t *testing.T) {
	for _, c := range []struct {
		rows         int
		disturbances bool
		share        float64
	}{{1, true, 0}, {2, false, 0.01}, {7, true, 0.01}} {
		r := NewRig(t, Mass(9, 3), 1).Late(c.rows, c.disturbances).Noisy(c.share)
		result := r.WantGain(t, 1e-6+2*c.share)
		testkit.WantClose(t, "delay", []float64{result.Model.Delay}, []float64{0.01 * float64(c.rows)}, 1e-9+10*c.share)
		testkit.WantText(t, fmt.Sprint(result.Notes), "after they are logged")
	}

	// With ẋ = −x + u(t − 0.05), the loop is unstable for gains above 32.
	r := NewRig(t, Scalar(-1, 2), 1).Late(5, false)
	r.Stated.R = Diagonal(1.0 / (40 * 40))
	WantRefusal(t, r.Learn(t), "too fast for the rig", "0.05 s late")
	r.Stated.R = Diagonal(1.0 / (10 * 10))
	Accepted(t, r.Learn(t))
}
