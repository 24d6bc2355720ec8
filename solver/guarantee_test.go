package solver_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	. "alphapi/internal/dev/fixture"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/basis"
	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/solver"
)

// peakGain returns the H∞ norm of a two-state game under u = gain·x, from a
// fine grid of frequencies.
func peakGain(g campaign.Game, gain []float64) (peak float64) {
	at := func(i, j int) complex128 { return complex(g.A.At(i, j)+g.B.At(i, 0)*gain[j], 0) }
	for decade := -4.0; decade < 3; decade += 1e-3 {
		s, k1, k2 := complex(0, math.Pow(10, decade)), complex(g.K.At(0, 0), 0), complex(g.K.At(1, 0), 0)
		det := (s-at(0, 0))*(s-at(1, 1)) - at(0, 1)*at(1, 0)
		x1, x2 := ((s-at(1, 1))*k1+at(0, 1)*k2)/det, (at(1, 0)*k1+(s-at(0, 0))*k2)/det
		u := complex(gain[0], 0)*x1 + complex(gain[1], 0)*x2
		peak = max(peak, math.Hypot(math.Hypot(cmplx.Abs(x1), cmplx.Abs(x2)), cmplx.Abs(u)))
	}
	return peak
}

func TestLinearGuaranteeIsTheNorm(t *testing.T) {
	for _, g := range []campaign.Game{Oscillator(2, 0.6, 2), Oscillator(-2, 0.6, 1.3), Oscillator(9, 0.01, 30)} {
		r := testkit.Must(g.Design(t.Context(), 0, solver.Settings{}))
		testkit.WantClose(t, "level", []float64{r.Guarantee.Gamma}, []float64{peakGain(g, Accepted(t, r).Actor[0])}, 1e-4)
		if r.Guarantee.Level != nil {
			t.Error("the check is not global")
		}
	}
}

func solveHard(t *testing.T, name string, change func(*problem.File)) (*problem.File, *solver.Result) {
	f := testkit.Must(problem.Load("../testdata/hard/" + name + ".toml"))
	if change != nil {
		change(f)
	}
	return f, testkit.Must(solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, &f.Settings))
}

func TestHardLinearProblems(t *testing.T) {
	var expected map[string]struct {
		Status     solver.Status
		Gamma      float64
		LeastGamma float64 `json:"least_gamma"`
		P, Actor   [][]float64
	}
	if err := json.Unmarshal([]byte(testkit.ReadFile("../testdata/hard/expected.json")), &expected); err != nil {
		t.Fatal(err)
	}
	for name, want := range expected {
		_, r := solveHard(t, name, func(f *problem.File) { f.Problem.Gamma = want.Gamma })
		if r.Status != want.Status {
			t.Errorf("%s is %s: %s", name, r.Status, r.Reason)
		} else if r.Status == solver.Accepted {
			testkit.WantClose(t, name+" P", mat.DenseCopyOf(campaign.Matrix(len(want.P), r.Controller.Critic)).RawMatrix().Data, slices.Concat(want.P...), 1e-8)
			testkit.WantClose(t, name+" gain", r.Controller.Actor[0], want.Actor[0], 1e-6)
		}
		if want.LeastGamma > 0 {
			_, r := solveHard(t, name, func(f *problem.File) { f.Settings.MinGamma = true })
			if Accepted(t, r); r.Gamma < want.LeastGamma || r.Gamma > 1.005*want.LeastGamma || r.Guarantee.Gamma < 0.9999*want.LeastGamma || r.Search.Estimate {
				t.Errorf("%s: least γ %g, checked at %g", name, r.Gamma, r.Guarantee.Gamma)
			}
		}
	}
}

func TestHardNonlinearProblems(t *testing.T) {
	testkit.Campaign(t)
	for _, name := range []string{"double-well", "escapes", "wide-pendulum"} {
		for _, method := range Methods[1:] {
			f, r := solveHard(t, name, func(f *problem.File) { f.Settings.Method = method })
			c, g := Accepted(t, r), r.Guarantee
			if s := testkit.Must(campaign.Simulate(f.Plant, r, 30, 15)); !s.Holds() || g.Gamma > 1.06*r.Gamma || g.Linear.Ratio < 1 {
				t.Errorf("%s, %s: %+v under %+v", name, method, s, g)
			}
			if g.Contains(c, f.Region.Upper) || !g.Contains(c, []float64{0.1, 0.1}) {
				t.Errorf("%s, %s: the set has the corner, or lacks the centre", name, method)
			}
			if g.BoundedBy == solver.BoundInequality {
				testkit.WantText(t, fmt.Sprint(r.Warnings), "could not be checked out to the edge")
			}
		}
	}
}

