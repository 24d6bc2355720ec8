package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// hiddenRig logs the first state of ẋ = ax + bu, under random steps.
func hiddenRig(t *testing.T, a *mat.Dense, b []float64, share float64) *rig {
	input := mat.NewDense(len(b), 1, b)
	g := campaign.Game{A: a, B: input, K: input, Q: diagonal(slices.Repeat([]float64{1}, len(b))...), R: diagonal(1)}
	r := &rig{Game: g, problem: g.Problem(), run: testkit.Must(sim.Record(t.Context(), g.Plant(),
		sim.Experiment{Step: 0.01, Duration: 60, Control: sim.Noise(1, 0.3, []float64{1})}))}
	r.problem.Disturbances = nil
	return r.each(func(s *sim.Sample) { s.W = nil }).only(0).noisy(share)
}

// The mode at 70 rad/s accounts for little of the movement, so the log is accepted
// for a slow loop. It makes a fast one unstable.
func TestResonanceLimitsTheLoop(t *testing.T) {
	r := hiddenRig(t, mat.NewDense(3, 3, []float64{-1, 1, 0, 0, 0, 1, 0, -4900, -1.4}), []float64{0, 0, 4900}, 0.002)
	testkit.WantText(t, fmt.Sprint(r.learn(t).Warnings), "resonance at 70 rad/s")
	r.problem.R = diagonal(0.01)
	result := r.learn(t)
	wantRefusal(t, result, "resonance at 70 rad/s", "outputs")
	r.problem.R = diagonal(tried(t, result, "R"))
	result = r.learn(t)
	if accepted(t, result); held(r.Game, result.Sampled).Radius(result.Sampled) >= 1 {
		t.Errorf("R = %v is unstable too", r.problem.R)
	}
}

// closedLoop logs ẋ = −x + 2(u + w) under PD control of the noisy x, with w unlogged.
func closedLoop(setpoint func(t float64) float64, load float64) *rig {
	g, rng := scalar(-1, 1), rand.New(rand.NewPCG(5, 5))
	g.B = mat.NewDense(1, 1, []float64{2})
	g.K, g.R = g.B, diagonal(0.1)
	r := &rig{Game: g, problem: g.Problem()}
	r.settings.Recording.Unlogged = map[string]solver.Entry{"w1": {Control: "u1"}}
	var x, w, last float64
	for k := range 6000 {
		time, y := 0.01*float64(k), x+0.001*rng.NormFloat64()
		u := 2*(setpoint(time)-y) - 5*(y-last)
		r.run, last = append(r.run, sim.Sample{T: time, X: []float64{y}, U: []float64{u}}), y
		w += 0.01*-w + 0.1*load*rng.NormFloat64()
		x += (1 - math.Exp(-0.01)) * (2*(u+w) - x)
	}
	return r
}

func TestPureFeedbackIsRefused(t *testing.T) {
	r := closedLoop(func(float64) float64 { return 0 }, 1)
	for _, gamma := range []float64{1, 0.01} {
		r.problem.Gamma = gamma
		wantRefusal(t, r.learn(t), "u1 is pure feedback", "test signal")
	}
}

func TestSmoothSetpointIsNotPureFeedback(t *testing.T) {
	closedLoop(func(t float64) float64 { return math.Sin(0.7*t) + math.Sin(3.1*t) + math.Sin(11*t) }, 0).wantGain(t, 0.01)
	closedLoop(func(t float64) float64 { return math.Sin(0.1 * t * t) }, 0).wantGain(t, 0.01)
}

func TestWeakTestSignalNeverGivesTheControllersInverse(t *testing.T) {
	probe, level := sim.Noise(3, 0.2, []float64{0.1}), []float64{0}
	r := closedLoop(func(t float64) float64 { probe(level, t, nil); return level[0] }, 1)
	if result := r.learn(t); result.Status == solver.Accepted {
		r.wantGain(t, 0.3)
	} else {
		wantRefusal(t, result, "feedback", "test signal")
	}
}

func TestLoopBeyondTheExcitationIsRefused(t *testing.T) {
	r := newRig(t, scalar(-1, 2), 0)
	r.run = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 60,
		Control: func(dst []float64, t float64, _ []float64) { dst[0] = math.Sin(0.5 * t) }}))
	r.settings.Recording.Unlogged = map[string]solver.Entry{"w1": {Control: "u1"}}
	r.noisy(0.002).wantGain(t, 0.02)
	r.problem.R = diagonal(0.01)
	wantRefusal(t, r.learn(t), "nothing at the loop's frequencies", "faster steps in u1")
}

func TestSpikesAndDroppedReadingsAreSetAside(t *testing.T) {
	for _, share := range []float64{0, 0.01} {
		r := newRig(t, mass(2, 0.6), 1).noisy(share).each(func(s *sim.Sample) { s.X[0] += 2 })
		r.problem.AutoOperatingPoint = true
		for _, row := range []int{0, 700, 705, 2000, 2001, 6000} {
			r.run[row].X[0] = 0
		}
		r.run[4000].X[1] += 40
		testkit.WantText(t, fmt.Sprint(r.wantGain(t, 1e-4+share).Notes), "x1 has 6 isolated readings", "x2 has 1 isolated reading ")
	}
}

