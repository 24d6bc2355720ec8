package sampled_test

import (
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/sampled"
)

// integrator moves its control by a tenth of the error in each period.
func integrator(ramp int) *sampled.Program {
	one := [][]float64{{1}}
	c := &sampled.Controller{Period: 1, Measured: []string{"y"}, Controls: []string{"u"}, AntiWindup: one,
		Matrices: sampled.Matrices{A: one, B: [][]float64{{-0.1}}, C: one, D: [][]float64{{0}}}}
	return sampled.Plain(c, map[string]sampled.Limit{"u": {Low: 0, High: 100}}, map[string]float64{"u": 7}, ramp)
}

func TestAReadingThatIsNotFiniteChangesNothing(t *testing.T) {
	state := integrator(2).Start([]float64{math.NaN()}, nil)
	var got []float64
	for _, y := range []float64{math.NaN(), 0, 0, math.Inf(1), 0, 0} {
		got = append(got, state.Step([]float64{10}, []float64{y}, nil)...)
	}
	// The error of 10 counts for nothing at the first step, and for half at the second.
	testkit.WantClose(t, "controls", got, []float64{7, 7, 7, 7, 7.5, 8.5}, 1e-12)
}

func TestATableKeepsItsEndSlopes(t *testing.T) {
	table := &sampled.Table{X: []float64{0, 1, 2}, Y: []float64{0, 1, 4}}
	testkit.WantClose(t, "values", []float64{table.At(-1), table.At(1.5), table.At(3), table.Inverse().At(7)}, []float64{-1, 2.5, 7, 3}, 1e-12)
}

func TestADamagedProgram(t *testing.T) {
	p := integrator(0)
	testkit.WantError(t, p.Validate(), "ramp")
	p.Ramp, p.Curves = 1, &sampled.Curves{Control: &sampled.Table{X: []float64{0, 1}, Y: []float64{1, 1}}}
	testkit.WantError(t, p.Validate(), "must rise")
	p.Curves, p.Copy = nil, &sampled.Copy{A: p.A, B: p.B, F: p.A, N: p.A, Taps: []sampled.Tap{{Output: 1, C: []float64{1}}}}
	testkit.WantError(t, p.Validate(), "taps")
}
