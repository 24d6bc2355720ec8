// Package excitation says what a log's inputs can show: which move apart from the others,
// and at which frequencies their effect is above the noise.
package excitation

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

// harmlessGain is the |T| that no error in the plant's phase can make unstable, as such an
// error is at most twice the plant.
const harmlessGain = 0.5

// MostGain returns the largest |T| that the log supports for control j at a frequency. A relative
// error of 1/|T| in the plant could make the loop unstable, so the residual test must have been
// able to find one of that size.
func (c *Coverage) MostGain(j int, frequency float64) float64 {
	return max(harmlessGain, math.Sqrt(c.Information(j, frequency)/lagged.Detectable))
}
