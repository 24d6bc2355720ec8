package process

import (
	"math"
	"testing"
)

func delayed(gain, delay float64) Sampler {
	return Transfer{Numerator: []float64{gain}, Denominator: []float64{1, 0}, Delay: delay}.Plant().Sample
}

// Under P control, k·exp(−Ls)/s is stable for as long as Kp·k·L is below π/2.
func TestModelsThatTheGainsCouldNotHoldAreDropped(t *testing.T) {
	e := Estimate{Rows: 1000, Step: 0.1, Nominal: delayed(1, 1), Paths: []Path{{Gain: 1}}}
	e.Plausible = []Sampler{delayed(1, 0.95*math.Pi/2), delayed(1, 1.05*math.Pi/2)}
	if held := e.HeldBy(Gains{Kp: Estimated{Value: 1}}); len(held.Plausible) != 1 || len(e.Plausible) != 2 {
		t.Errorf("%d of %d are left", len(held.Plausible), len(e.Plausible))
	}
	for _, g := range []Gains{{Kp: Estimated{Value: 1.7}}, {Kp: Estimated{Value: -0.1}, Ki: Estimated{Value: -0.01}}} {
		if e.HeldBy(g) != nil {
			t.Errorf("%+v could have held the nominal model", g)
		}
	}
}
