package block_test

import (
	"testing"

	"alphapi/block"
	"alphapi/internal/dev/testkit"
)

// Each drive's update is written here as its source has it, and must give the control of the law for the same numbers.
func TestDrivesFollowTheirSource(t *testing.T) {
	const h, p, i, d = 0.002, 0.3, 40.0, 0.0004
	var integral, last float64
	for kind, c := range map[string]struct {
		numbers map[string]float64
		update  func(e float64) float64
	}{
		"odrive": {map[string]float64{"vel_gain": p, "vel_integrator_gain": i}, func(e float64) float64 {
			u := p*e + integral
			integral += i * h * e
			return u
		}},
		"simplefoc": {map[string]float64{"P": p, "I": i, "D": d}, func(e float64) float64 {
			integral += i * h * 0.5 * (e + last)
			return p*e + integral + d*(e-last)/h
		}},
		"linuxcnc": {map[string]float64{"Pgain": p, "Igain": i, "Dgain": d}, func(e float64) float64 {
			integral += e * h
			return p*e + i*integral + d*(e-last)/h
		}},
	} {
		s := testkit.Must((&block.Block{Kind: kind, Period: h}).On(block.Loop{Output: "speed", Control: "torque", Period: h}))
		g := testkit.Must(s.Read(c.numbers, 1))
		law := s.Laws(g)[0].Start(0, 0)
		integral, last = 0, 0
		for k, y := range []float64{0, 0.2, 0.7, 1.3, 0.9, -0.4} {
			r := float64(min(k, 2))
			testkit.WantClose(t, kind, []float64{law(r, y)}, []float64{c.update(r - y)}, 1e-12)
			last = r - y
		}
		for name, v := range s.Write(g).Numbers {
			testkit.WantClose(t, kind+"'s "+name, []float64{v}, []float64{c.numbers[name]}, 1e-12)
		}
	}
}
