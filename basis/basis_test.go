package basis_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"alphapi/basis"
	"alphapi/internal/dev/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var states = []string{"a", "b", "c", "d"}

func ExampleDegrees() {
	b, _ := basis.Degrees([]string{"x1", "x2"}, 1, 2)
	values := make([]float64, 5)
	b.Eval(values, []float64{2, 3})
	fmt.Println(b.Terms(), values)
	// Output: [x1 x2 x1^2 x1*x2 x2^2] [2 3 4 6 9]
}

// A homogeneous polynomial of degree d satisfies Euler's identity x·∇ρ = dρ.
func TestDegreesCountAndEulerIdentity(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, d := rapid.IntRange(1, 4).Draw(t, "n"), rapid.IntRange(1, 6).Draw(t, "degree")
		x := rapid.SliceOfN(rapid.Float64Range(-2, 2), n, n).Draw(t, "x")
		b, err := basis.Degrees(states[:n], d)
		if err != nil {
			t.Fatal(err)
		}
		count := combin.Binomial(n+d-1, d)
		if len(b.Terms()) != count {
			t.Fatalf("%d terms, want %d", len(b.Terms()), count)
		}
		values, grad := make([]float64, count), make([]float64, count*n)
		b.Eval(values, x)
		b.Grad(grad, x)
		for k, v := range values {
			if got := floats.Dot(x, grad[k*n:(k+1)*n]); math.Abs(got-float64(d)*v) > 1e-11 {
				t.Fatalf("%s: x·∇ρ = %g, want %g", b.Terms()[k], got, float64(d)*v)
			}
		}
	})
}

func TestTermsAreNamedInDeclaredOrder(t *testing.T) {
	b, err := basis.Terms(states, "b * a", "c*a*c", "d**3")
	if err != nil || !slices.Equal(b.Terms(), []string{"a*b", "a*c^2", "d^3"}) {
		t.Fatal(b, err)
	}
}

func TestBadBases(t *testing.T) {
	for terms, want := range map[string]string{
		"z": "not a state", "2*a": "not a state", "a^0": "whole number", "a^1.5": "whole number",
		"a^9*b^9": "limit", "a*b,b*a": "twice",
	} {
		_, err := basis.Terms(states, strings.Split(terms, ",")...)
		testkit.WantError(t, err, want)
	}
	_, err := basis.Degrees(slices.Repeat(states, 8), 16)
	testkit.WantError(t, err, "limit of 1000")
	_, err = basis.Degrees(states, 0)
	testkit.WantError(t, err, "degree 0")
}

func TestFuncsDifferentiateNumerically(t *testing.T) {
	b := basis.Funcs{{Name: "s", Value: func(x []float64) float64 { return math.Sin(x[0]) * x[1] }}}
	got := make([]float64, 2)
	b.Grad(got, []float64{1, 2})
	if !floats.EqualApprox(got, []float64{2 * math.Cos(1), math.Sin(1)}, 1e-8) {
		t.Fatal(got)
	}
}

func FuzzParseMonomial(f *testing.F) {
	f.Add("b*a^2")
	f.Add("a**99999999999999999999")
	f.Fuzz(func(t *testing.T, term string) {
		m, err := basis.ParseMonomial(states, term)
		if err != nil {
			return
		}
		if again, err := basis.ParseMonomial(states, m.Name(states)); err != nil || !slices.Equal(m, again) {
			t.Fatalf("%q gave %v, and its name gave %v, %v", term, m, again, err)
		}
	})
}
