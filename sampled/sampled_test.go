package sampled

import (
	"testing"

	"alphapi/internal/dev/testkit"
)

// pi is u = −2e − Σe, whose sum follows the applied control.
var pi = Controller{Period: 1, Measured: []string{"y"}, Controls: []string{"u"}, AntiWindup: [][]float64{{-0.5}},
	Matrices: Matrices{A: [][]float64{{1}}, B: [][]float64{{1}}, C: [][]float64{{-1}}, D: [][]float64{{-2}}}}

func TestAConstantErrorGivesARamp(t *testing.T) {
	z := []float64{0}
	for k := range 5 {
		testkit.WantClose(t, "u", pi.Update(z, []float64{1}, nil), []float64{-2 - float64(k)}, 0)
	}
}

// At a limit of −3, z settles where z + 1 − (−3 + z + 2)/2 = z.
func TestTheStateSettlesAtALimit(t *testing.T) {
	z := []float64{0}
	for range 100 {
		pi.Update(z, []float64{1}, []Limit{{-3, 3}})
	}
	testkit.WantClose(t, "z", z, []float64{3}, 1e-12)
}

func TestRestIsAFixedPoint(t *testing.T) {
	lag := Matrices{A: [][]float64{{0.75}}, B: [][]float64{{1}}}
	testkit.WantClose(t, "z", append(lag.Rest([]float64{2}), pi.Rest([]float64{2})...), []float64{8, 0}, 1e-12)
}

func TestWhatIsInvalid(t *testing.T) {
	wide := pi
	wide.D = [][]float64{{1, 2}}
	testkit.WantError(t, wide.Validate(), "D must be 1×1")
	testkit.WantError(t, ValidateLimits(map[string]Limit{"u": {0, 1}}, pi.Controls, map[string]float64{"u": 2}), "operating point")
}
