package riccati

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func problem(a, inputs, q []float64, gamma float64) Problem {
	n := len(q)
	return Problem{mat.NewDense(n, n, a), mat.NewDense(n, 2, inputs), mat.NewDiagDense(n, q), mat.NewDiagDense(1, []float64{1}), gamma}
}

// For ẋ = ax + u + w, P = (a + √(a² + sq))/s with s = 1 − 1/γ².
func TestScalarClosedFormAtAnyScale(t *testing.T) {
	for _, a := range []float64{-2, 0, 3} {
		for _, q := range []float64{1e-125, 1e-20, 1, 1e40} {
			want := (a + math.Sqrt(a*a+0.75*q)) / 0.75
			if a < 0 {
				want = q / (math.Sqrt(a*a+0.75*q) - a)
			}
			s := Solve(problem([]float64{a}, []float64{1, 1}, []float64{q}, 2))
			if s.Verdict != Solved || math.Abs(s.P().At(0, 0)/want-1) > 1e-13 || s.Error > 1e-12 {
				t.Errorf("a = %g, q = %g: %+v", a, q, s)
			}
		}
	}
}

func TestVerdicts(t *testing.T) {
	second := []float64{0, 0, 1, 1}
	for name, c := range map[string]struct {
		Problem
		want Verdict
	}{
		"unstable mode out of reach": {problem([]float64{1, 0, 0, -1}, second, []float64{1, 1}, 9), Unstabilisable},
		"twin integrators":           {problem([]float64{0, 0, 0, 0}, []float64{1, 0, 2, 1}, []float64{1, 1}, 9), Unstabilisable},
		"stable mode out of reach":   {problem([]float64{-1e-9, 0, 0, -1}, second, []float64{1, 1}, 9), Solved},
		"unweighted position":        {problem([]float64{0, 1, 0, -1}, second, []float64{0, 1}, 9), Unweighted},
		"unweighted oscillator":      {problem([]float64{0, 1, -2, 0}, second, []float64{0, 0}, 9), Unweighted},
		"barely weighted position":   {problem([]float64{0, 1, 0, -1}, second, []float64{1e-18, 1}, 9), Solved},
		"imaginary eigenvalues":      {problem([]float64{-1}, []float64{1, 1}, []float64{1}, 0.7), LowGamma},
		"negative solution":          {problem([]float64{3}, []float64{1, 1}, []float64{1}, 0.99), LowGamma},
		"far too small a level":      {problem([]float64{0, 1, -2, -1}, second, []float64{1, 1}, 1e-25), LowGamma},
		// The two modes differ by 1e-13, so P hangs on the last digits of A.
		"nearly twin modes": {problem([]float64{1, 0, 0, 1 + 1e-13}, []float64{1, 0, 1, 0}, []float64{1, 1}, 9), Undecided},
	} {
		if got := Solve(c.Problem).Verdict; got != c.want {
			t.Errorf("%s: verdict %d, want %d", name, got, c.want)
		}
	}
}

// For ẋ = −x + u + kw, the least level is k/√2.
func TestLeastGamma(t *testing.T) {
	for _, k := range []float64{0, 1e-40, 1, 1e40} {
		got, ok := LeastGamma(t.Context(), problem([]float64{-1}, []float64{1, k}, []float64{1}, 1))
		if want := k / math.Sqrt2; !ok || got < want || got > 1.0002*want {
			t.Errorf("k = %g: %g, %v", k, got, ok)
		}
	}
}
