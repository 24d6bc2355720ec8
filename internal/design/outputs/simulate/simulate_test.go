package simulate_test

import (
	"math"
	"testing"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
	"alphapi/sampled"
)

// integrator returns the rig of 1/s. Under proportional control, its loop is a lag of 1/Kp.
func integrator() *simulate.Rig {
	const period = 0.001
	path := process.Path{Gain: 1, Integrators: 1}
	rig := simulate.NewRig(family.Given(path.Transfer().Plant().Sample(period), period, nil, nil), path, 0, 0)
	rig.Limit = sampled.Unlimited()
	return rig
}

func proportional(kp float64) simulate.Controller {
	return func(_, _ []float64) simulate.Update {
		return func(r, y, _ []float64) []float64 { return []float64{kp * (r[0] - y[0])} }
	}
}

func TestAStepHasTheFiguresOfItsLag(t *testing.T) {
	rig := integrator()
	run := rig.Run(rig.Models[0], proportional(0.5), simulate.Step(3, 5), 2, nil)
	testkit.WantClose(t, "the rise and the settling", []float64{run.Rise, run.Settling}, []float64{2, 2 * math.Log(20)}, 0.002)
	if run.Overshoot != 0 || run.Left != 0 {
		t.Errorf("%+v", run)
	}
}

// The squared difference of two lags a and b integrates to (a − b)²/2(a + b).
func TestAQuickLoopIsHeldAgainstASlowReferenceWithoutWaitingForIt(t *testing.T) {
	const lag = 0.1
	rig := integrator()
	for _, reference := range []float64{0.2, 1, 50} {
		script, periods := simulate.Step(0, 1), 0
		script.Reference = reference
		run := rig.Run(rig.Models[0], func(y0, u0 []float64) simulate.Update {
			update := proportional(1/lag)(y0, u0)
			return func(r, y, d []float64) []float64 {
				periods++
				return update(r, y, d)
			}
		}, script, 10, nil)
		want := (reference - lag) / math.Sqrt(2*(reference+lag)*6*reference)
		testkit.WantClose(t, "the mismatch", []float64{run.Mismatch}, []float64{want}, 0.02)
		if periods > 1000 {
			t.Errorf("against %g s, the run took %d periods", reference, periods)
		}
	}
}

func TestALoadLeavesProportionalControlAnError(t *testing.T) {
	rig, script := integrator(), simulate.Step(0, 0)
	script.Load = 3
	run := rig.Run(rig.Models[0], proportional(2), script, 1, nil)
	testkit.WantClose(t, "the error that is left", []float64{run.Left}, []float64{1.5}, 1e-3)
}

// A valve that opens at a rate a takes an integrator to at²/2.
func TestARateLimitRampsTheActuator(t *testing.T) {
	rig := integrator()
	actuator := simulate.Actuator{Rate: 4, Limit: sampled.Unlimited()}
	loop := simulate.New(rig.Models[0](0), proportional(1), 0, rig.Period, actuator)
	loop.R[0] = 100
	for range 1001 {
		loop.Step()
	}
	testkit.WantClose(t, "the output after a second", loop.Y, []float64{2}, 0.002)
	if !loop.Lagging {
		t.Error("the actuator is not said to lag")
	}
}
