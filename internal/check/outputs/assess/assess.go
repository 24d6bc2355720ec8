// Package assess checks a log as evidence for a design of outputs, and measures a controller's peaks on the models of a family,
// with their delays in full.
package assess

import (
	"math"
	"slices"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Close returns a controller's loop on the nominal model.
func Close(f *family.Family, c *sampled.Controller) closedloop.Loop {
	return closedloop.Loop{Plant: f.Exact(f.Nominal), Controller: closedloop.Import(c.Matrices).InUnits(f.Outputs, f.Inputs),
		Period: c.Period, AtOutputs: true, Inputs: f.Inputs, Outputs: f.Outputs}
}

// Peak returns the higher peak of a loop's S and T, which is infinite if it is unstable.
func Peak(loop closedloop.Loop) float64 {
	if !(loop.Growth() < 0) {
		return math.Inf(1)
	}
	return Height(loop.Sweep())
}

// Peaks returns a controller's Peak on the nominal model and then on each plausible one. An infinite one is made huge.
func Peaks(f *family.Family, c *sampled.Controller) (all []float64) {
	loop := Close(f, c)
	for _, model := range slices.Concat([]lti.Ported{f.Nominal}, f.Plausible) {
		all = append(all, linalg.Bounded(Peak(loop.On(f.Exact(model)))))
	}
	return all
}

// Height returns the higher peak of S and T.
func Height(sweep *closedloop.Sweep) float64 {
	s, _ := sweep.Sensitivity()
	t, _ := sweep.Complementary()
	return max(s, t)
}
