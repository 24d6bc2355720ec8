package sqp

import (
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
)

func minimise(t *testing.T, f func(x []float64) Point, x ...float64) []float64 {
	near := func(p Point) ([]int, func([]float64) Point) { return []int{0, 1}, f }
	return Minimize(t.Context(), Problem{f, near}, f(x), Settings{MaxIterations: 60, Tolerance: 1e-7}).X
}

func TestFindsTheCornerOfACircleAndALine(t *testing.T) {
	f := func(x []float64) Point {
		return Point{x, -x[0] - x[1], []float64{x[0]*x[0] + x[1]*x[1] - 1, x[0] - 0.6}}
	}
	testkit.WantClose(t, "from inside", minimise(t, f, 0, 0), []float64{0.6, 0.8}, 1e-3)
	testkit.WantClose(t, "from outside", minimise(t, f, 3, -2), []float64{0.6, 0.8}, 1e-3)
}

func TestRaisesThePenaltyForASteepValue(t *testing.T) {
	f := func(x []float64) Point { return Point{x, -30 * math.Tanh(x[0]), []float64{x[0] - 0.5, -1}} }
	testkit.WantClose(t, "x", minimise(t, f, 0), []float64{0.5}, 1e-3)
}

func TestSharesTheExcessOfBoundsThatConflict(t *testing.T) {
	f := func(x []float64) Point { return Point{x, x[0], []float64{x[0] - 1, 3 - x[0]}} }
	testkit.WantClose(t, "x", minimise(t, f, 0), []float64{2}, 1e-3)
}
