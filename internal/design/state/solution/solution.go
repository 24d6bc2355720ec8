// Package solution holds the types of a result, which every stage of a design
// adds to. Package solver exports them.
package solution

import (
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/box"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Result is the outcome of a design.
type Result struct {
	Evidence
	// Controller holds the last weights, which are fit for use only if Status
	// is Accepted. It is nil if Status is Infeasible, and has zero weights if
	// no iteration was run for another reason.
	Controller *game.Controller
}

// Evidence is the verdict on a design and the grounds for it.
// All its numbers are finite.
type Evidence struct {
	Status verdict.Status `json:"status"`
	// Reason and Advice say why the result was not accepted and what to try.
	Reason string `json:"reason,omitempty"`
	Advice string `json:"advice,omitempty"`

	Method Method  `json:"method"`
	Gamma  float64 `json:"gamma"`
	// Start, Iterations and History describe the iteration that gave the
	// weights. Other starts may have been tried too.
	Start      Start              `json:"start,omitempty"`
	Iterations int                `json:"iterations"`
	History    []newton.Iteration `json:"history"`

	// Guarantee is set if Status is Accepted, except in a result that was saved
	// without one.
	Guarantee *Guarantee `json:"guarantee,omitempty"`
	// Loop describes the loop as it will run, if an accepted design has a period.
	// Sampled is then the controller to run, if the law is linear. Estimator
	// supplies the states that are rates, if there are any.
	Loop      *sampled.Loop       `json:"loop,omitempty"`
	Sampled   *sampled.Controller `json:"sampled_controller,omitempty"`
	Estimator *sampled.Estimator  `json:"estimator,omitempty"`
	// Uncertainty is set if the controller was checked over ranges of parameters.
	Uncertainty *box.Report `json:"uncertainty,omitempty"`
	// OperatingPoint has every signal's steady value, if the problem has one.
	OperatingPoint map[string]float64 `json:"operating_point,omitempty"`

	Checks    []verdict.Check `json:"checks"`
	Residuals Residuals       `json:"residuals"`
	// Region is the range of the logged states, or the region of the model.
	Region   Region   `json:"region"`
	Warnings []string `json:"warnings,omitempty"`
	// Notes say how the logs were read, where that was not row for row.
	Notes []string `json:"notes,omitempty"`

	// Data and Model are set by Learn, and Search by Settings.MinGamma.
	Data   *verdict.DataSummary `json:"data,omitempty"`
	Model  *LogModel            `json:"model,omitempty"`
	Search *Search              `json:"gamma_search,omitempty"`
}

// Residuals holds the root-mean-square residual of the Hamilton–Jacobi–Isaacs
// equation, relative to the size of its terms.
type Residuals struct {
	// Fit is over the intervals or points that gave the weights.
	Fit float64 `json:"fit"`
	// HeldOut is over those left out of the fit.
	HeldOut float64 `json:"held_out"`
}

// Search describes a search for the least γ.
type Search struct {
	// Below is the highest level found to fail below Gamma. It is zero if
	// every level tried was accepted, or none was.
	Below  float64 `json:"below"`
	Trials int     `json:"trials"`
	// Estimate is false only for a linear plant with a quadratic cost, where
	// the level was confirmed by the Riccati equation. Otherwise the level
	// holds only for this basis and region.
	Estimate bool `json:"estimate"`
}

// Region is a box of states.
type Region struct {
	Lower []float64 `json:"lower"`
	Upper []float64 `json:"upper"`
}
