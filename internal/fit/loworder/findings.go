package loworder

import (
	"slices"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/linalg"
)

// findings describes the mishaps that every plausible explanation has.
func (f *fitter) findings(own family) (found []mishap.Finding) {
	describe := func(m Model, k int) mishap.Finding {
		var weights []float64
		for _, run := range f.divide(m) {
			weights = append(weights, run.weights[k]...)
		}
		scene := *f.scene
		scene.Gain = m.Paths[0].Gain
		finding := mishap.Kinds[k].Describe(m.x[k], weights, &scene)
		finding.Size = linalg.Bounded(finding.Size)
		return finding
	}
	for k := range own.best.all {
		if !f.given.has[k] && !slices.ContainsFunc(own.pool, func(m Model) bool { return m.shortfall() < own.edge && !m.has[k] }) {
			found = append(found, describe(own.best, k))
		}
	}
	return append(found, f.disagreement(own)...)
}
