package require

import (
	"math"
	"math/rand/v2"
	"testing"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// late returns the plant whose output is gain times the input of one period ago.
func late(gain float64) lti.Ported {
	return (&process.Plant{Transfer: [][]process.Transfer{{{Numerator: []float64{gain}, Denominator: []float64{1}}}}}).Sample(1)
}

type loop struct {
	*family.Family
	*sampled.Controller
	judge.Wanted
}

// sound has u = −0.5z/(z − 1)·y, so that S = (z − 1)/(z − 0.5), which peaks at 4/3, and KS peaks at 1.
func sound() loop {
	one := []float64{1}
	return loop{
		&family.Family{Period: 1, Nominal: late(1), Inputs: one, Outputs: one, NoiseIn: one, NoiseOut: one, Slow: 1e-7},
		&sampled.Controller{Period: 1, Measured: []string{"y"}, Controls: []string{"u"}, AntiWindup: [][]float64{{-1}},
			Matrices: sampled.Matrices{A: [][]float64{{1}}, B: [][]float64{{1}}, C: [][]float64{{-0.5}}, D: [][]float64{{-0.5}}}},
		judge.Wanted{Peak: 1.4, Noise: 1.1, Integral: true},
	}
}

func (l loop) judge(t *testing.T) *judge.Trial {
	return judge.Bench{Family: l.Family, Wanted: l.Wanted, Requirements: Linear()}.Judge(t.Context(), &judge.Record{Controller: l.Controller})
}

func TestFiguresOfASoundLoop(t *testing.T) {
	l := sound()
	o := l.judge(t)
	if !o.Passed {
		t.Fatal(o.Checks)
	}
	testkit.WantClose(t, "S, KS and the gain margin", []float64{o.Loop.SensitivityPeak, o.Loop.NoiseGain, *o.Loop.GainMargin}, []float64{4.0 / 3, 1, 4}, 1e-3)
}

func TestEachFaultFailsItsCheck(t *testing.T) {
	rng, noise := rand.New(rand.NewPCG(1, 1)), make([]float64, 1000)
	for i := range noise {
		noise[i] = rng.NormFloat64()
	}
	unexcited := excitation.NewCoverage(lagged.Data{{noise}}, []lagged.Data{{{make([]float64, len(noise))}}}, 1, 1)
	for _, c := range []struct {
		check string
		fault func(*loop)
	}{
		{"sampled", func(l *loop) { l.Nominal = late(4.1) }},
		{"integral", func(l *loop) { l.A[0][0] = 0.999 }},
		{"windup", func(l *loop) { l.AntiWindup = nil }},
		{"covered", func(l *loop) { l.Coverage = unexcited }},
		{"noise", func(l *loop) { l.Noise = 0.99 }},
		{"robust", func(l *loop) { l.Stabilised = []lti.Ported{late(4.1)} }},
		{"robust", func(l *loop) { l.Extreme = []lti.Ported{late(-0.01)} }},
		{"peak", func(l *loop) { l.Peak, l.Noise = 1.33, math.Inf(1) }},
		{"peak", func(l *loop) { l.Plausible = []lti.Ported{late(1.2)} }},
		{"peak", func(l *loop) { l.Unexplained, l.Spread = []float64{0.2}, []float64{1} }},
	} {
		l := sound()
		c.fault(&l)
		o := l.judge(t)
		if last := o.Checks[len(o.Checks)-1]; o.Passed || last.Passed || last.Name != c.check {
			t.Errorf("want %s to fail, got %+v", c.check, last)
		}
	}
}
