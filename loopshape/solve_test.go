package loopshape_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/sampled"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func single(transfer string, period float64) processes.Process {
	return processes.Process{Period: period, Transfer: [][]string{{transfer}}}
}

var lag = single("2*exp(-s)/(5*s+1)", 0.2)

func solve(t *testing.T, p processes.Process, s loopshape.Settings) processes.Outcome {
	s.Period = p.Period
	return new(p.Truth()).Judge(testkit.Must(loopshape.Solve(t.Context(), p.Problem(), p.Plant(), &s)))
}

// wantSound fails the test unless the loop is accepted, and on the true plant is stable
// and within a peak.
func wantSound(t *testing.T, o processes.Outcome, peak float64) {
	t.Helper()
	if o.Status != loopshape.Accepted || o.Peak > peak*1.001 || math.IsInf(o.LoadError, 1) {
		t.Fatalf("%s %s: peak %.3f, load error %.3g", o.Status, o.Reason, o.Peak, o.LoadError)
	}
}

func wantRefusal(t *testing.T, r *loopshape.Result, check string, parts ...string) {
	t.Helper()
	if r.Status == loopshape.Accepted || r.Controller != nil || r.Checks[len(r.Checks)-1].Name != check {
		t.Fatalf("%s, with %+v; want %s to fail", r.Status, r.Checks, check)
	}
	testkit.WantText(t, r.Reason+"; "+r.Advice, parts...)
}

func TestStatedFiguresAreTrue(t *testing.T) {
	o := solve(t, lag, loopshape.Settings{Peak: 1.4, NoiseGain: 3})
	wantSound(t, o, 1.4)
	stated := []float64{max(o.Loop.SensitivityPeak, o.Loop.ComplementaryPeak), o.Loop.NoiseGain, o.Design.LoadError}
	testkit.WantClose(t, "peak, noise gain and load error", stated, []float64{o.Peak, o.NoiseGain, o.LoadError}, 0.002)
	if o.NoiseGain > 3 || o.Iterations < 2 || len(o.Controller.A) >= o.Design.FullOrder {
		t.Errorf("noise gain %g, %d iterations, %d states of %d", o.NoiseGain, o.Iterations, len(o.Controller.A), o.Design.FullOrder)
	}
	// A PI whose error keeps its sign has a load error of its integral time over its gain.
	testkit.WantClose(t, "PI", []float64{o.PI.LoadError}, []float64{o.PI.IntegralTime / o.PI.Gain}, 0.05)
	testkit.WantClose(t, "PI", []float64{o.PI.LoadError}, []float64{new(lag.Truth()).Best(false, 1.4, 3)}, 0.05)
}

func TestNoLoopGainWhereTheDeadTimeLagsByHalfATurn(t *testing.T) {
	o := solve(t, single("2*exp(-2*s)/(2*s+1)", 0.1), loopshape.Settings{})
	if o.Loop.Bandwidth > math.Pi/2 || *o.Loop.DelayMargin < 1 {
		t.Errorf("bandwidth %.3g rad/s, delay margin %.3g s", o.Loop.Bandwidth, *o.Loop.DelayMargin)
	}
}

func TestANarrowNotchIsNotMissed(t *testing.T) {
	o := solve(t, single("(s^2+0.1*s+4)/((2*s+1)*(s^2+0.2*s+9)*(0.1*s+1))", 0.02), loopshape.Settings{NoiseGain: 100})
	wantSound(t, o, 1.6)
}

func TestWhatLimitsTheSpeed(t *testing.T) {
	slow := single("exp(-0.2*s)/((5*s+1)*(2*s+1))", 0.1)
	for noiseGain, want := range map[float64]loopshape.Obstacle{3: loopshape.Noise, 0: loopshape.Delay} {
		if got := solve(t, slow, loopshape.Settings{NoiseGain: noiseGain}).Design.LimitedBy; got != want {
			t.Errorf("noise gain %g: %s, want %s", noiseGain, got, want)
		}
	}
}

func TestAPIIsAsGoodForADeadTimeAlone(t *testing.T) {
	if o := solve(t, single("1/(0.001*s+1)", 1), loopshape.Settings{}); !o.PI.AsGood {
		t.Errorf("the PI's load error is %g, against %g", o.PI.LoadError, o.Design.LoadError)
	}
}

// With a pole at p and a dead time d, no controller has a peak below exp(pd).
func TestTheLeastPeakOfAnUnstablePlant(t *testing.T) {
	for _, delay := range []float64{0.5, 1.5} {
		t.Run(fmt.Sprint(delay), func(t *testing.T) {
			if delay > 1 {
				testkit.Campaign(t)
			}
			p, bound := single(fmt.Sprintf("exp(-%g*s)/(s-1)", delay), 0.1), math.Exp(delay)
			r := solve(t, p, loopshape.Settings{}).Result
			wantRefusal(t, r, "peak", "set loop.peak =")
			if r.LeastPeak < bound || r.LeastPeak > 1.7*bound {
				t.Errorf("the least peak is %g, against a bound of %.3g", r.LeastPeak, bound)
			}
			wantSound(t, solve(t, p, loopshape.Settings{Peak: r.LeastPeak}), r.LeastPeak)
		})
	}
}

// Integral action needs KS to be the inverse of the plant's gain at rest.
func TestTheLeastNoiseGain(t *testing.T) {
	r := solve(t, lag, loopshape.Settings{NoiseGain: 0.4}).Result
	wantRefusal(t, r, "noise", "at least 0.5", "set loop.noise_gain =")
	wantSound(t, solve(t, lag, loopshape.Settings{NoiseGain: r.LeastNoiseGain}), 1.6)
}

