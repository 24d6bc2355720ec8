package report

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"

	"alphapi/internal/deliver/figure"
	"alphapi/result"
)

// decadeTicks labels logarithms with the powers of ten that they stand for.
type decadeTicks struct{}

func (decadeTicks) Ticks(low, high float64) []plot.Tick {
	ticks := wholeTicks("%d").Ticks(low, high)
	for i, t := range ticks {
		ticks[i].Label = fmt.Sprintf("%.3g", math.Pow(10, t.Value))
	}
	return ticks
}

func sensitivity(r *result.File) section {
	return drawn("Sensitivity", "S is the share of a disturbance that the sampled loop leaves, and T the share of sensor "+
		"noise or of a model's error that it passes on. A low peak means wide margins.", figure.Sensitivity(r.Loop))
}
