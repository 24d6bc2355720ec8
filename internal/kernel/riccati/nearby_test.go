package riccati

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/lti"
)

// For ẋ = ax + u with Q = R = 1, P = a + √(a² + 1).
func TestNearbyIsRightToFirstOrder(t *testing.T) {
	at := func(a float64) Problem {
		one := mat.NewSymDense(1, []float64{1})
		return Problem{A: mat.NewDense(1, 1, []float64{a}), Inputs: lti.Identity(1), Q: one, R: one}
	}
	got := Nearby(at(2), Guess(at(2)))(at(2.001))
	testkit.WantClose(t, "P", got.RawRowView(0), []float64{2.001 + math.Hypot(2.001, 1)}, 1e-7)
}

// For x⁺ = x + u with the cost x² + u², the gain is 1/φ.
func TestSampledGainOfAnIntegrator(t *testing.T) {
	s := lti.System{A: lti.Identity(1), B: lti.Identity(1), C: mat.NewDense(2, 1, []float64{1, 0}), D: mat.NewDense(2, 1, []float64{0, 1})}
	testkit.WantClose(t, "F", SampledGain(s).RawRowView(0), []float64{1 / math.Phi}, 1e-9)
}
