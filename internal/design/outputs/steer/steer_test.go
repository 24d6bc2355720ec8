package steer_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/sampled"
	"alphapi/sim"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func design(t *testing.T, p processes.Process) *sampled.Program {
	problem := p.Problem()
	problem.Limits = map[string]sampled.Limit{"u1": {Low: -30, High: 70}}
	settings := &loopshape.Settings{Period: p.Period, NoiseGain: p.NoiseGain, Structure: loopshape.PIDStructure}
	return testkit.Must(loopshape.Solve(t.Context(), problem, p.Plant(), settings)).Program
}

// follow runs a program from rest on the true plant, and returns the outputs and the controls.
func follow(p processes.Process, program *sampled.Program, rows int, setpoint func(k int) float64) (ys, us []float64) {
	state := program.Start([]float64{0}, nil)
	new(p.Truth()).Run(rows, func(k int, y []float64) []float64 {
		u := state.Step([]float64{setpoint(k)}, y, nil)
		ys, us = append(ys, y[0]), append(us, u[0])
		return u
	})
	return ys, us
}

// No control beats full power until a lag reaches its setpoint.
func TestALagMovesAboutAsFastAsItsLimitAllows(t *testing.T) {
	p := processes.All[0]
	for _, goal := range []float64{2, 45} {
		ys, _ := follow(p, design(t, p), 600, func(k int) float64 { return goal * float64(min(k, 1)) })
		var sum, least float64
		for k, y := range ys[1:] {
			sum += math.Abs(y - goal)
			least += max(0, goal+70*math.Expm1(-max(0, float64(k)*p.Period-0.5)/10))
		}
		if overshoot := slices.Max(ys)/goal - 1; overshoot > 0.01 || sum > 1.15*least {
			t.Errorf("a move of %g overshoots by %.3f, with %.2f of the least error", goal, overshoot, sum/least)
		}
	}
}

func TestIntegratingRingingAndUnstablePlantsDoNotOvershoot(t *testing.T) {
	for _, k := range []int{9, 12, 14, 18} {
		p := processes.All[k]
		program := design(t, p)
		for _, goal := range []float64{0.5, -12} {
			ys, _ := follow(p, program, 1500, func(k int) float64 { return goal * float64(min(k, 1)) })
			if overshoot := max(slices.Max(ys)/goal, slices.Min(ys)/goal) - 1; math.Abs(overshoot) > 0.02 {
				t.Errorf("%s: a move of %g overshoots by %.3f", p.Name, goal, overshoot)
			}
		}
	}
}

// From a control of 0 within −30 to 70, a lag with a gain of 1 can rise by 70.
func TestTheMovesThatAreTriedReachTheLimits(t *testing.T) {
	p := processes.All[0]
	problem := p.Problem()
	problem.Limits = map[string]sampled.Limit{"u1": {Low: -30, High: 70}}
	r := testkit.Must(loopshape.Solve(t.Context(), problem, p.Plant(), &loopshape.Settings{Period: p.Period, Structure: loopshape.PIStructure}))
	testkit.WantClose(t, "size", r.Setpoint.Sizes, []float64{0.3 * 70}, 0.05)
}

func TestASetpointOutOfReachWindsNothingUp(t *testing.T) {
	p := processes.All[8]
	ys, us := follow(p, design(t, p), 5300, func(k int) float64 { return map[bool]float64{true: 500, false: 20}[k < 5000] * float64(min(k, 1)) })
	if us[4999] != 70 || us[5000] != -30 || slices.Min(ys[5000:]) < 19.5 || math.Abs(ys[5299]-20) > 0.01 {
		t.Errorf("the control goes from %g to %g, and the output down to %g", us[4999], us[5000], slices.Min(ys[5000:]))
	}
}

func TestAStartWithAnErrorMakesNoJump(t *testing.T) {
	p := processes.All[8]
	ys, us := follow(p, design(t, p), 500, func(int) float64 { return 5 })
	if jump := floats.Distance(us[1:], us[:len(us)-1], math.Inf(1)); us[0] != 0 || jump > 1 || math.Abs(ys[499]-5) > 0.01 {
		t.Errorf("the control starts at %g and jumps by %g; the output ends at %g", us[0], jump, ys[499])
	}
}

func TestFeedforwardCutsTheErrorFivefold(t *testing.T) {
	// The disturbance is the second input of a plant whose second output is not used.
	p := processes.Process{Period: 0.5, Transfer: [][]string{{"exp(-2*s)/((10*s+1)*(2*s+1))", "-0.8*exp(-4*s)/(14*s+1)"}, {"1/(s+1)", "1/(s+1)"}}}
	var run []sim.Sample
	rng, u := rand.New(rand.NewPCG(1, 1)), make([]float64, 2)
	new(p.Truth()).Run(2000, func(k int, y []float64) []float64 {
		if j := rng.IntN(16); j < 2 {
			u[j] = 20*rng.Float64() - 10
		}
		run = append(run, sim.Sample{T: float64(k) / 2, X: []float64{y[0] + 0.05*rng.NormFloat64()}, U: []float64{u[0]}, W: []float64{u[1]}})
		return u
	})
	problem := loopshape.Problem{Outputs: []string{"y"}, Controls: []string{"u"}, Disturbances: []string{"d"}}
	r := testkit.Must(loopshape.Learn(t.Context(), problem, [][]sim.Sample{run}, &loopshape.Settings{Feedforward: []string{"d"}}))
	errorAfterAStep := func(read float64) (sum float64) {
		state := r.Program.Start([]float64{0}, []float64{0})
		new(p.Truth()).Run(400, func(_ int, y []float64) []float64 {
			sum += math.Abs(y[0])
			return []float64{state.Step([]float64{0}, y[:1], []float64{read})[0], 1}
		})
		return sum
	}
	if cut := errorAfterAStep(0) / errorAfterAStep(1); cut < 5 || r.Setpoint.Cuts[0] < 5 {
		t.Errorf("the error is cut %.2f times, and %.2f is stated", cut, r.Setpoint.Cuts[0])
	}
}
