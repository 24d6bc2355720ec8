package report

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"

	"alphapi/sampled"
)

// logChart returns a chart whose axes are both logarithmic. Its points must be
// passed through decades.
func logChart(x, y string) *chart {
	c := newChart(x, y)
	c.X.Tick.Marker, c.Y.Tick.Marker = decadeTicks{}, decadeTicks{}
	return c
}

// decades returns the logarithm of a value that may be zero.
func decades(v float64) float64 { return math.Log10(max(v, 1e-17)) }

// decadeTicks labels logarithms with the powers of ten that they stand for.
type decadeTicks struct{}

func (decadeTicks) Ticks(low, high float64) []plot.Tick {
	ticks := wholeTicks("%d").Ticks(low, high)
	for i, t := range ticks {
		ticks[i].Label = fmt.Sprintf("%.3g", math.Pow(10, t.Value))
	}
	return ticks
}

// leastGain is the lowest gain that is drawn.
const leastGain = 1e-3

// sensitivity plots S and T against frequency.
func sensitivity(l *sampled.Loop) (section, error) {
	s := section{
		Heading: "Sensitivity",
		Text: "S is the share of a disturbance that the sampled loop leaves, and T the share of sensor " +
			"noise or of a model's error that it passes on. A low peak means wide margins.",
	}
	c := logChart("frequency (rad/s)", "gain")
	for k, gains := range [][]float64{l.S, l.T} {
		c.line([]string{"S", "T"}[k], len(gains), func(i int) (x, y float64) {
			return decades(l.Frequency[i]), decades(max(gains[i], leastGain))
		})
	}
	c.Y.Min, c.Y.Max = math.Floor(c.Y.Min), max(c.Y.Max, 0.5)
	return s, c.addTo(&s, fmt.Sprintf("S peaks at %.3g, and T at %.3g.", l.SensitivityPeak, l.ComplementaryPeak))
}
