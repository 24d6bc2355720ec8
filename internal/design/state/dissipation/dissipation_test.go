package dissipation

import (
	"fmt"
	"go/build"
	"math"
	"math/cmplx"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
	"alphapi/sim"
)

func one(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

func weight(values ...float64) *mat.DiagDense { return mat.NewDiagDense(len(values), values) }

// scalar is ẋ = ax + u + w under u = −kx.
func scalar(a, k float64) Linear {
	return Linear{one(a), one(1), one(1), one(-k), weight(1), weight(1)}
}

// Of the kernels that the design uses, it may call only the tests for failure.
func TestSharesNoCodeWithTheIteration(t *testing.T) {
	shared := regexp.MustCompile(`"alphapi/(solver|internal/(design|fit)/[\w/]+|internal/kernel/(riccati|wide))"|linalg\.\w+`)
	for _, path := range testkit.Must(filepath.Glob("*.go")) {
		for _, use := range shared.FindAllString(testkit.ReadFile(path), -1) {
			if use != "linalg.InRange" && use != "linalg.Usable" && !strings.HasSuffix(path, "_test.go") {
				t.Errorf("%s uses %s", path, use)
			}
		}
	}
}

// The checks here lean on package lti, so the iteration must not.
func TestTheIterationLeavesLTIToItsChecks(t *testing.T) {
	for _, folder := range []string{"../game", "../grow", "../iterate", "../model", "../../shared/newton"} {
		if slices.Contains(testkit.Must(build.ImportDir(folder, 0)).Imports, "alphapi/internal/kernel/lti") {
			t.Errorf("%s imports lti", folder)
		}
	}
}

// The peak of 1/(s² + 2ζωs + ω²) is 1/(2ζω²√(1 − ζ²)).
func TestNormOfAResonance(t *testing.T) {
	for _, zeta := range []float64{1e-6, 0.01, 0.5} {
		for _, omega := range []float64{1e-4, 3, 1e5} {
			input := mat.NewDense(2, 1, []float64{0, 1})
			l := Linear{mat.NewDense(2, 2, []float64{0, 1, -omega * omega, -2 * zeta * omega}), input, input, mat.NewDense(1, 2, nil), weight(1, 0), weight(1)}
			want := 1 / (2 * zeta * omega * omega * math.Sqrt(1-zeta*zeta))
			testkit.WantClose(t, fmt.Sprint(zeta, omega), []float64{l.Norm(Quick), l.Norm(Thorough)}, []float64{want, want}, 1e-5)
		}
	}
	testkit.WantClose(t, "with control", []float64{scalar(1, 3).Norm(Thorough)}, []float64{math.Sqrt(10) / 2}, 1e-12)
}

// The cost of ẋ = (a − k)x from 1 is (1 + k²)/(2(k − a)), here 2.5.
func TestCostFactor(t *testing.T) {
	l := scalar(1, 3)
	testkit.WantClose(t, "factors", []float64{l.CostFactor(one(2)), l.CostFactor(one(2.5)), l.CostFactor(one(4))}, []float64{1.25, 1, 1}, 1e-4)
}

// Holding u = −kx for h multiplies x by e^(ah) − k(e^(ah) − 1)/a.
func TestLongestPeriod(t *testing.T) {
	got, _ := scalar(1, 3).LongestPeriod()
	testkit.WantClose(t, "period", []float64{got}, []float64{math.Log(2)}, 1e-3)
	if period, limited := scalar(-2, 1).LongestPeriod(); limited {
		t.Errorf("a gentle gain on a stable plant is limited to %g s", period)
	}
}

// The poles are about −1e9 and −ε, in mixed coordinates.
func TestStableSeesASlowPoleBesideAFastOne(t *testing.T) {
	for _, slow := range []float64{1e-9, -1e-9} {
		l := Linear{A: mat.NewDense(2, 2, []float64{-slow, 0, 0, -slow}), B: mat.NewDense(2, 1, []float64{1, 2}), Gain: mat.NewDense(1, 2, []float64{-3e8, -4e8})}
		if _, stable := l.Stable(); stable != (slow > 0) {
			t.Errorf("a pole at %g: stable is %v", -slow, stable)
		}
	}
}

// bowl is ẋ = −x/2 + push(x)·x with no control, V = |x|² and L = |x|². So
// H/L = 2·push(x), and the inequality fails where push exceeds 0.05.
func bowl(n int, push func(x []float64) float64) (Certificate, Domain) {
	plant := &sim.Plant{States: n, Controls: 1, G: func(dst, _ []float64) { clear(dst) }, F: func(dst, x []float64) { floats.ScaleTo(dst, push(x)-0.5, x) }}
	ones := slices.Repeat([]float64{1}, n)
	return Certificate{Plant: plant, Shape: weight(ones...), Control: func([]float64) []float64 { return []float64{0} },
		Cost: func(x, _ []float64) float64 { return floats.Dot(x, x) },
		Value: func(gradient, x []float64) float64 {
			if gradient != nil {
				floats.ScaleTo(gradient, 2, x)
			}
			return floats.Dot(x, x)
		}}, Box(slices.Repeat([]float64{-1}, n), ones)
}

func TestSetMatchesClosedForm(t *testing.T) {
	for _, n := range []int{1, 2, 4} {
		for factor, want := range map[float64]float64{0.2: 0.25, 0.01: 1} {
			l, d := bowl(n, func(x []float64) float64 { return factor * x[0] * x[0] })
			s := l.Search(t.Context(), d, Thorough)
			if s.Level > want || s.Level < 0.98*want || s.Filled != (want == 1) || s.Excess < 2*factor*s.Level {
				t.Errorf("%d states, factor %g: level %g, excess %g, filled %v", n, factor, s.Level, s.Excess, s.Filled)
			}
			testkit.WantClose(t, "extent", s.Upper, slices.Repeat([]float64{math.Sqrt(s.Level)}, n), 2e-3)
		}
	}
	if l, d := bowl(2, func([]float64) float64 { return 0.06 }); l.Search(t.Context(), d, Thorough).Level != 0 {
		t.Error("a loop that fails at the origin has a set")
	}
}

// The pocket has a radius of 0.002, so only optimisation finds it.
func TestSearchFindsAPocketThatSamplingMisses(t *testing.T) {
	centre := []float64{0.3, -0.2, 0.35}
	l, d := bowl(3, func(x []float64) float64 { return 0.0501 / (1 + math.Pow(floats.Distance(x, centre, 2)/0.045, 2)) })
	if quick, s := l.Search(t.Context(), d, Quick), l.Search(t.Context(), d, Thorough); !quick.Filled || s.Level > floats.Dot(centre, centre) || s.Level < 0.2 {
		t.Errorf("levels %g by sampling and %g in all", quick.Level, s.Level)
	}
}

func TestHullFollowsThePoints(t *testing.T) {
	diamond := [][]float64{{1, 1}, {-1, -1}, {0.1, -0.1}, {-0.1, 0.1}}
	d, surrounds := Hull(diamond)
	testkit.WantClose(t, "reach", []float64{d.Reach([]float64{1, 1}), d.Reach([]float64{1, -1})}, []float64{1, 0.1}, 0.01)
	if _, aside := Hull([][]float64{{1, 1}, {2, 1}, {1, 2}}); !surrounds || aside {
		t.Errorf("surrounds is %v for the diamond and %v for the triangle", surrounds, aside)
	}
	// The circle in the diamond has a radius of 0.2/√2.02.
	testkit.WantClose(t, "level", []float64{d.Ellipsoid(weight(1, 1), nil, nil).Level}, []float64{0.04 / 2.02}, 0.01)
}

// The loop ẋ = −k·x(t − τ) + w is stable for kτ < π/2. Its gain from w to x is
// 1/|jω + k·exp(−jωτ)|, and from x₀ its ∫x² is x₀²(1 + sin kτ)/(2k·cos kτ) if
// it starts with no control on the way.
func TestSampledLoopWithADelay(t *testing.T) {
	const k = 4.0
	one := func(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }
	late := Sampled{A: one(0), B: one(1), K: one(1), C: one(1), Controller: lti.Static(one(-k)), Q: weight(1), R: weight(0.5), Period: 0.004}
	// The hold adds half a period to the delay.
	for share, want := range map[float64]bool{0.999: true, 1.001: false} {
		late.Delay = share*math.Pi/2/k - late.Period/2
		if stable := !math.IsInf(late.Norm(), 1); stable != want {
			t.Errorf("at %g of the margin, stable is %v", share, stable)
		}
	}
	const delay, weight = 0.25, 1 + 0.5*k*k
	var peak float64
	for frequency := 0.0; frequency < 20; frequency += 1e-3 {
		s := complex(0, frequency)
		peak = max(peak, math.Sqrt(weight)/cmplx.Abs(s+k*cmplx.Exp(-s*delay)))
	}
	late.Delay = delay - late.Period/2
	testkit.WantClose(t, "norm", []float64{late.Norm()}, []float64{peak}, 1e-4)
	testkit.WantClose(t, "cost", []float64{late.CostFactor(one(weight / 2 / k))}, []float64{(1 + math.Sin(k*delay)) / math.Cos(k*delay)}, 1e-2)
}

// Under u = −x/T, ẋ = u falls to zero along a line within one period, at a cost
// of T/3 + 1/T.
func TestSampledCostIncludesTheWayBetweenSamples(t *testing.T) {
	s := Sampled{A: one(0), B: one(1), C: one(1), Controller: lti.Static(one(-0.5)), Q: weight(1), R: weight(1), Period: 2}
	testkit.WantClose(t, "cost", []float64{s.CostFactor(one(1))}, []float64{2.0/3 + 0.5}, 1e-4)
}

func TestSetsKeepTheControlsWithinTheirLimits(t *testing.T) {
	limits, box := []sampled.Limit{{Low: -5, High: 0.6}}, Box([]float64{-1}, []float64{1})
	plant := testkit.Must(sim.Linear(one(0), one(1), nil))
	l := Certificate{Plant: plant, Shape: one(1), Limits: limits, Control: func(x []float64) []float64 { return []float64{-2 * x[0]} },
		Cost: func(x, _ []float64) float64 { return x[0] * x[0] },
		Value: func(gradient, x []float64) float64 {
			copy(gradient, []float64{2 * x[0]})
			return x[0] * x[0]
		}}
	for _, s := range []Set{box.Ellipsoid(one(1), one(-2), limits), l.Search(t.Context(), box, Thorough)} {
		if !s.Saturated || s.Level > 0.09+1e-12 || s.Level < 0.088 {
			t.Errorf("%+v", s)
		}
	}
}
