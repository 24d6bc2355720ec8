package sampling_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

// optimal is ẋ = u with Q = 1, whose gain is 1/√R.
func optimal(t *testing.T, weight, period float64) *solver.Result {
	g := Scalar(0, 0)
	p := g.Problem()
	p.Disturbances, p.R = nil, Diagonal(weight)
	return testkit.Must(solver.Solve(t.Context(), p, testkit.Must(sim.Linear(g.A, g.B, nil)), solver.Region{}, &solver.Settings{Period: period}))
}

// That loop is stable for periods below 2√R.
func TestModelIsCheckedAtItsPeriod(t *testing.T) {
	if r := optimal(t, 0.01, 0); r.Sampled != nil || r.Loop != nil {
		t.Error("a continuous design has a period")
	}
	r := optimal(t, 0.01, 0.19)
	Accepted(t, r)
	testkit.WantClose(t, "gain and margin", []float64{r.Sampled.D[0][0], *r.Loop.GainMargin}, []float64{-10, 2 / 1.9}, 1e-9)
	testkit.WantText(t, fmt.Sprint(r.Warnings), "little margin")
	if len(r.Sampled.A) > 0 || r.Guarantee.CostFactor < 5 {
		t.Errorf("%+v under %+v", r.Sampled, r.Guarantee)
	}
	r = optimal(t, 0.01, 0.21)
	WantRefusal(t, r, "run every 0.21 s, it is unstable")
	Accepted(t, optimal(t, Tried(t, r, "R"), 0.21))
	Accepted(t, optimal(t, 0.01, Tried(t, r, "period")))
}

func TestLevelIncludesTheHold(t *testing.T) {
	g := Scalar(0, 1.02)
	Accepted(t, testkit.Must(g.Design(t.Context(), 0, solver.Settings{Period: 0.001})))
	r := testkit.Must(g.Design(t.Context(), 0, solver.Settings{Period: 0.3}))
	WantRefusal(t, r, "run every 0.3 s, the loop meets the level")
}

func TestEstimatedRates(t *testing.T) {
	r := NewRig(t, Mass(2, 0.6), 0).Noisy(0.02).Each(func(s *sim.Sample) { s.X, s.W = s.X[:1], nil })
	r.Settings.Recording = solver.Recording{Rates: map[string]string{"x2": "x1"}, Unlogged: map[string]solver.Entry{"w1": {Control: "u1"}}}
	result := r.WantGain(t, 0.02)
	c, e, gain := result.Sampled, result.Estimator, result.Controller.Actor[0]
	if !slices.Equal(c.Measured, []string{"x1"}) || Held(r.Game, c).Radius(c) >= 1 {
		t.Fatalf("%+v", c)
	}
	// On the parabola t²/2, the estimate of the rate trails t by its lag.
	z, other, rng := make([]float64, len(e.A)), make([]float64, len(c.A)), rand.New(rand.NewPCG(1, 1))
	var x, u []float64
	for k := range 1001 {
		y := []float64{math.Pow(0.01*float64(k), 2) / 2}
		x, u = e.Step(z, y), c.Step(other, y)
	}
	testkit.WantClose(t, "estimate", append(x, u...), []float64{50, 10 - e.Lag, 50*gain[0] + (10-e.Lag)*gain[1]}, 1e-9)

	plant, noise, squares := Held(r.Game, c), 0.02*stat.StdDev(FirstState(r.Log), nil), 0.0
	state := mat.NewVecDense(2, nil)
	clear(other)
	for range 100_000 {
		u = c.Step(other, []float64{state.AtVec(0) + noise*rng.NormFloat64()})
		state.MulVec(plant.A, mat.VecDenseCopyOf(state))
		state.AddScaledVec(state, u[0], plant.B.ColView(0))
		squares += u[0] * u[0] / 100_000
	}
	testkit.WantClose(t, "noise", []float64{result.Loop.ControlNoise["u1"]}, []float64{math.Sqrt(squares)}, 0.05)
	if raw := noise * math.Sqrt2 / 0.01 * -gain[1]; math.Sqrt(squares) > raw/5 {
		t.Errorf("the control's noise is %g, and %g with plain differences", math.Sqrt(squares), raw)
	}
}

// The gain from w to (x, u) is √(1 + Rk²)/|jω + 1 + k·exp(−jωτ)|, and the hold adds
// half a row to τ.
func TestStatedLevelIncludesTheDelay(t *testing.T) {
	r := NewRig(t, Scalar(-1, 2), 1).Late(10, false).Noisy(0.01)
	r.Stated.R = Diagonal(0.01)
	result := r.Learn(t)
	k, g := -Accepted(t, result).Actor[0][0], result.Guarantee
	var want float64
	for s := 0i; imag(s) < 50; s += 0.01i {
		want = max(want, math.Sqrt(1+0.01*k*k)/cmplx.Abs(s+1+complex(k, 0)*cmplx.Exp(-0.105*s)))
	}
	if math.Abs(g.Gamma/want-1) > 0.01 || g.Spread.High < want*0.999 || want < 1.3*math.Sqrt(1+0.01*k*k)/(1+k) {
		t.Errorf("the level is %g within %v, want %g", g.Gamma, g.Spread, want)
	}
}

// With ẋ = −x + u(t − 0.05), held for 0.01 s, gains up to 29 are stable. With 1.5
// times that delay, those up to 20 are.
func TestDelayMargin(t *testing.T) {
	r := NewRig(t, Scalar(-1, 20), 1).Late(5, false).Noisy(0.001)
	r.Stated.R = Diagonal(1.0 / (25 * 25))
	WantRefusal(t, r.Learn(t), "close to unstable", "only an estimate")
	r.Stated.R = Diagonal(1.0 / (19 * 19))
	Accepted(t, r.Learn(t))
}

func TestUnstableLoopFromALogIsRejected(t *testing.T) {
	noisy, clean := NewRig(t, Scalar(-1, 2), 1).Noisy(0.001), NewRig(t, Scalar(-1, 2), 1)
	clean.Settings.Period = 0.01
	for _, r := range []*Rig{noisy, clean} {
		r.Stated.R = Diagonal(1e-6)
		result := r.Learn(t)
		WantRefusal(t, result, "too fast for the rig")
		r.Stated.R = Diagonal(Tried(t, result, "R"))
		result = r.Learn(t)
		if Accepted(t, result); Held(r.Game, result.Sampled).Radius(result.Sampled) >= 1 {
			t.Errorf("R = %v is unstable too", r.Stated.R)
		}
	}
	clean.Stated.R, clean.Settings.Period = Diagonal(1e-6), 0
	if c := clean.Learn(t).Sampled; Held(clean.Game, c).Radius(c) >= 1 {
		t.Errorf("with no noise and no period, the controller for %g s is unstable", c.Period)
	}
}

func TestNonlinearLawGetsAnEstimator(t *testing.T) {
	p, plant := SoftSpring()
	s := &solver.Settings{Period: 0.02, Recording: solver.Recording{Rates: map[string]string{"x2": "x1"}}}
	r := testkit.Must(solver.Solve(t.Context(), p, plant, solver.Cube(2, 0.8), s))
	if Accepted(t, r); r.Sampled != nil || r.Estimator == nil || r.Loop.SensitivityPeak > 1.2 {
		t.Errorf("%+v and %+v", r.Sampled, r.Loop)
	}
	s.Period = 3
	WantRefusal(t, testkit.Must(solver.Solve(t.Context(), p, plant, solver.Cube(2, 0.8), s)), "on estimated rates")
}

func TestMain(m *testing.M) { testkit.Main(m) }
