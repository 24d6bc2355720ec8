package box

import (
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
)

func TestFindsAWorstCaseInsideAndOnAFace(t *testing.T) {
	b := Box{{"a", 1, 10}, {"b", -1, 1}}
	values, _ := b.Worst(t.Context(), func(v []float64) float64 { return v[1] + 1/(0.2+(v[0]-3.3)*(v[0]-3.3)) })
	testkit.WantClose(t, "values", values, []float64{3.3, 1}, 0.01)
}

func TestNaNIsTheWorst(t *testing.T) {
	values, worst := Box{{"a", -1, 1}}.Worst(t.Context(), func(v []float64) float64 { return math.Sqrt(v[0]) })
	if values[0] >= 0 || !math.IsInf(worst, 1) {
		t.Errorf("%g at %v", worst, values)
	}
	testkit.WantError(t, Box{{"a", 2, 1}}.Validate(), "from low to high")
}
