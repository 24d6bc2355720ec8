package diagnose_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

func TestSmallOffsetIsRefusedToo(t *testing.T) {
	WantRefusal(t, NewRig(t, Mass(2, 0.6), 1).Noisy(0.01).Each(func(s *sim.Sample) { s.X[0] += 0.02 }).Learn(t), "offset")
}

func TestMissingStateIsRefusedAtEveryR(t *testing.T) {
	testkit.Campaign(t)
	for name, g := range map[string]campaign.Game{"ringing": Mass(9, 0.6), "overdamped": Mass(20, 21), "integrator": Mass(0, 4)} {
		for _, share := range []float64{0, 0.02} {
			r, reasons := NewRig(t, g, 1).Noisy(share).Only(0), map[string]bool{}
			for _, weight := range []float64{1e-4, 1e4} {
				r.Stated.R = Diagonal(weight)
				result := r.Learn(t)
				WantRefusal(t, result, "a state is missing", `add rates = { x1_rate = "x1" } to [log]`)
				reasons[result.Reason] = true
			}
			if len(reasons) != 1 {
				t.Errorf("%s: the reason depends on R: %v", name, reasons)
			}
		}
	}
	WantRefusal(t, NewRig(t, Mass(2, 3), 1).Only(1).Learn(t), "not the rate of a logged one")
}

func TestNoiseAndUnrelatedSignalsAreNamed(t *testing.T) {
	WantRefusal(t, NewRig(t, Mass(2, 0.6), 1).Noisy(1.5).Learn(t), "mostly noise")

	r, other := NewRig(t, Mass(2, 0.6), 1), sim.Noise(9, 0.3, []float64{1})
	WantRefusal(t, r.Each(func(s *sim.Sample) { other(s.U, s.T, nil) }).Learn(t), "no model tried predicts the log")
}

func TestDriftIsNotBlamedOnARate(t *testing.T) {
	r := NewRig(t, Scalar(-1, 2), 1).Noisy(0.01).Each(func(s *sim.Sample) { s.X[0] += 2 * (1 - math.Exp(-s.T/30)) })
	r.Stated.AutoOperatingPoint = true
	WantRefusal(t, r.Learn(t), "the log drifts", "let the rig settle")
}

// The hidden lag makes a further state help, but x1's rate is x2.
func TestLoggedRateIsNoRemedy(t *testing.T) {
	input := mat.NewDense(3, 1, []float64{0, 0, 3})
	r := NewRig(t, campaign.Game{A: mat.NewDense(3, 3, []float64{0, 1, 0, -2, -0.6, 1, 0, 0, -3}), B: input, K: input, Q: Diagonal(1, 1, 1), R: Diagonal(1), Gamma: 3}, 1)
	r.Stated.States, r.Stated.Q = r.Stated.States[:2], Diagonal(1, 1)
	result := r.Noisy(0.01).Each(func(s *sim.Sample) { s.X = s.X[:2] }).Learn(t)
	WantRefusal(t, result, `rates = { x2_rate = "x2" }`)
}

func TestLogFarFromTheOriginSaysSo(t *testing.T) {
	r := NewRig(t, Scalar(-1, 2), 1).Noisy(0.01).Each(func(s *sim.Sample) { s.X[0], s.U[0] = s.X[0]+2, s.U[0]+2 })
	testkit.WantText(t, fmt.Sprint(r.WantGain(t, 0.01).Warnings), "never comes near the origin", `operating_point = "auto"`)
}

// Two levels give the effects of two inputs, with nothing left to test an offset.
func TestOffsetThatTheStepsHide(t *testing.T) {
	r := StepRig(t, 10, 10).Noisy(0.01)
	testkit.WantText(t, fmt.Sprint(r.WantGain(t, 0.03).Warnings), "relies on the operating point")

	r.Each(func(s *sim.Sample) { s.X[0] += 20 })
	WantRefusal(t, r.Learn(t), "x1 stays far from zero", "operating_point")

	r.Stated.OperatingPoint = map[string]float64{"x1": 20}
	r.WantGain(t, 0.03)
}

func TestPoorExcitationNamesTheTerms(t *testing.T) {
	g, noise := Oscillator(2, 0.6, 2), func() sim.Signal { return sim.Noise(1, 0.05, []float64{1}) }
	feedback := func(dst []float64, _ float64, x []float64) { dst[0] = -x[0] - x[1] }
	for name, c := range map[string]struct {
		u, w sim.Signal
		want []string
	}{
		"no disturbance": {noise(), nil, []string{"disturbance.w1[x1]", "disturbance.w1[x2]"}},
		"pure feedback":  {feedback, noise(), []string{"actor.u1[x1]", "actor.u1[x2]"}},
		"equal inputs":   {noise(), noise(), []string{"actor.u1[x1]", "actor.u1[x2]", "disturbance.w1[x1]", "disturbance.w1[x2]"}},
	} {
		run := testkit.Must(sim.Record(t.Context(), g.Plant(), sim.Experiment{X0: []float64{1, 0}, Step: 0.005, Duration: 5, Control: c.u, Disturbance: c.w}))
		_, err := solver.Learn(t.Context(), g.Problem(), [][]sim.Sample{run}, nil)
		if poor, ok := errors.AsType[*solver.ExcitationError](err); !ok || !slices.Equal(poor.Terms, c.want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }
