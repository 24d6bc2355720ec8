package truncate

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/lti"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// modes returns Σ gain/(s − pole).
func modes(poles, gains []float64) lti.System {
	s := lti.Zero(len(poles), 1, 1)
	for k, pole := range poles {
		s.A.Set(k, k, pole)
		s.B.Set(k, 0, 1)
		s.C.Set(0, k, gains[k])
	}
	return s
}

// distance is the largest difference between two continuous systems, over frequency.
func distance(a, b lti.System) (largest float64) {
	angles := floats.LogSpan(make([]float64, 60), 1e-3, 3.1)
	others := b.FromBilinear().Sweep(angles)
	for k, v := range a.FromBilinear().Sweep(angles) {
		largest = max(largest, v.Minus(others[k]).Norm())
	}
	return largest
}

// The error of a balanced model is at most twice the sum of the values that it leaves out.
func TestErrorBound(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := modes([]float64{-0.1, -0.5, -2, -9}, rapid.SliceOfN(rapid.Float64Range(0.1, 3), 4, 4).Draw(r, "gains"))
		b, order := Balance(s, 1e-12), rapid.IntRange(1, 3).Draw(r, "order")
		bound := 2 * floats.Sum(b.Values[order:])
		for _, small := range []lti.System{b.Keep(order), b.Drop(order)} {
			if n, _, _ := small.Dims(); n != order || distance(s, small) > bound*(1+1e-9) {
				r.Errorf("order %d is off by %g; the bound is %g", n, distance(s, small), bound)
			}
		}
	})
}

func TestSplit(t *testing.T) {
	left, right := Split(modes([]float64{-1, 0.5, -3}, []float64{1, 2, 3}), 0)
	if d := math.Max(distance(*left, modes([]float64{-1, -3}, []float64{1, 3})), distance(*right, modes([]float64{0.5}, []float64{2}))); d > 1e-12 {
		t.Errorf("the parts are off by %g", d)
	}
}

func TestMergeKeepsOneCopyOfASharedMode(t *testing.T) {
	path := modes([]float64{0.5, -2}, []float64{1, 1})
	separate := lti.Diagonal(path, path)
	shared := separate.Between(nil, mat.NewDense(1, 2, []float64{1, 3}))
	for want, s := range map[int]lti.System{4: separate, 3: shared} {
		merged := MergeUnstable(s, 0, 1e-6)
		if n, _, _ := merged.Dims(); n != want || distance(s, merged) > 1e-9 {
			t.Errorf("%d states, want %d; off by %g", n, want, distance(s, merged))
		}
	}
}