func TestPulsesOnAFastPlantAreNotSpikes(t *testing.T) {
	r := newRig(t, scalar(-300, 2), 0)
	r.run = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 20,
		Control: func(dst []float64, t float64, _ []float64) { dst[0] = float64(int(t*100+0.5) % 50 / 48) }}))
	r.settings.Recording.Unlogged = map[string]solver.Entry{"w1": {Control: "u1"}}
	if notes := fmt.Sprint(r.noisy(0.01).learn(t).Notes); strings.Contains(notes, "isolated") {
		t.Error(notes)
	}
}

func TestAnglesAreUnwrapped(t *testing.T) {
	for _, c := range []struct{ turn, steady, low float64 }{{2 * math.Pi, 3.1, -math.Pi}, {360, 0.05, 0}} {
		r := newRig(t, mass(2, 0.6), 1).noisy(0.01).each(func(s *sim.Sample) {
			s.X[0] += c.steady
			s.X[0] -= c.turn * math.Floor((s.X[0]-c.low)/c.turn)
		})
		r.problem.OperatingPoint = map[string]float64{"x1": c.steady}
		testkit.WantText(t, fmt.Sprint(r.wantGain(t, 0.01).Notes), fmt.Sprintf("x1 wraps round by %.6g", c.turn))
	}
}

func TestBurstsAreEvenedOut(t *testing.T) {
	for _, rows := range []int{2, 4, 50} {
		r := newRig(t, mass(2, 0.6), 1).noisy(0.01)
		for i := range r.run {
			r.run[i].T = 0.01*float64(i/rows*rows) + 5e-5*float64(i%rows)
		}
		result := r.wantGain(t, 0.01)
		if testkit.WantText(t, fmt.Sprint(result.Notes), "stamped in bursts"); result.Data.Gaps > 0 {
			t.Errorf("%d gaps", result.Data.Gaps)
		}
		r.run = slices.Delete(r.run, 1000, 1000+20*rows)
		_, err := solver.Learn(t.Context(), r.problem, [][]sim.Sample{r.run}, nil)
		testkit.WantError(t, err, "bursts", "sample_time")
	}
}

// A fast motor takes a few long steps, with a ripple that no model predicts.
func TestStaircases(t *testing.T) {
	for seed := range uint64(21) {
		g, rng := scalar(-60, 1), rand.New(rand.NewPCG(seed, 1))
		g.B, g.Q = mat.NewDense(1, 1, []float64{1200}), diagonal(0.0025)
		steps, ripple, frequency := float64(4+seed%4), 3+9*rng.Float64(), 60+200*rng.Float64()
		r := &rig{Game: g, problem: g.Problem(), run: testkit.Must(sim.Record(t.Context(), g.Plant(), sim.Experiment{Step: 0.001, Duration: 9.999,
			Control: func(dst []float64, t float64, _ []float64) { dst[0] = 3 * math.Floor(1+steps*t/10+1e-9) }}))}
		r.problem.Disturbances, r.problem.AutoOperatingPoint = nil, true
		r.each(func(s *sim.Sample) { s.X[0], s.W = s.X[0]+ripple*math.Sin(frequency*s.T)+2*rng.NormFloat64(), nil })
		if result := r.learn(t); result.Status != solver.Accepted || math.Abs(result.Controller.Actor[0][0]/-0.0207107-1) > 0.05 {
			t.Errorf("seed %d: %s %s %v", seed, result.Status, result.Reason, result.Controller.Actor)
		}
	}
}

func TestDriftIsNotBlamedOnARate(t *testing.T) {
	r := newRig(t, scalar(-1, 2), 1).noisy(0.01).each(func(s *sim.Sample) { s.X[0] += 2 * (1 - math.Exp(-s.T/30)) })
	r.problem.AutoOperatingPoint = true
	wantRefusal(t, r.learn(t), "the log drifts", "let the rig settle")
}

// The hidden lag makes a further state help, but x1's rate is x2.
func TestLoggedRateIsNoRemedy(t *testing.T) {
	input := mat.NewDense(3, 1, []float64{0, 0, 3})
	r := newRig(t, campaign.Game{A: mat.NewDense(3, 3, []float64{0, 1, 0, -2, -0.6, 1, 0, 0, -3}), B: input, K: input, Q: diagonal(1, 1, 1), R: diagonal(1), Gamma: 3}, 1)
	r.problem.States, r.problem.Q = r.problem.States[:2], diagonal(1, 1)
	result := r.noisy(0.01).each(func(s *sim.Sample) { s.X = s.X[:2] }).learn(t)
	wantRefusal(t, result, `rates = { x2_rate = "x2" }`)
}

func TestLogFarFromTheOriginSaysSo(t *testing.T) {
	r := newRig(t, scalar(-1, 2), 1).noisy(0.01).each(func(s *sim.Sample) { s.X[0], s.U[0] = s.X[0]+2, s.U[0]+2 })
	testkit.WantText(t, fmt.Sprint(r.wantGain(t, 0.01).Warnings), "never comes near the origin", `operating_point = "auto"`)
}
