package unmodelled

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/identify"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// Coverage says how clearly a log shows each control's effect, by frequency.
type Coverage struct {
	// edges are those of the bands, in rad/s.
	edges []float64
	// above holds, for each control and edge, the information in all the bands above.
	above [][]float64
}

// NewCoverage measures a model's innovations, which are the first so many signals
// of errors, against each control's part in them. Step is the time between rows.
func NewCoverage(errors lagged.Data, effects []lagged.Data, outputs int, step float64) *Coverage {
	b := lagged.NewBands(errors)
	c := &Coverage{
		edges: floats.ScaleTo(make([]float64, len(b.Edges)), 1/step, b.Edges),
		above: linalg.NewColumns(len(b.Edges), len(effects)),
	}
	for i := range outputs {
		for j, effect := range effects {
			var sum float64
			for k, information := range slices.Backward(b.Information(errors, effect, i)) {
				sum += information
				c.above[j][k] += sum
			}
		}
	}
	return c
}

// coverageOf measures the log behind a fit.
func coverageOf(fit *identify.Fit, outputs, controls int) *Coverage {
	errors := fit.Innovations(nil)
	var effects []lagged.Data
	for j := range controls {
		gains := slices.Repeat([]float64{1}, fit.Inputs)
		gains[j] = 0
		effect := fit.Innovations(gains)
		for r, run := range effect {
			for i := range outputs {
				floats.Sub(run[i], errors[r][i])
				// An input that never changes stepped as the log began.
				if len(run[i]) > 1 && fit.Log.Deviation[fit.Log.States+j] > 0 {
					run[i][0] = run[i][1]
				} else {
					run[i] = append(make([]float64, len(run[i])/8), run[i]...)
				}
			}
		}
		effects = append(effects, effect)
	}
	return NewCoverage(errors, effects, outputs, fit.Log.Step)
}

// Information returns the Fisher information about a relative change in control
// j's effect, at frequencies from an octave below the given one upwards. Such a
// change Δ adds about Δ² times that to the excess of the residual test.
func (c *Coverage) Information(j int, frequency float64) float64 {
	k, _ := slices.BinarySearch(c.edges, frequency/2)
	if frequency > c.edges[len(c.edges)-1]*(1+1e-9) {
		return 0
	}
	return c.above[j][max(k-1, 0)]
}
