package expr_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/read/expr"
)

func TestMain(m *testing.M) { testkit.Main(m) }

var scope = expr.Scope{Variables: []string{"x", "θ", "u", "w"}, Constants: map[string]float64{"k": 10}}

func TestValues(t *testing.T) {
	for text, want := range map[string]float64{
		"-x^2": -9, "2^3^2": 512, "1/2": 0.5, "x**2 - k*θ": -11, "2^-1*4": 2, "x - θ - 1": 0, "12/x/2": 2,
		"sin(pi/2)^2": 1, "abs(−x)": 3, ".5e1 + 010": 15, "log(e)": 1, "x *\n -θ": -6,
	} {
		if got := testkit.Must(expr.Parse(text, scope)).Eval([]float64{3, 2, 0, 0}); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s = %g, want %g", text, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"": "empty", "x + y": `character 5: unknown name "y"`, "foo(x)": "unknown function", "2x": "with *",
		"x // 2": "unexpected '/'", "x % 2": "unexpected '%'", "(x": "unexpected end", "sin(x, x)": "one argument",
		"x and θ": "operator is missing", "1..3": "not arithmetic", "x.y": "not arithmetic", "1e999": "out of range",
		strings.Repeat("(", 201) + "x": "limit of 200", strings.Repeat("x+", 9000): "limit of 16384",
	} {
		_, err := expr.Parse(text, scope)
		testkit.WantError(t, err, want)
	}
}

func TestAffinePartsSumToTheExpression(t *testing.T) {
	e := testkit.Must(expr.Parse("x - (2 - u*cos(θ) + w)*θ/(1 + x^2) - -w + 3*(u - x)", scope))
	parts, ok := e.Affine(2, 2)
	if !ok {
		t.Fatal("not affine")
	}
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.SliceOfN(rapid.Float64Range(-5, 5), 4, 4).Draw(t, "v")
		got := parts[0].Eval(v[:2]) + parts[1].Eval(v[:2])*v[2] + parts[2].Eval(v[:2])*v[3]
		if math.Abs(got-e.Eval(v)) > 1e-12 {
			t.Fatalf("got %g, want %g", got, e.Eval(v))
		}
	})
}

func TestNotAffine(t *testing.T) {
	for _, text := range []string{"u*w", "u^2", "sin(u)", "x/u", "2^w", "1 + cos(u*u)"} {
		if _, ok := testkit.Must(expr.Parse(text, scope)).Affine(2, 2); ok {
			t.Errorf("%s passed as affine", text)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("-x^2 + sin(θ)*u/k")
	f.Add("if x not in w")
	f.Fuzz(func(t *testing.T, text string) {
		e, err := expr.Parse(text, scope)
		if err != nil {
			return
		}
		v := []float64{0.3, 0.7, 0, 0}
		want := e.Eval(v)
		if parts, ok := e.Affine(2, 2); ok {
			if got := parts[0].Eval(v[:2]); math.Abs(got-want) > 1e-9*math.Abs(want) {
				t.Fatalf("%q: free part %g, value with no input %g", text, got, want)
			}
		}
	})
}

func TestAnyNameAndAnyLength(t *testing.T) {
	keywords := expr.Scope{Variables: strings.Fields("in not if let nil true and or else matches len")}
	for text, want := range map[string]float64{
		"in + not*if - let/nil + true^and - or + else*matches + len": 118149.2, "10000000000000000000": 1e19, "1_000 + 0x10": 1016,
		strings.Repeat("in+", 5000) + "0": 5000, strings.Repeat("-", 9001) + "in": -1,
	} {
		testkit.WantClose(t, text[:10], []float64{testkit.Must(expr.Parse(text, keywords)).Eval([]float64{1, 2, 3, 4, 5, 7, 6, 8, 50, 10, 2})}, []float64{want}, 1e-15)
	}
	if _, err := expr.Parse("in +* or", keywords); err == nil || strings.Contains(err.Error(), "products") {
		t.Errorf("a stray operator gave %v", err)
	}
}

func TestRationalAgreesWithTheExpression(t *testing.T) {
	parse := func(text string) *expr.Expr {
		return testkit.Must(expr.Parse(text, expr.Scope{Variables: []string{"s"}}))
	}
	value := func(p []float64, s float64) (sum float64) {
		for _, c := range p {
			sum = sum*s + c
		}
		return sum
	}
	for _, text := range []string{"2", "exp(-0.5*s)*2/(3*s+1)", "1/(s+1)^3 - 2/s", "(1-s)*(s+2)^-2/exp(s/4)", "exp(1-s)^2/(s+1)", "-exp(-s)/s + exp(-s)"} {
		r := testkit.Must(parse(text).Rational())
		got := value(r.Numerator, 0.7) / value(r.Denominator, 0.7) * math.Exp(-0.7*r.Delay)
		testkit.WantClose(t, text, []float64{got}, []float64{parse(text).Eval([]float64{0.7})}, 1e-12)
	}
	for _, text := range []string{"sin(s)", "s^0.5", "exp(-s^2)", "2^s", "1 + exp(-s)", "(s+1)^1000"} {
		if _, err := parse(text).Rational(); err == nil {
			t.Errorf("%s was taken for a transfer function", text)
		}
	}
}