// The plain fit over the double well has a small residual and a loop gain of 8.9.
func TestGuaranteeRejectsWhatTheResidualLetsThrough(t *testing.T) {
	_, r := solveHard(t, "double-well", func(f *problem.File) { f.Settings.Plain = true })
	WantRefusal(t, r, "no set around the origin")

	// Plain off-policy weights from a noisy log cost more than their V says.
	s := LoadSample(t, "spring")
	campaign.AddNoise(s.Runs, 2, 1e-3)
	s.Problem.Disturbances, s.Settings.Plain = nil, true
	s.Problem.Controls, s.Problem.R = []string{"u1", "w1"}, Diagonal(1, 1)
	for i, row := range s.Runs[0] {
		s.Runs[0][i].U, s.Runs[0][i].W = slices.Concat(row.U, row.W), nil
	}
	WantRefusal(t, testkit.Must(s.Learn(t)), "the controller's cost is at most", "the limit is 1.002")
}

func TestInexactLinearAnswerIsRejected(t *testing.T) {
	g := Oscillator(2, 0.6, 20)
	g.Q = Diagonal(0.1, 1)
	p := g.Problem()
	p.Critic = testkit.Must(basis.Terms(p.States, "x1^2", "x2^2"))
	WantRefusal(t, testkit.Must(solver.Solve(t.Context(), p, g.Plant(), solver.Region{}, nil)), "estimated relative error in P")
}

// The plant is linear over the region, and unstable beyond it.
func TestGuaranteeIsGlobalOnlyForALinearPlant(t *testing.T) {
	p, plant := SoftSpring()
	p.Critic, plant.F = nil, func(dst, x []float64) { dst[0], dst[1] = x[1], -x[0]-x[1]+50*max(0, x[0]-3) }
	if r := testkit.Must(solver.Solve(t.Context(), p, plant, solver.Region{}, nil)); r.Guarantee.Level == nil || r.Guarantee.Extent.Upper[0] > 1 {
		t.Errorf("%+v", r.Guarantee)
	}
}

func TestNonlinearCostsAndNoDisturbance(t *testing.T) {
	for name, cost := range map[string]string{
		// With three states and one control, L vanishes along a line.
		"semidefinite": "[1, 0, 0]", "quartic": `"x1^4 + x2^4 + x3^4"`, "mixed": `"x1^2 + x2^2 + x3^2 + x1^4"`,
	} {
		f := testkit.Must(problem.Parse(name, []byte(`states = ["x1", "x2", "x3"]
controls = ["u"]
cost = { R = 1, Q = `+cost+` }
basis.critic = [2, 3, 4]
plant.dynamics = ["x2 - x1", "x3 - x2 + 0.3*x1^2", "u - x3"]`)))
		r := testkit.Must(solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, nil))
		Accepted(t, r)
		if s := testkit.Must(campaign.Simulate(f.Plant, r, 20, 15)); !s.Holds() || s.Cost < 0.8 || r.Guarantee.Extent.Upper[0] < 0.05 {
			t.Errorf("%s: %+v within %v", name, s, r.Guarantee.Extent)
		}
	}
}

func TestAutoBasisFindsTheClosedForm(t *testing.T) {
	s := LoadSample(t, "exact")
	s.Problem.Critic, s.Problem.Actor, s.Problem.Disturbance, s.Problem.AutoBasis = nil, nil, nil, true
	for _, r := range []*solver.Result{testkit.Must(s.Learn(t)), testkit.Must(solver.Solve(t.Context(), s.Problem, ExactPlant, solver.Region{}, nil))} {
		c, x := Accepted(t, r), []float64{0.5, -0.4}
		testkit.WantClose(t, "V and u", []float64{c.V(x), c.U(x)[0]}, []float64{0.285, 0.2}, 1e-5)
	}
}

// rescaled returns the same game with the states, the cost and time in other units.
func rescaled(g campaign.Game, unit []float64, cost, rate float64) campaign.Game {
	n := len(unit)
	out := campaign.Game{A: &mat.Dense{}, B: &mat.Dense{}, K: &mat.Dense{}, Q: mat.NewSymDense(n, nil), R: &mat.SymDense{}, Gamma: g.Gamma * math.Sqrt(cost)}
	out.A.Apply(func(i, j int, v float64) float64 { return rate * v * unit[i] / unit[j] }, g.A)
	out.B.Apply(func(i, _ int, v float64) float64 { return rate * v * unit[i] }, g.B)
	out.K.Apply(func(i, _ int, v float64) float64 { return rate * v * unit[i] }, g.K)
	out.R.ScaleSym(cost, g.R)
	for i := range n {
		for j := i; j < n; j++ {
			out.Q.SetSym(i, j, cost*g.Q.At(i, j)/unit[i]/unit[j])
		}
	}
	return out
}

