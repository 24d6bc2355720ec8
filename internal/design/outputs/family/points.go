package family

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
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

// setSwept gives the model of a single loop the response that its log's longest run shows, if that sweeps the frequencies.
func (m *Model) setSwept(e *process.Estimate) {
	if len(e.Series) == 0 || len(e.Paths) > 1 || e.FewMoves {
		return
	}
	run := slices.MaxFunc(e.Series, func(a, b linalg.Columns) int { return len(a[0]) - len(b[0]) })
	angles, values := excitation.Response(run[1], run[0])
	floats.Scale(1/e.Step, angles)
	cmplxs.ScaleReal(e.Deviation[0]/e.Deviation[1], values)
	m.SetMeasured(angles, values)
}
