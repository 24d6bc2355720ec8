package iterate

import (
	"fmt"
	"math"

	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/model"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// Measurement is the evidence about converged weights that comes from the rows.
type Measurement struct {
	Residuals solution.Residuals
	// Uncertainty is the estimated relative error in V and u.
	Uncertainty float64
	// Advice says how to lower the residual, which is not checked without it.
	Advice   string
	Checks   []verdict.Check
	Warnings []string
}

// support adds the check on m's uncertainty. Detail adds to the advice.
func (m *Measurement) support(limit float64, detail string) {
	check := verdict.Check{
		Name:   "supported",
		Passed: m.Uncertainty <= limit,
		Value:  m.Uncertainty,
		Limit:  limit,
		Detail: fmt.Sprintf("the estimated error in V and u is %s; the limit is %s", phrase.Percent(m.Uncertainty),
			phrase.Percent(limit)),
	}
	if m.Uncertainty > doubtfulError {
		check.Advice = "excite the plant harder, record for longer or add runs from other initial states"
		if detail != "" {
			check.Advice += "; " + detail
		}
		if check.Passed {
			m.Warnings = append(m.Warnings,
				fmt.Sprintf("V and u may be off by as much as %s; to lower that, %s", phrase.Percent(m.Uncertainty), check.Advice))
		} else {
			check.Detail = "the data cannot support the result: " + check.Detail
		}
	}
	m.Checks = append(m.Checks, check)
}

// AddFitError estimates the error of a design on a fitted model, by redoing it on
// each replicate. It does nothing for a model that was given.
func (m *Measurement) AddFitError(on *model.Model, c *game.Controller, redo func(replica *model.Model) (game.Weights, bool)) {
	if on.Fit == nil {
		return
	}
	var replicates []game.Weights
	for _, replica := range on.Replicas {
		w, ok := redo(replica)
		if !ok {
			m.Uncertainty = linalg.Bounded(math.Inf(1))
			m.support(unsupportedError, "or raise gamma, as a model fitted to nine tenths of the log has no solution")
			return
		}
		replicates = append(replicates, w)
	}
	scale := NewMetric(c, on.Box.Points(MetricPoints))
	m.Uncertainty = on.Fit.Jackknife.Bound(scale.Distance(replicates...))
	if on.Other != nil {
		// Bias changes with the window's length, and chance errors change less.
		if w, ok := redo(on.Other); ok {
			m.Uncertainty = math.Hypot(m.Uncertainty, scale.Distance(w))
		}
	}
	m.Uncertainty = linalg.Bounded(m.Uncertainty)
	m.support(unsupportedError, "")
}
