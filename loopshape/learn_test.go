package loopshape_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/sim"
)

var usual = processes.Recording{Seed: 1, Rows: 2000, Noise: 0.02}

func learn(t *testing.T, p processes.Process, s *loopshape.Settings, runs ...[]sim.Sample) processes.Outcome {
	return new(p.Truth()).Judge(testkit.Must(loopshape.Learn(t.Context(), p.Problem(), runs, s)))
}

func wantLag(t *testing.T, r *loopshape.Result) {
	t.Helper()
	path := r.Model.Paths[0]
	testkit.WantClose(t, "gain, dead time and lag", append([]float64{path.Gain, path.DeadTime}, path.TimeConstants...), []float64{2, 1, 5}, 0.04)
}

func TestLearnsFromSeveralDriftingRuns(t *testing.T) {
	var runs [][]sim.Sample
	for seed := range uint64(3) {
		runs = append(runs, lag.Record(processes.Recording{Seed: seed, Rows: 800, Noise: 0.02, Drift: 0.2}))
	}
	o := learn(t, lag, nil, runs...)
	wantSound(t, o, 1.7)
	wantLag(t, o.Result)
}

func TestDefaultNoiseGain(t *testing.T) {
	p, recording := single("1/((5*s+1)*(2*s+1))", 0.2), usual
	run := p.Record(recording)
	recording.Noise = 0
	var noise, spread float64
	for k, clean := range p.Record(recording) {
		noise, spread = math.Hypot(noise, run[k].X[0]-clean.X[0]), math.Hypot(spread, clean.U[0]-50)
	}
	o := learn(t, p, nil, run)
	testkit.WantClose(t, "noise gain", []float64{o.NoiseGain}, []float64{0.2 * spread / noise}, 0.1)
	point := o.OperatingPoint
	testkit.WantClose(t, "the steady output", []float64{point["y1"]}, []float64{point["u1"]}, 1e-3)
}

func TestAnotherPeriod(t *testing.T) {
	slower := lag
	slower.Period = 0.5
	wantSound(t, learn(t, slower, &loopshape.Settings{Period: 0.5}, lag.Record(usual)), 1.65)
}

func TestUnevenClock(t *testing.T) {
	fine, rng := lag, rand.New(rand.NewPCG(1, 1))
	fine.Period = 0.05
	var run []sim.Sample
	for _, s := range fine.Record(processes.Recording{Seed: 1, Rows: 4000, Noise: 0.01}) {
		if len(run) == 0 || s.U[0] != run[len(run)-1].U[0] || rng.Float64() < 0.5 {
			run = append(run, s)
		}
	}
	o := learn(t, lag, &loopshape.Settings{MaxStep: 2, Period: lag.Period}, run)
	wantSound(t, o, 1.7)
	// Evening out the rows turns a little of the dead time into a lag.
	path := o.Model.Paths[0]
	testkit.WantClose(t, "gain and total lag", []float64{path.Gain, path.DeadTime + floats.Sum(path.TimeConstants)}, []float64{2, 6}, 0.01)
}

var coupled = processes.Process{Period: 0.25, Transfer: [][]string{{"1/(2*s+1)", "0.5/(2*s+1)"}, {"-0.3/(4*s+1)", "1/(4*s+1)"}}}

func TestUnitsChangeNothing(t *testing.T) {
	run := coupled.Record(usual)
	before := learn(t, coupled, nil, run)
	wantSound(t, before, 1.8)
	for _, s := range run {
		s.X[0], s.U[1] = s.X[0]*1024*1024, s.U[1]/4096
	}
	after := testkit.Must(loopshape.Learn(t.Context(), coupled.Problem(), [][]sim.Sample{run}, nil))
	testkit.WantClose(t, "load error", []float64{after.Design.LoadError}, []float64{before.Design.LoadError}, 0.02)
}

func TestCostSetsTheScales(t *testing.T) {
	p := coupled.Problem()
	p.Q = mat.NewDiagDense(2, []float64{4, 1})
	r := testkit.Must(loopshape.Solve(t.Context(), p, coupled.Plant(), &loopshape.Settings{Period: 0.25, NoiseGain: 5}))
	testkit.WantClose(t, "scales", []float64{r.Model.Scales["y2"] / r.Model.Scales["y1"]}, []float64{2}, 1e-12)
}

// The plant's gain doubles in the last third of the log. The loop must suit both gains.
func TestAModelThatMissesPartOfTheLogGetsWiderMargins(t *testing.T) {
	run := lag.Record(usual)
	for _, s := range run[1400:] {
		s.U[0] = 50 + (s.U[0]-50)/2
	}
	o := learn(t, single("4*exp(-s)/(5*s+1)", 0.2), nil, run)
	wantSound(t, o, 1.8)
	testkit.WantText(t, strings.Join(o.Notes, " "), "allows for all that the model misses")
	if notes := learn(t, lag, nil, lag.Record(usual)).Notes; notes != nil {
		t.Errorf("a sound log has the notes %q", notes)
	}
}