func TestAPlantThatCannotHoldASetpoint(t *testing.T) {
	p := single("s/(s+1)^2", 0.1)
	wantRefusal(t, solve(t, p, loopshape.Settings{}).Result, "sampled", "loop.integral = false")
	if o := solve(t, p, loopshape.Settings{NoIntegral: true}); o.Status != loopshape.Accepted || o.Peak > 1.601 {
		t.Errorf("%s, with a peak of %g", o.Reason, o.Peak)
	}
}

func TestTooFewIterations(t *testing.T) {
	r := solve(t, lag, loopshape.Settings{MaxIterations: 1, Alpha: 0.01, Tolerance: 1e-300}).Result
	wantRefusal(t, r, "converged", "max_iterations")
}

// After a setpoint that the limits put out of reach, the control must leave its limit at once.
func TestNoWindup(t *testing.T) {
	c := solve(t, lag, loopshape.Settings{NoiseGain: 5}).Controller
	stuck := func(c sampled.Controller) (periods int) {
		z, limits := make([]float64, len(c.A)), []sampled.Limit{{Low: -1, High: 1}}
		new(lag.Truth()).Run(2000, func(k int, y []float64) []float64 {
			u := c.Update(z, []float64{y[0] - []float64{5, 1}[k/1000]}, limits)
			if k >= 1000 && u[0] > 0.999 {
				periods++
			}
			return u
		})
		return periods
	}
	plain := *c
	plain.AntiWindup = nil
	if with, without := stuck(*c), stuck(plain); with > 2 || without < 500 {
		t.Errorf("the control stays at its limit for %d periods, and for %d without the correction", with, without)
	}
}

func TestOneUnstableModeInTwoPaths(t *testing.T) {
	p := processes.Process{Period: 0.02, Transfer: [][]string{{"1/(s-1)", "2/(s-1)"}, {"1/(s+1)", "-1/(2*s+1)"}}}
	r := testkit.Must(loopshape.Solve(t.Context(), p.Problem(), p.Plant(), &loopshape.Settings{Period: p.Period, NoiseGain: 50}))
	minimal := &loopshape.Plant{
		A: mat.NewDense(3, 3, []float64{1, 0, 0, 0, -1, 0, 0, 0, -0.5}),
		B: mat.NewDense(3, 2, []float64{1, 2, 1, 0, 0, -0.5}),
		C: mat.NewDense(2, 3, []float64{1, 0, 0, 0, 1, 1}),
	}
	if r.Status != loopshape.Accepted || testkit.Must(loopshape.Try(r.Controller, minimal)) == nil {
		t.Errorf("%s %s, or the loop is unstable on the minimal model", r.Status, r.Reason)
	}
}

func TestInvalidArguments(t *testing.T) {
	type input struct {
		loopshape.Problem
		loopshape.Settings
		*loopshape.Plant
	}
	for field, change := range map[string]func(*input){
		"Outputs":   func(in *input) { in.Outputs = []string{"a", "b"} },
		"Controls":  func(in *input) { in.Controls = in.Outputs },
		"Q":         func(in *input) { in.Q = mat.NewSymDense(1, []float64{-1}) },
		"Limits":    func(in *input) { in.Limits = map[string]sampled.Limit{"u1": {Low: 1, High: 0}} },
		"Period":    func(in *input) { in.Period = 0 },
		"Peak":      func(in *input) { in.Peak = 1 },
		"NoiseGain": func(in *input) { in.NoiseGain = math.NaN() },
		"Plant":     func(in *input) { in.Transfer[0][0].Numerator = []float64{1, 0, 0} },
	} {
		in := input{lag.Problem(), loopshape.Settings{Period: 0.2}, lag.Plant()}
		change(&in)
		_, err := loopshape.Solve(t.Context(), in.Problem, in.Plant, &in.Settings)
		if got, ok := errors.AsType[*loopshape.FieldError](err); !ok || got.Field != field {
			t.Errorf("%s: %v", field, err)
		}
	}
}

func TestStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := loopshape.Solve(ctx, lag.Problem(), lag.Plant(), &loopshape.Settings{Period: 0.2, Progress: func(string) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

// Any stable process can be held within any usual peak. A design takes too long for
// rapid.Check's hundred, so this draws a few.
func TestRandomProcesses(t *testing.T) {
	testkit.Campaign(t)
	process := rapid.Custom(func(r *rapid.T) processes.Process {
		gain := math.Pow(-10, float64(rapid.IntRange(-6, 6).Draw(r, "power")))
		lead, slow := rapid.Float64Range(-3, 3).Draw(r, "lead"), rapid.Float64Range(1, 30).Draw(r, "lag")
		damping, late := rapid.Float64Range(0.1, 2).Draw(r, "damping"), rapid.IntRange(0, 30).Draw(r, "delay")
		return single(fmt.Sprintf("%g*exp(-%d*0.2*s)*(%g*s+1)/((%g*s+1)*(s^2+2*%g*s+1))", gain, late, lead, slow, damping), 0.2)
	})
	for seed, peak := range []float64{1.2, 1.4, 1.6, 2} {
		p := process.Example(seed)
		t.Run(p.Transfer[0][0], func(t *testing.T) { wantSound(t, solve(t, p, loopshape.Settings{Peak: peak}), peak) })
	}
}
