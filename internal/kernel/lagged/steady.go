package lagged

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// steadyParts is the number of consecutive parts whose variances are compared.
const steadyParts = 10

// Unsteady reports whether a signal that should be white noise changes its size in the
// course of the runs, beyond chance. It is Bartlett's test.
func Unsteady(d Data, k int) bool {
	var all []float64
	for _, run := range d {
		all = append(all, run[k]...)
	}
	size := len(all) / steadyParts
	var sum, logarithms float64
	for part := range steadyParts {
		values := all[part*size:][:size]
		energy := floats.Dot(values, values)
		sum, logarithms = sum+energy, logarithms+math.Log(energy)
	}
	statistic := float64(size) * (steadyParts*math.Log(sum/steadyParts) - logarithms)
	limit := distuv.ChiSquared{K: steadyParts - 1}.Quantile(1 - FalseAlarm)
	return statistic > limit*(1+(steadyParts+1)/(3*steadyParts*float64(size)))
}
