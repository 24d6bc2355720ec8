package solver_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/sampled"
	"alphapi/sim"
	"alphapi/solver"
)

// held returns the game's plant as a controller with these measured states sees it.
func held(g campaign.Game, c *sampled.Controller) campaign.Held {
	n, _ := g.A.Dims()
	measured := mat.NewDense(len(c.Measured), n, nil)
	for i := range c.Measured {
		measured.Set(i, i, 1)
	}
	return campaign.Hold(g.A, g.B, measured, c.Period)
}

// tried returns the number that follows a key in a result's advice.
func tried(t *testing.T, r *solver.Result, key string) float64 {
	t.Helper()
	match := regexp.MustCompile(key + ` = ([-+.e0-9]*[0-9])`).FindStringSubmatch(r.Advice)
	if match == nil {
		t.Fatalf("no %s in %q", key, r.Advice)
	}
	return testkit.Must(strconv.ParseFloat(match[1], 64))
}

// optimal is ẋ = u with Q = 1, whose gain is 1/√R.
func optimal(t *testing.T, weight, period float64) *solver.Result {
	g := scalar(0, 0)
	p := g.Problem()
	p.Disturbances, p.R = nil, diagonal(weight)
	return testkit.Must(solver.Solve(t.Context(), p, testkit.Must(sim.Linear(g.A, g.B, nil)), solver.Region{}, &solver.Settings{Period: period}))
}

// That loop is stable for periods below 2√R.
func TestModelIsCheckedAtItsPeriod(t *testing.T) {
	if r := optimal(t, 0.01, 0); r.Sampled != nil || r.Loop != nil {
		t.Error("a continuous design has a period")
	}
	r := optimal(t, 0.01, 0.19)
	accepted(t, r)
	testkit.WantClose(t, "gain and margin", []float64{r.Sampled.D[0][0], *r.Loop.GainMargin}, []float64{-10, 2 / 1.9}, 1e-9)
	testkit.WantText(t, fmt.Sprint(r.Warnings), "little margin")
	if len(r.Sampled.A) > 0 || r.Guarantee.CostFactor < 5 {
		t.Errorf("%+v under %+v", r.Sampled, r.Guarantee)
	}
	r = optimal(t, 0.01, 0.21)
	wantRefusal(t, r, "run every 0.21 s, it is unstable")
	accepted(t, optimal(t, tried(t, r, "R"), 0.21))
	accepted(t, optimal(t, 0.01, tried(t, r, "period")))
}

func TestLevelIncludesTheHold(t *testing.T) {
	g := scalar(0, 1.02)
	accepted(t, testkit.Must(g.Design(t.Context(), 0, solver.Settings{Period: 0.001})))
	r := testkit.Must(g.Design(t.Context(), 0, solver.Settings{Period: 0.3}))
	wantRefusal(t, r, "run every 0.3 s, the loop meets the level")
}

func TestUnstableLoopFromALogIsRejected(t *testing.T) {
	noisy, clean := newRig(t, scalar(-1, 2), 1).noisy(0.001), newRig(t, scalar(-1, 2), 1)
	clean.settings.Period = 0.01
	for _, r := range []*rig{noisy, clean} {
		r.problem.R = diagonal(1e-6)
		result := r.learn(t)
		wantRefusal(t, result, "too fast for the rig")
		r.problem.R = diagonal(tried(t, result, "R"))
		result = r.learn(t)
		if accepted(t, result); held(r.Game, result.Sampled).Radius(result.Sampled) >= 1 {
			t.Errorf("R = %v is unstable too", r.problem.R)
		}
	}
	clean.problem.R, clean.settings.Period = diagonal(1e-6), 0
	if c := clean.learn(t).Sampled; held(clean.Game, c).Radius(c) >= 1 {
		t.Errorf("with no noise and no period, the controller for %g s is unstable", c.Period)
	}
}