func TestVerdictsDoNotDependOnUnitsOrScale(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, n := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 4).Draw(t, "states")
		g := campaign.Generate(seed, n, rapid.SampledFrom([]campaign.Kind{campaign.Stable, campaign.Unstable, campaign.Infeasible}).Draw(t, "kind"))
		unit := make([]float64, n)
		for i := range unit {
			unit[i] = math.Pow10(rapid.IntRange(-9, 9).Draw(t, "unit"))
		}
		cost, rate := math.Pow10(rapid.IntRange(-125, 80).Draw(t, "cost")), math.Pow10(rapid.IntRange(-6, 6).Draw(t, "rate"))
		other := rescaled(g, unit, cost, rate)
		var want, got *solver.Result
		if rapid.Bool().Draw(t, "from a log") {
			runs := testkit.Must(campaign.Record(g.Plant(), seed, 5, 1))
			want = testkit.Must(solver.Learn(t.Context(), g.Problem(), runs, nil))
			for _, run := range runs {
				for i := range run {
					run[i].T /= rate
					floats.Mul(run[i].X, unit)
				}
			}
			got = testkit.Must(solver.Learn(t.Context(), other.Problem(), runs, nil))
		} else {
			want, got = testkit.Must(g.Design(t.Context(), 0, solver.Settings{})), testkit.Must(other.Design(t.Context(), 0, solver.Settings{}))
		}
		if got.Status != want.Status || len(got.Warnings) != len(want.Warnings) {
			t.Fatalf("%s (%s) %q became %s (%s) %q", want.Status, want.Reason, want.Warnings, got.Status, got.Reason, got.Warnings)
		}
		if got.Status == solver.Accepted {
			if v, level := got.Controller.V(unit)*rate/cost/want.Controller.V(slices.Repeat([]float64{1}, n)), got.Guarantee.Gamma/math.Sqrt(cost)/want.Guarantee.Gamma; math.Abs(v-1)+math.Abs(level-1) > 1e-4 {
				t.Fatalf("V changed by the factor %g, and the level by %g", v, level)
			}
		}
	})
}

// With next to no state cost, P solves the open loop's Lyapunov equation.
func TestExtremeCostsOnTheSpring(t *testing.T) {
	for _, q := range []float64{1e-125, 1e-20} {
		s := LoadSample(t, "spring")
		s.Problem.Q, s.Critic = Diagonal(q, q), []float64{2.65 * q, 0.5 * q, 1.25 * q}
		if r := s.WantAnswer(t, 1e-6); len(r.Warnings) > 0 {
			t.Errorf("Q = %g: %q", q, r.Warnings)
		}
	}
	s := LoadSample(t, "spring")
	s.Problem.Gamma = 1e-25
	testkit.WantText(t, testkit.Must(s.Learn(t)).Reason, "no solution below γ ≈ 0.803")
}

func TestLargestLinearModel(t *testing.T) {
	const n = solver.MaxLinearStates
	g := campaign.Game{A: mat.NewDense(n, n, nil), B: mat.NewDense(n, 2, nil), K: mat.NewDense(n, 1, nil), Q: Diagonal(slices.Repeat([]float64{1}, n)...), R: Diagonal(1, 2), Gamma: 20}
	for i := range n {
		g.A.Set(i, i, -1-float64(i%7))
		g.A.Set(i, (i+1)%n, 1.5)
		g.B.Set(i, i%2, 1)
		g.K.Set(i, 0, math.Sin(float64(i)))
	}
	c := Accepted(t, testkit.Must(g.Design(t.Context(), 0, solver.Settings{})))
	if residual := g.Residual(campaign.Matrix(n, c.Critic)); residual > 1e-9 {
		t.Errorf("residual %g", residual)
	}
}

// With A = 0 and B = Q = R = I, P is I.
func TestLargestNumberOfControls(t *testing.T) {
	const n = solver.MaxLinearInputs
	one := Diagonal(slices.Repeat([]float64{1}, n)...)
	g := campaign.Game{A: mat.NewDense(n, n, nil), B: mat.DenseCopyOf(one), K: mat.NewDense(n, 1, nil), Q: one, R: one, Gamma: 1}
	r := testkit.Must(g.Design(t.Context(), 0, solver.Settings{Start: solver.StartRiccati}))
	if off := campaign.Distance(campaign.Matrix(n, Accepted(t, r).Critic), one); off > 1e-12 {
		t.Errorf("off by %g", off)
	}
	_, err := solver.NewDataset(g.Problem(), nil)
	testkit.WantError(t, err, "the limit is 32, or 128")
}
