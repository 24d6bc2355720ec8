package shape

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestLevelOfAnIntegrator(t *testing.T) {
	_, gamma, _ := Stabilise(poly.Realise(poly.Poly{1, 0}, poly.Poly{3}), Quick)
	testkit.WantClose(t, "γ", []float64{gamma}, []float64{slack * math.Sqrt2}, 1e-9)
}

// For one loop, the level bounds √(1 + |g|²)·√(1 + |k|²)/|1 − gk| at every frequency.
func TestControllerMeetsItsLevel(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		pole, direct := rapid.Float64Range(-3, 0.8).Draw(r, "pole"), rapid.Float64Range(0, 0.3).Draw(r, "direct")
		g := poly.Realise(poly.Poly{1, -pole}.Times(poly.Poly{1, 0.3, 2}), poly.Poly{direct, 0.5, 2, 1})
		k, gamma, ok := Stabilise(g, Quick)
		if !ok {
			r.Skip("a zero cancels the pole")
		}
		angles := lti.Grid(nil)
		gains := k.FromBilinear().Sweep(angles)
		for at, plant := range g.FromBilinear().Sweep(angles) {
			level := math.Hypot(1, plant.Norm()) * math.Hypot(1, gains[at].Norm()) / plant.Mul(gains[at]).Complement().Norm()
			if level > gamma*(1+1e-6) {
				r.Fatalf("%g at the angle %g, above γ = %g", level, angles[at], gamma)
			}
		}
	})
}