func TestLogsThatShowNoPlant(t *testing.T) {
	unrelated, other := lag.Record(usual), lag.Record(processes.Recording{Seed: 2, Rows: usual.Rows})
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range unrelated {
		unrelated[k].X, unrelated[k].U = []float64{rng.NormFloat64()}, other[k].U
	}
	r := learn(t, lag, nil, unrelated).Result
	wantRefusal(t, r, "excited", "no clear effect of u1")
	testkit.WantText(t, r.Model.Paths[0].String(), "no effect")

	var regulated []sim.Sample
	new(lag.Truth()).Run(2000, func(k int, y []float64) []float64 {
		regulated = append(regulated, sim.Sample{T: 0.2 * float64(k), X: slices.Clone(y), U: []float64{-y[0]}})
		return []float64{rng.NormFloat64() - y[0]}
	})
	wantRefusal(t, learn(t, lag, nil, regulated).Result, "feedback", "pure feedback", "test signal")

	_, err := loopshape.Learn(t.Context(), lag.Problem(), [][]sim.Sample{unrelated[:25]}, nil)
	if _, constant := errors.AsType[*loopshape.ExcitationError](err); !constant && !errors.Is(err, loopshape.ErrTooLittleData) {
		t.Errorf("25 rows: %v", err)
	}
}

// These rigs were logged under feedback from a velocity that is not among the outputs, with no
// test signal or a weak one. A model fits well, and has the wrong sign.
func TestFeedbackThroughAnotherSensor(t *testing.T) {
	testkit.Campaign(t)
	for _, seed := range []uint64{30, 38, 62, 70, 278, 454, 1278, 5966, 18966} {
		run := campaign.NewRig(seed, campaign.PureFeedback).Run
		for k := range run {
			run[k].X = run[k].X[:1]
		}
		wantRefusal(t, learn(t, lag, nil, run).Result, "cause", "moves the outputs or follows them", "test signal")
	}
}

// A lag with no dead time is just what such feedback would look like, but these inputs rule it out.
func TestTestSignalsOtherThanHeldSteps(t *testing.T) {
	p := single("1/(5*s+1)", 0.2)
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name  string
		input func(k, y float64) float64
	}{
		{"chirp", func(k, _ float64) float64 { return math.Sin(1e-4 * k * k) }},
		{"white noise", func(_, _ float64) float64 { return rng.NormFloat64() }},
		{"sines as a setpoint", func(k, y float64) float64 { return 2 * (math.Sin(0.01*k) + math.Sin(0.04*k) + math.Sin(0.11*k) - y) }},
		{"noisy steps", func(k, _ float64) float64 { return math.Sin(7*math.Floor(k/50)) + 0.02*rng.NormFloat64() }},
	} {
		t.Run(c.name, func(t *testing.T) { wantSound(t, learn(t, p, nil, drive(p, 1500, 0.01, c.input)), 1.7) })
	}
}

// drive logs a process whose input is a function of the row and the noisy reading.
func drive(p processes.Process, rows int, noise float64, input func(k, y float64) float64) (run []sim.Sample) {
	rng := rand.New(rand.NewPCG(1, 1))
	new(p.Truth()).Run(rows, func(k int, y []float64) []float64 {
		read := y[0] + noise*rng.NormFloat64()
		u := []float64{input(float64(k), read)}
		run = append(run, sim.Sample{T: p.Period * float64(k), X: []float64{read}, U: u})
		return u
	})
	return run
}

func TestServoDrivenByNoise(t *testing.T) {
	p, rng := single("0.2/(s*(s+1))", 0.2), rand.New(rand.NewPCG(1, 2))
	run := drive(p, 1500, 0.01, func(_, _ float64) float64 { return rng.NormFloat64() })
	wantSound(t, learn(t, p, nil, run), 1.7)
}

// The signal switches at most rows, and the log is too short to show the plant's small lag.
func TestFastBinarySignal(t *testing.T) {
	p, rng, level := single("1/(0.4*s+1)", 0.2), rand.New(rand.NewPCG(1, 2)), 1.0
	run := drive(p, 200, 0.1, func(_, _ float64) float64 {
		level *= math.Copysign(1, rng.Float64()-0.6)
		return level
	})
	wantSound(t, learn(t, p, nil, run), 1.7)
}

func TestOneSineIsNoTest(t *testing.T) {
	for _, gain := range []float64{0, 1} {
		run := drive(lag, 2500, 0.01, func(k, y float64) float64 { return math.Sin(0.02*k) - gain*y })
		wantRefusal(t, learn(t, lag, nil, run[500:]).Result, "excited", "random steps in u1")
	}
}

// A long log is averaged in blocks, which must not shift the output against the control.
func TestMoreRowsKeepTheDeadTime(t *testing.T) {
	testkit.Campaign(t)
	heater := single("0.7*exp(-10*s)/((140*s+1)*(20*s+1))", 2)
	run := heater.Record(processes.Recording{Seed: 1, Rows: 30_000, Noise: 0.01})
	for k := range run {
		// A slow swing gives the log the long memory for which it is averaged.
		run[k].X[0] += 0.3 * math.Sin(float64(k)/300)
	}
	testkit.WantClose(t, "dead time", []float64{learn(t, heater, nil, run).Model.Paths[0].DeadTime}, []float64{10}, 0.04)
}
