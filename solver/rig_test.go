package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// rig is a simulated log of the game's plant, to be spoiled as rigs spoil them.
type rig struct {
	campaign.Game
	problem  solver.Problem
	settings solver.Settings
	run      []sim.Sample
}

// newRig records 60 s at 100 Hz, with the disturbance at the given amplitude.
func newRig(t *testing.T, g campaign.Game, push float64) *rig {
	return &rig{Game: g, problem: g.Problem(), run: testkit.Must(sim.Record(t.Context(), g.Plant(), sim.Experiment{Step: 0.01, Duration: 60,
		Control: sim.Noise(1, 0.3, []float64{1}), Disturbance: sim.Noise(2, 0.1, []float64{push})}))}
}

// mass is the oscillator with the disturbance acting as the control does.
func mass(stiffness, damping float64) campaign.Game {
	g := oscillator(stiffness, damping, 3)
	g.K = g.B
	return g
}

func (r *rig) each(spoil func(s *sim.Sample)) *rig {
	for i := range r.run {
		spoil(&r.run[i])
	}
	return r
}

func (r *rig) noisy(share float64) *rig {
	campaign.Blur(r.run, 1, share, false)
	return r
}

// only keeps one state, in the log and in the problem.
func (r *rig) only(i int) *rig {
	r.problem.States, r.problem.Q = r.problem.States[i:i+1], diagonal(1)
	return r.each(func(s *sim.Sample) { s.X = s.X[i : i+1] })
}

func (r *rig) learn(t *testing.T) *solver.Result {
	t.Helper()
	return testkit.Must(solver.Learn(t.Context(), r.problem, [][]sim.Sample{r.run}, &r.settings))
}

// wantGain fails the test unless the result is accepted with the true gain.
func (r *rig) wantGain(t *testing.T, tolerance float64) *solver.Result {
	t.Helper()
	result := r.learn(t)
	testkit.WantClose(t, "gain", accepted(t, result).Actor[0], r.Gain(r.Riccati()).RawRowView(0), tolerance)
	return result
}

func wantRefusal(t *testing.T, r *solver.Result, parts ...string) {
	t.Helper()
	if r.Status != solver.Rejected || r.Guarantee != nil {
		t.Errorf("%s, want a rejection with %q; warnings: %q", r.Status, parts, r.Warnings)
		return
	}
	testkit.WantText(t, r.Reason+"\n"+r.Advice, parts...)
}

// The plant rests wherever x1 − 150 = (u1 − 0.4 + 0.6·w1)/2 and x2 = −0.5·w1.
func TestOperatingPoint(t *testing.T) {
	for _, share := range []float64{0, 0.05} {
		r := newRig(t, oscillator(2, 0.6, 2), 1).noisy(share).each(func(s *sim.Sample) { s.X[0], s.U[0] = s.X[0]+150, s.U[0]+0.4 })
		wantRefusal(t, r.learn(t), "offset", `add operating_point = "auto"`)

		r.problem.OperatingPoint = map[string]float64{"x1": 150.2, "u1": 0.4}
		wantRefusal(t, r.learn(t), "does not rest at the operating point given")

		r.problem.OperatingPoint["x1"] = 150
		c := r.wantGain(t, 1e-6+share/3).Controller
		testkit.WantClose(t, "command", c.Command([]float64{151, 0}), []float64{0.4 + c.Actor[0][0]}, 1e-14)

		r.problem.OperatingPoint, r.problem.AutoOperatingPoint = nil, true
		p := r.wantGain(t, 1e-6+share/3).OperatingPoint
		testkit.WantClose(t, "rest", []float64{1 + 2*(p["x1"]-150) - (p["u1"] - 0.4) - 0.6*p["w1"], 1 + p["x2"] + 0.5*p["w1"]}, []float64{1, 1}, 1e-6+share/10)
		if math.Abs(p["x1"]-150) > 0.05 {
			t.Errorf("%v is far from the log's mean", p)
		}
	}
}

func TestSmallOffsetIsRefusedToo(t *testing.T) {
	wantRefusal(t, newRig(t, mass(2, 0.6), 1).noisy(0.01).each(func(s *sim.Sample) { s.X[0] += 0.02 }).learn(t), "offset")
}

