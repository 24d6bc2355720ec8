package iterate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/linalg"
)

// Metric measures how far other controllers are from one, in V and in u, relative
// to its own V and u. Each set of states gives two measures.
type Metric struct {
	c    *game.Controller
	sets [][][]float64
}

// NewMetric uses the given states. For a linear controller it also stretches
// them until Q weighs each axis alike, as the states that a log moves least may
// be those that the cost minds most.
func NewMetric(c *game.Controller, points [][]float64) Metric {
	g, points := game.Of(c), points[:min(len(points), MetricPoints)]
	m := Metric{c, [][][]float64{points}}
	if !game.IsLinear(c) || g.StateWeight == nil {
		return m
	}
	stretch := make([]float64, g.Nx)
	for i := range stretch {
		for _, x := range points {
			stretch[i] = math.Hypot(stretch[i], x[i]*math.Sqrt(g.StateWeight.At(i, i)))
		}
	}
	largest := floats.Max(stretch)
	for i, v := range stretch {
		stretch[i] = 1
		if v > 0 {
			stretch[i] = min(largest/v, longestStretch)
		}
	}
	var stretched [][]float64
	for _, x := range points {
		stretched = append(stretched, floats.MulTo(make([]float64, g.Nx), x, stretch))
	}
	m.sets = append(m.sets, stretched)
	return m
}

// Distance returns the largest of the measures, each combined over the others
// by root sum of squares.
func (m Metric) Distance(others ...game.Weights) (largest float64) {
	c, g := m.c, game.Of(m.c)
	for _, points := range m.sets {
		var value, effort, offValue, offEffort float64
		for _, x := range points {
			// A little of Q is in the yardstick because the best control may be none.
			value = math.Hypot(value, c.V(x))
			effort = effort + g.ControlCost(c.U(x)) + g.Cost(x)/stateCostDivisor
		}
		for _, w := range others {
			change := floats.SubTo(make([]float64, g.WeightCount()), game.Stack(w), game.Stack(c.Weights))
			off := game.NewController(g, g.Unstack(change))
			for _, x := range points {
				offValue = math.Hypot(offValue, off.V(x))
				offEffort = offEffort + g.ControlCost(off.U(x))
			}
		}
		largest = max(largest, linalg.Ratio(offValue, value), math.Sqrt(linalg.Ratio(offEffort, effort)))
	}
	return linalg.Bounded(largest)
}
