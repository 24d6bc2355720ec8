package loworder

import (
	"slices"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/linalg"
)

// findings describes the mishaps of the best explanation.
func (f *fitter) findings(own family) (found []mishap.Finding) {
	scene := *f.scene
	scene.Gain = own.best.Paths[0].Gain
	for k, kind := range own.best.all {
		if f.given.has[k] {
			continue
		}
		var weights []float64
		for _, run := range f.divide(own.best) {
			weights = append(weights, run.weights[k]...)
		}
		finding := kind.Describe(own.best.x[k], weights, &scene)
		finding.Size = linalg.Bounded(finding.Size)
		finding.Unsure = slices.ContainsFunc(own.pool, func(m Model) bool {
			// Stiction and backlash are one valve's.
			alike := mishap.OfValve(kind) && (m.has[placeOf(mishap.Stiction{})] || m.has[placeOf(mishap.Backlash{})])
			return m.shortfall() < own.edge && !m.has[k] && !alike
		})
		found = append(found, finding)
	}
	return append(found, f.disagreement(own)...)
}