func TestEstimatedRates(t *testing.T) {
	r := newRig(t, mass(2, 0.6), 0).noisy(0.02).each(func(s *sim.Sample) { s.X, s.W = s.X[:1], nil })
	r.settings.Recording = solver.Recording{Rates: map[string]string{"x2": "x1"}, Unlogged: map[string]solver.Entry{"w1": {Control: "u1"}}}
	result := r.wantGain(t, 0.02)
	c, e, gain := result.Sampled, result.Estimator, result.Controller.Actor[0]
	if !slices.Equal(c.Measured, []string{"x1"}) || held(r.Game, c).Radius(c) >= 1 {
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

	plant, noise, squares := held(r.Game, c), 0.02*stat.StdDev(firstState(r.run), nil), 0.0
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

func firstState(run []sim.Sample) (values []float64) {
	for _, s := range run {
		values = append(values, s.X[0])
	}
	return values
}

func TestNonlinearLawGetsAnEstimator(t *testing.T) {
	p, plant := softSpring()
	s := &solver.Settings{Period: 0.02, Recording: solver.Recording{Rates: map[string]string{"x2": "x1"}}}
	r := testkit.Must(solver.Solve(t.Context(), p, plant, solver.Cube(2, 0.8), s))
	if accepted(t, r); r.Sampled != nil || r.Estimator == nil || r.Loop.SensitivityPeak > 1.2 {
		t.Errorf("%+v and %+v", r.Sampled, r.Loop)
	}
	s.Period = 3
	wantRefusal(t, testkit.Must(solver.Solve(t.Context(), p, plant, solver.Cube(2, 0.8), s)), "on estimated rates")
}

// The gain from w to (x, u) is √(1 + Rk²)/|jω + 1 + k·exp(−jωτ)|, and the hold adds
// half a row to τ.
func TestStatedLevelIncludesTheDelay(t *testing.T) {
	r := newRig(t, scalar(-1, 2), 1).late(10, false).noisy(0.01)
	r.problem.R = diagonal(0.01)
	result := r.learn(t)
	k, g := -accepted(t, result).Actor[0][0], result.Guarantee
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
	r := newRig(t, scalar(-1, 20), 1).late(5, false).noisy(0.001)
	r.problem.R = diagonal(1.0 / (25 * 25))
	wantRefusal(t, r.learn(t), "close to unstable", "only an estimate")
	r.problem.R = diagonal(1.0 / (19 * 19))
	accepted(t, r.learn(t))
}

func TestCheckedSetKeepsTheControlsInRange(t *testing.T) {
	largest := func(r *solver.Result) float64 { return math.Abs(accepted(t, r).U(r.Guarantee.Extent.Upper)[0]) }
	r := newRig(t, scalar(-1, 2), 1).noisy(0.01)
	r.problem.R = diagonal(0.01)
	if result := r.learn(t); largest(result) > 1 || largest(result) < 0.95 || result.Guarantee.BoundedBy != solver.BoundLimits {
		t.Errorf("the control reaches %g in the set, and 1 in the log", largest(result))
	}
	r.problem.Limits = map[string]sampled.Limit{"u1": {Low: -0.3, High: 2}}
	for _, result := range []*solver.Result{r.learn(t), testkit.Must(solver.Solve(t.Context(), r.problem, r.Plant(), solver.Region{}, nil))} {
		testkit.WantClose(t, "largest control and command", []float64{largest(result), result.Controller.Command([]float64{-9})[0]}, []float64{0.3, 2}, 1e-9)
	}
	r.problem.Limits["u1"] = sampled.Limit{Low: 1, High: 2}
	testkit.WantError(t, r.problem.Validate(), "Limits", "operating point")
}

func solveText(t *testing.T, text string) (*problem.File, *solver.Result) {
	f := testkit.Must(problem.Parse("p.toml", []byte("controls = ['u']\ndisturbances = ['w']\n"+text)))
	return f, testkit.Must(solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, &f.Settings))
}

func TestOnlyALinearFormIsGlobal(t *testing.T) {
	for extra, global := range map[string]bool{"0.5*(v - x)/2": true, "12*exp(-((x - 1.5)/0.03)^2)": false} {
		_, r := solveText(t, "states = ['x', 'v']\ncost = { Q = 1, R = 1, gamma = 3 }\nplant.dynamics = ['v', '-x - v + u + w + "+extra+"']")
		if accepted(t, r); (r.Guarantee.Level == nil) != global || (!global && r.Guarantee.Extent.Upper[0] > 1+1e-9) {
			t.Errorf("%s: %+v", extra, r.Guarantee)
		}
	}
}

func TestKinkIsNamedAndTheAdviceWorks(t *testing.T) {
	const text = "states = ['x', 'v']\ncost = { Q = [10, 1], R = 1, gamma = 3 }\nbasis.critic = 'auto'\nplant.dynamics = ['v', '-3*x + 0.5*(%s) - v + u + w']"
	_, r := solveText(t, fmt.Sprintf(text, "abs(x)"))
	wantRefusal(t, r, "kink at x = 0", "from -3.5 to -2.5", "sqrt(x^2 + 0.01) - 0.1")
	_, r = solveText(t, fmt.Sprintf(text, "sqrt(x^2 + 0.01) - 0.1"))
	accepted(t, r)
}

func TestCollapsedLinearSetIsNoYardstick(t *testing.T) {
	_, r := solveText(t, "states = ['x', 'v']\ncost = { Q = [0, 1], R = 1, gamma = 5 }\nbasis.critic = 'auto'\nplant.dynamics = ['v', '-sin(x) - 0.1*v + u + w']")
	if accepted(t, r); r.Guarantee.Linear != nil {
		t.Errorf("the ratio is %g", r.Guarantee.Linear.Ratio)
	}
}

// Friction that saturates near the origin keeps every checked set tiny. A polynomial
// fitted there is wild further out, where the linear law works.
func TestAutoBasisKeepsALawThatSettles(t *testing.T) {
	f, r := solveText(t, "states = ['x', 'v']\ncost = { Q = [10, 0], R = 1, gamma = 5 }\nbasis.critic = 'auto'\n"+
		"plant.dynamics = ['v', '-3*x - 0.5*v - 0.3*tanh(v/0.01) + 0.5*x^2 + u + w']")
	c := accepted(t, r)
	run, err := sim.Record(t.Context(), f.Plant, sim.Experiment{X0: []float64{0.8, 0}, Step: 0.01, Duration: 60,
		Control: func(dst []float64, _ float64, x []float64) { copy(dst, c.U(x)) }})
	if x := run[len(run)-1].X; err != nil || math.Hypot(x[0], x[1]) > 0.01 {
		t.Errorf("the loop ends at %v: %v", x, err)
	}
}
