package solver_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// A step test has an input that cannot be told from an offset.
func TestConstantInput(t *testing.T) {
	r := newRig(t, mass(2, 0.6), 0)
	r.run = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.01, Duration: 10, Control: func(dst []float64, _ float64, _ []float64) { dst[0] = 1 }}))
	r.settings.Recording.Unlogged = map[string]solver.Entry{"w1": {Control: "u1"}}
	r.wantGain(t, 1e-6)
	r.noisy(0.002).wantGain(t, 0.02)
}

// A test's only step cannot be held out, as nothing else shows the input's effect.
func TestSingleStep(t *testing.T) {
	for _, c := range []struct{ at, duration, share float64 }{{0.4, 10, 0}, {0.4, 10, 0.02}, {2, 100, 0.02}} {
		r := newRig(t, scalar(-1, 2), 0)
		r.run = testkit.Must(sim.Record(t.Context(), r.Plant(), sim.Experiment{Step: 0.02, Duration: c.duration, Control: func(dst []float64, t float64, _ []float64) {
			dst[0] = min(1, math.Floor(t/c.at+1e-9))
		}}))
		r.problem.AutoOperatingPoint, r.settings.Recording.Unlogged = true, map[string]solver.Entry{"w1": {Control: "u1"}}
		r.noisy(c.share).each(func(s *sim.Sample) { s.X[0], s.U[0] = s.X[0]+20, s.U[0]+3 })
		testkit.WantText(t, fmt.Sprint(r.wantGain(t, 1e-6+c.share).Warnings), "could not be held out")
	}
}

// stepRig records 20 s in which the control and the disturbance step once each.
func stepRig(t *testing.T, control, disturbance float64) *rig {
	step := func(at, before, after float64) sim.Signal {
		return func(dst []float64, t float64, _ []float64) {
			if dst[0] = after; t < at-1e-9 {
				dst[0] = before
			}
		}
	}
	g := oscillator(4, 2, 3)
	return &rig{Game: g, problem: g.Problem(), run: testkit.Must(sim.Record(t.Context(), g.Plant(),
		sim.Experiment{Step: 0.01, Duration: 20, Control: step(control, 1, 0.2), Disturbance: step(disturbance, -0.3, 1)}))}
}

func TestInputsThatStepTogetherAreRefused(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, r := range map[string]*rig{
		"at once":          stepRig(t, 10, 10),
		"a few rows apart": stepRig(t, 10, 10.03),
		"measured with noise": stepRig(t, 10, 10).each(func(s *sim.Sample) {
			s.U[0], s.W[0] = s.U[0]+0.01*rng.NormFloat64(), s.W[0]+0.01*rng.NormFloat64()
		}),
	} {
		r.problem.AutoOperatingPoint = true
		_, err := solver.Learn(t.Context(), r.problem, [][]sim.Sample{r.run}, nil)
		if _, poor := errors.AsType[*solver.ExcitationError](err); !poor {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	apart := stepRig(t, 10, 12)
	apart.problem.AutoOperatingPoint = true
	apart.wantGain(t, 1e-5)
}

// Two levels give the effects of two inputs, with nothing left to test an offset.
func TestOffsetThatTheStepsHide(t *testing.T) {
	r := stepRig(t, 10, 10).noisy(0.01)
	testkit.WantText(t, fmt.Sprint(r.wantGain(t, 0.03).Warnings), "relies on the operating point")

	r.each(func(s *sim.Sample) { s.X[0] += 20 })
	wantRefusal(t, r.learn(t), "x1 stays far from zero", "operating_point")

	r.problem.OperatingPoint = map[string]float64{"x1": 20}
	r.wantGain(t, 0.03)
}