func TestRatesAndUnloggedDisturbances(t *testing.T) {
	for _, c := range []struct{ share, push, tolerance float64 }{{0, 0, 1e-6}, {0.05, 0, 0.03}, {0.01, 0.3, 0.15}} {
		for _, entry := range []solver.Entry{{Control: "u1"}, {Column: []float64{0, 1}}} {
			r := newRig(t, mass(2, 0.6), c.push).noisy(c.share).each(func(s *sim.Sample) { s.X, s.W = s.X[:1], nil })
			r.settings.Recording = solver.Recording{Rates: map[string]string{"x2": "x1"}, Unlogged: map[string]solver.Entry{"w1": entry}}
			if result := r.wantGain(t, c.tolerance); result.Method != solver.FittedModel || result.Guarantee.Gamma > 3 {
				t.Errorf("%+v: %s", c, result.Method)
			}
		}
	}
}

func TestRateOfARate(t *testing.T) {
	input := mat.NewDense(3, 1, []float64{0, 0, 1})
	r := newRig(t, campaign.Game{A: mat.NewDense(3, 3, []float64{0, 1, 0, 0, 0, 1, -2, -3, -2}), B: input, K: input, Q: diagonal(1, 1, 1), R: diagonal(1), Gamma: 3}, 1)
	r.settings.Recording.Rates = map[string]string{"x2": "x1", "x3": "x2"}
	r.each(func(s *sim.Sample) { s.X[1], s.X[2] = math.NaN(), math.NaN() }).wantGain(t, 1e-5)
}

func TestMissingStateIsRefusedAtEveryR(t *testing.T) {
	for name, g := range map[string]campaign.Game{"ringing": mass(9, 0.6), "overdamped": mass(20, 21), "integrator": mass(0, 4)} {
		for _, share := range []float64{0, 0.02} {
			r, reasons := newRig(t, g, 1).noisy(share).only(0), map[string]bool{}
			for _, weight := range []float64{1e-4, 1e4} {
				r.problem.R = diagonal(weight)
				result := r.learn(t)
				wantRefusal(t, result, "a state is missing", `add rates = { x1_rate = "x1" } to [log]`)
				reasons[result.Reason] = true
			}
			if len(reasons) != 1 {
				t.Errorf("%s: the reason depends on R: %v", name, reasons)
			}
		}
	}
	wantRefusal(t, newRig(t, mass(2, 3), 1).only(1).learn(t), "not the rate of a logged one")
}

func TestNoiseAndUnrelatedSignalsAreNamed(t *testing.T) {
	wantRefusal(t, newRig(t, mass(2, 0.6), 1).noisy(1.5).learn(t), "mostly noise")

	r, other := newRig(t, mass(2, 0.6), 1), sim.Noise(9, 0.3, []float64{1})
	wantRefusal(t, r.each(func(s *sim.Sample) { other(s.U, s.T, nil) }).learn(t), "no model tried predicts the log")
}

// Noise hides from a rank test that u follows from the states.
func TestPureFeedbackUnderNoiseIsRefused(t *testing.T) {
	r := newRig(t, mass(2, 0.6), 1)
	r.run = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 60, Disturbance: sim.Noise(2, 0.1, []float64{1}),
		Control: func(dst []float64, _ float64, x []float64) { dst[0] = -x[0] - x[1] }}))
	wantRefusal(t, r.noisy(0.05).learn(t), "drive every input")
}

func TestSmoothInputs(t *testing.T) {
	r := newRig(t, mass(9, 3), 1)
	r.run = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.02, Duration: 60, Continuous: true,
		Control: sim.Wave(1, 0.3, []float64{1}), Disturbance: sim.Wave(2, 0.3, []float64{1})}))
	testkit.WantText(t, fmt.Sprint(r.learn(t).Warnings), `add between_rows = "linear"`)
	r.settings.Recording.BetweenRows = solver.Linear
	r.wantGain(t, 1e-3)
}

func TestRepeatedTimesGiveTheLaterInputs(t *testing.T) {
	r := newRig(t, mass(2, 0.6), 1)
	for i := len(r.run) - 1; i > 0; i -= 10 {
		before := r.run[i].Clone()
		before.U, before.W = r.run[i-1].U, r.run[i-1].W
		r.run = slices.Insert(r.run, i, before)
	}
	testkit.WantText(t, fmt.Sprint(r.wantGain(t, 1e-6).Notes), "repeated time: 600")
}

func TestLoopTooFastForTheLog(t *testing.T) {
	r := newRig(t, scalar(-1, 2), 1)
	if warnings := r.learn(t).Warnings; len(warnings) > 0 {
		t.Errorf("%q", warnings)
	}
	r.problem.R = diagonal(1e-6)
	result := r.learn(t)
	testkit.WantText(t, fmt.Sprint(result.Warnings), "too fast for the log's sample time", "would be unstable")
	// The held loop multiplies x by e⁻ʰ − k(1 − e⁻ʰ), which reaches −1 here.
	k := -accepted(t, result).Actor[0][0]
	testkit.WantClose(t, "period", []float64{result.Data.LongestPeriod}, []float64{math.Log((k + 1) / (k - 1))}, 1e-3)
}

