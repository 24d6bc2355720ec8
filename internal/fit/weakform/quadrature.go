package weakform

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

const (
	// maxPanel is the most time steps that one quadrature rule spans.
	maxPanel = 5
	// powers is the number of coefficients of a cubic.
	powers = 4
)

// rule holds, for each sample k of a panel on [0, 1] and each power p, the
// integral of τᵖ times the polynomial that is 1 at that sample and 0 at the
// rest. So it interpolates the signal alone, and is exact in the window. On
// even steps, power 0 is the trapezoid, Simpson, 3/8, Boole or six-point
// Newton–Cotes rule.
type rule [maxPanel + 1][powers]float64

// Five Gauss–Legendre points are exact for a quintic times a cubic.
var gaussNodes, gaussWeights = func() (x, w [5]float64) {
	quad.Legendre{}.FixedLocations(x[:], w[:], 0, 1)
	return x, w
}()

// evenRules holds the rule for each number of even steps.
var evenRules = func() (rules [maxPanel + 1]rule) {
	for steps := 1; steps <= maxPanel; steps++ {
		nodes := make([]float64, steps+1)
		for k := range nodes {
			nodes[k] = float64(k) / float64(steps)
		}
		rules[steps].set(nodes)
	}
	return rules
}()

// set reports false if the nodes are so uneven that the rule would amplify noise.
func (r *rule) set(nodes []float64) bool {
	var total float64
	for k, at := range nodes {
		r[k] = [powers]float64{}
		denominator := 1.0
		for j, other := range nodes {
			if j != k {
				denominator *= at - other
			}
		}
		for g, x := range gaussNodes {
			v := gaussWeights[g] / denominator
			for j, other := range nodes {
				if j != k {
					v *= x - other
				}
			}
			for p := range powers {
				r[k][p] += v
				v *= x
			}
		}
		total += math.Abs(r[k][0])
	}
	return total <= 2
}

// ruleFor returns the rule for samples at times t, which may be in scratch, or
// nil if they are too uneven.
func ruleFor(t []float64, scratch *rule) *rule {
	steps := len(t) - 1
	var nodes [maxPanel + 1]float64
	even, inverse := true, 1/(t[steps]-t[0])
	for k, v := range t {
		nodes[k] = (v - t[0]) * inverse
		even = even && math.Abs(nodes[k]*float64(steps)-float64(k)) < 1e-9
	}
	if even || steps == 1 {
		return &evenRules[steps]
	}
	if !scratch.set(nodes[:steps+1]) {
		return nil
	}
	return scratch
}
