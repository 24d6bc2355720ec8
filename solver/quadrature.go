package solver

import "math"

// maxPanel is the most time steps that one quadrature rule spans.
const maxPanel = 5

// Three-point Gauss–Legendre on [0, 1], which is exact to degree five.
var (
	gaussNodes   = [3]float64{0.5 - math.Sqrt(0.15), 0.5, 0.5 + math.Sqrt(0.15)}
	gaussWeights = [3]float64{5.0 / 18, 8.0 / 18, 5.0 / 18}
)

// panelWeights stores the weights that integrate the polynomial through the
// samples at times t, from the first to the last. On even steps they are the
// trapezoid, Simpson, 3/8, Boole and six-point Newton–Cotes rules. It reports
// false if the steps are so uneven that the weights would amplify noise.
func panelWeights(weights, t []float64) bool {
	length := t[len(t)-1] - t[0]
	if len(t) == 2 {
		weights[0], weights[1] = length/2, length/2
		return true
	}
	var unit [maxPanel + 1]float64
	for k, v := range t {
		unit[k] = (v - t[0]) / length
	}
	var total float64
	for k := range t {
		lagrange, denominator := gaussWeights, 1.0
		for j, v := range unit[:len(t)] {
			if j != k {
				lagrange[0] *= gaussNodes[0] - v
				lagrange[1] *= gaussNodes[1] - v
				lagrange[2] *= gaussNodes[2] - v
				denominator *= unit[k] - v
			}
		}
		weights[k] = length * (lagrange[0] + lagrange[1] + lagrange[2]) / denominator
		total += math.Abs(weights[k])
	}
	return total <= 2*length
}