func TestMethodAndWindowCanBeChosen(t *testing.T) {
	r := newRig(t, oscillator(2, 0.6, 2), 1).noisy(0.01)
	for _, method := range []solver.Method{solver.OffPolicy, solver.FittedModel} {
		r.settings = solver.Settings{Method: method, Window: 2}
		if result := r.wantGain(t, 0.02); result.Method != method || !result.Data.Smooth || math.Abs(result.Data.Interval-2) > 0.02 {
			t.Errorf("asked for %s, got %s with %+v", method, result.Method, result.Data)
		}
	}
	if result := newRig(t, oscillator(2, 0.6, 2), 1).wantGain(t, 1e-7); result.Method != solver.OffPolicy || result.Data.Smooth {
		t.Errorf("a clean log went by %s", result.Method)
	}
}

func TestGuaranteeFromALogStaysWithinIt(t *testing.T) {
	r := newRig(t, oscillator(2, 0.6, 2), 1).noisy(0.05)
	result := r.learn(t)
	accepted(t, result)
	g := result.Guarantee
	for i := range 2 {
		if g.Extent.Lower[i] < result.Region.Lower[i] || g.Extent.Upper[i] > result.Region.Upper[i] || g.Extent.Upper[i] < 0.3*result.Region.Upper[i] {
			t.Errorf("the set spans %v, and the log %v", g.Extent, result.Region)
		}
	}
}

func TestSpreadCoversTheTrueLevel(t *testing.T) {
	const trials = 40
	covered := 0
	for seed := range uint64(trials) {
		r := newRig(t, oscillator(2, 0.6, 2), 1)
		campaign.Blur(r.run, seed, 0.05, false)
		result := r.learn(t)
		level, s := peakGain(r.Game, accepted(t, result).Actor[0]), result.Guarantee.Spread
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
	p, plant := softSpring()
	plant.F = func(dst, x []float64) { dst[0], dst[1] = x[1], -4*math.Sin(x[0])-0.8*x[1] }
	run := testkit.Must(sim.Record(t.Context(), plant, sim.Experiment{Step: 0.01, Duration: 80, Control: sim.Noise(3, 0.4, []float64{3}), Disturbance: sim.Noise(2, 0.1, []float64{1})}))
	campaign.Blur(run, 1, 0.01, false)
	p.Critic, p.AutoBasis = nil, true
	r := testkit.Must(solver.Learn(t.Context(), p, [][]sim.Sample{run}, nil))
	c := accepted(t, r)
	want := accepted(t, testkit.Must(solver.Solve(t.Context(), c.Problem(), plant, *r.Guarantee.Extent, nil)))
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
	if off := campaign.Distance(campaign.Matrix(14, accepted(t, r).Critic), g.Riccati()); off > 1e-6 || r.Method != solver.FittedModel {
		t.Errorf("%s is off by %g", r.Method, off)
	}
}

// late moves the logged controls, and the disturbances if asked, to earlier rows.
func (r *rig) late(rows int, disturbances bool) *rig {
	for i := range r.run[rows:] {
		if r.run[i].U = r.run[i+rows].U; disturbances {
			r.run[i].W = r.run[i+rows].W
		}
	}
	r.run = r.run[:len(r.run)-rows]
	return r
}

func TestDelayIsFoundAndChecked(t *testing.T) {
	for _, c := range []struct {
		rows         int
		disturbances bool
		share        float64
	}{{1, true, 0}, {2, false, 0.01}, {7, true, 0.01}} {
		r := newRig(t, mass(9, 3), 1).late(c.rows, c.disturbances).noisy(c.share)
		result := r.wantGain(t, 1e-6+2*c.share)
		testkit.WantClose(t, "delay", []float64{result.Model.Delay}, []float64{0.01 * float64(c.rows)}, 1e-9+10*c.share)
		testkit.WantText(t, fmt.Sprint(result.Notes), "after they are logged")
	}

	// With ẋ = −x + u(t − 0.05), the loop is unstable for gains above 32.
	r := newRig(t, scalar(-1, 2), 1).late(5, false)
	r.problem.R = diagonal(1.0 / (40 * 40))
	wantRefusal(t, r.learn(t), "too fast for the rig", "0.05 s late")
	r.problem.R = diagonal(1.0 / (10 * 10))
	accepted(t, r.learn(t))
}
