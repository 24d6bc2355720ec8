package unmodelled

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/identify"
	"alphapi/internal/kernel/lagged"
)

// coverageOf measures the log behind a fit.
func coverageOf(fit *identify.Fit, outputs, controls int) *excitation.Coverage {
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
	return excitation.NewCoverage(errors, effects, outputs, fit.Log.Step)
}
