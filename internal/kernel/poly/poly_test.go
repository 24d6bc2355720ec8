package poly

import (
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestDivideUndoesApply(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		p := append(Poly{1}, rapid.SliceOfN(rapid.Float64Range(-0.3, 0.3), 1, 3).Draw(r, "p")...)
		x := append([]float64{0}, rapid.SliceOfN(rapid.Float64Range(1, 5), 5, 30).Draw(r, "x")...)
		y := make([]float64, len(x))
		p.Apply(y, 1, x, 0)
		p.Divide(y)
		testkit.WantClose(t, "x", y, x, 1e-12)
	})
}

func TestWithinMirrorsARoot(t *testing.T) {
	testkit.WantClose(t, "(z − 2)(z + 0.25)", Poly{1, -1.75, -0.5}.Within(1), Poly{1, -0.25, -0.125}, 1e-12)
}

func TestRealiseHasTheTransferFunction(t *testing.T) {
	denominator, numerator := Poly{2, -1, 0.3, 0.1}, Poly{0, 1, 0.5, -2}
	got := Realise(denominator, numerator).Sweep([]float64{0.7})[0].At(0, 0)
	z := cmplx.Rect(1, 0.7)
	if want := (z*z + 0.5*z - 2) / (2*z*z*z - z*z + 0.3*z + 0.1); cmplx.Abs(got-want) > 1e-12 {
		t.Errorf("%v, want %v", got, want)
	}
}
