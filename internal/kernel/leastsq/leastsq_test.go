package leastsq

import (
	"testing"

	"alphapi/internal/dev/testkit"
)

func TestFollowsRosenbrocksValley(t *testing.T) {
	p := Problem{Lower: []float64{-5, -5}, Upper: []float64{5, 5}}
	p.Residuals = func(x []float64) []float64 { return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]} }
	settings := Settings{MaxIterations: 200, Tolerance: 1e-12}
	testkit.WantClose(t, "free", Minimize(t.Context(), p, []float64{-1.2, 1}, settings), []float64{1, 1}, 1e-4)
	p.Upper[0] = 0.5
	testkit.WantClose(t, "at a bound", Minimize(t.Context(), p, []float64{-1.2, 1}, settings), []float64{0.5, 0.25}, 1e-4)
}
