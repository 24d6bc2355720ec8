package wide

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// The Hilbert matrix of order 10, in whole numbers, has a condition number of 1e13.
func TestSolveKeepsDigitsThatFloat64Loses(t *testing.T) {
	const n = 10
	hilbert := mat.NewDense(n, n, nil)
	hilbert.Apply(func(i, j int, _ float64) float64 { return 232792560 / float64(i+j+1) }, hilbert)
	ones := From(mat.NewDense(n, 1, slices.Repeat([]float64{1}, n)))
	x, _ := From(hilbert).Solve(From(hilbert).Mul(ones))
	if off := mat.Norm(x.Plus(-1, ones), math.Inf(1)); off > 1e-17 {
		t.Errorf("off by %g", off)
	}
	if x, _ := From(mat.NewDense(2, 2, []float64{1, 2, 2, 4})).Solve(Identity(2)); x != nil {
		t.Error("a singular matrix was inverted")
	}
}

func TestUnstableTellsTinyDampingFromNone(t *testing.T) {
	for damping, want := range map[float64]int{1e-14: 0, -1e-14: 2, 0: -1} {
		count, ok := From(mat.NewDense(3, 3, []float64{0, 1, 0, -3, -damping, 1, 0, 0, -1e3})).Unstable()
		if ok != (want >= 0) || (ok && count != want) {
			t.Errorf("damping %g: %d, %v", damping, count, ok)
		}
	}
}

// For ẍ + cẋ + kx = 0, ∫x² from (1, 0) is c/(2k) + 1/(2c).
func TestLyapunov(t *testing.T) {
	const c, k = 1e6, 1e-3
	a, weight := From(mat.NewDense(2, 2, []float64{0, 1, -k, -c})), From(mat.NewDiagDense(2, []float64{1, 0}))
	if got, want := a.Lyapunov(weight).At(0, 0), c/(2*k)+1/(2*c); math.Abs(got/want-1) > 1e-15 {
		t.Errorf("got %v, want %v", got, want)
	}
	if a.Scaled(-1).Lyapunov(weight) != nil {
		t.Error("an unstable matrix has a solution")
	}
}
