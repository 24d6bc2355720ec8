package family

import (
	"math"
	"math/cmplx"
	"slices"
)

// Points is a measured frequency response, in rad/s and degrees.
type Points struct {
	Frequency []float64 `json:"frequency"`
	Gain      []float64 `json:"gain"`
	Phase     []float64 `json:"phase"`
}

// shownPoints bounds those that are kept for a plot.
const shownPoints = 600

// SetMeasured gives a model's first curve some measured values, at rising frequencies. Each phase takes the turn of the curve.
func (m *Model) SetMeasured(frequencies []float64, values []complex128) {
	c, p := &m.Curves[0], &Points{}
	for k := 0; k < len(values) && len(m.Frequency) > 0; k += 1 + len(values)/shownPoints {
		at, _ := slices.BinarySearch(m.Frequency, frequencies[k])
		near := c.Phase[min(at, len(c.Phase)-1)]
		p.Frequency, p.Gain = append(p.Frequency, frequencies[k]), append(p.Gain, cmplx.Abs(values[k]))
		p.Phase = append(p.Phase, near+math.Remainder(cmplx.Phase(values[k])*180/math.Pi-near, 360))
		c.Measured = p
	}
}
