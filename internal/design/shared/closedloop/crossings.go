package closedloop

import (
	"math"
	"math/cmplx"

	"alphapi/sampled"
)

// widestMargin is the change of gain beyond which a margin counts as unlimited.
const widestMargin = 1e6

// addMargins lowers the margins in f to those of control j's loop, with the other
// loops closed.
func (s *Sweep) addMargins(f *sampled.Loop, j int) {
	gain := func(p point) complex128 { return 1/p.s.At(j, j) - 1 }
	least := func(margin **float64, v float64) {
		if *margin == nil || v < **margin {
			*margin = &v
		}
	}
	onAxis := func(l complex128) {
		switch factor := -1 / real(l); {
		case factor > 1 && factor < widestMargin:
			least(&f.GainMargin, factor)
		case factor < 1 && factor > 1/widestMargin && (f.LowerGainMargin == nil || factor > *f.LowerGainMargin):
			f.LowerGainMargin = &factor
		}
	}
	// The loop gain is real at both ends, except under an integrator.
	if low := gain(s.at(1e-3 * s.Angles[0])); math.Abs(imag(low)) < 1e-3*math.Abs(real(low)) {
		onAxis(low)
	}
	onAxis(gain(s.points[len(s.points)-1]))
	s.crossings(func(p point) bool { return imag(gain(p)) > 0 }, func(_ float64, p point) {
		if l := gain(p); math.Abs(imag(l)) < 0.1*math.Abs(real(l)) {
			onAxis(l)
		}
	})
	s.crossings(func(p point) bool { return cmplx.Abs(gain(p)) > 1 }, func(angle float64, p point) {
		lag := math.Pi + cmplx.Phase(gain(p))
		least(&f.PhaseMargin, min(lag, 2*math.Pi-lag)*180/math.Pi)
		least(&f.DelayMargin, lag/angle*s.Period)
		f.Bandwidth = max(f.Bandwidth, angle/s.Period)
	})
}

// crossings visits each frequency at which side changes, found by bisection.
func (s *Sweep) crossings(side func(point) bool, visit func(angle float64, p point)) {
	for k := 1; k < len(s.points); k++ {
		before, p := side(s.points[k-1]), s.points[k]
		if side(p) == before {
			continue
		}
		low, high := s.Angles[k-1], s.Angles[k]
		for range 12 {
			middle := (low + high) / 2
			p = s.at(middle)
			if side(p) == before {
				low = middle
			} else {
				high = middle
			}
		}
		visit((low+high)/2, p)
	}
}
