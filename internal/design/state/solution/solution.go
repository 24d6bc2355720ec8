// Package solution holds the types of a result, which every stage of a design
// adds to. Package solver exports them.
package solution

import (
	"alphapi/internal/design/state/game"
	"alphapi/sampled"
)

// Status is the verdict on a design.
type Status string

// The verdicts.
const (
	// Accepted means that the iteration converged and every check passed.
	Accepted Status = "accepted"
	// Infeasible means that the plant's linear model at the origin was shown to
	// have no solution at this γ, so no iteration was run.
	Infeasible Status = "infeasible"
	// NotConverged means that the iteration did not settle from any start.
	NotConverged Status = "not-converged"
	// Rejected means that a check failed: on the iteration's result or, before
	// any iteration, on the log or the problem's conditioning.
	Rejected Status = "rejected"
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
	Status Status `json:"status"`
	// Reason and Advice say why the result was not accepted and what to try.
	Reason string `json:"reason,omitempty"`
	Advice string `json:"advice,omitempty"`

	Method Method  `json:"method"`
	Gamma  float64 `json:"gamma"`
	// Start, Iterations and History describe the iteration that gave the
	// weights. Other starts may have been tried too.
	Start      Start       `json:"start,omitempty"`
	Iterations int         `json:"iterations"`
	History    []Iteration `json:"history"`

	// Guarantee is set if Status is Accepted, except in a result that was saved
	// without one.
	Guarantee *Guarantee `json:"guarantee,omitempty"`
	// Loop describes the loop as it will run, if an accepted design has a period.
	// Sampled is then the controller to run, if the law is linear. Estimator
	// supplies the states that are rates, if there are any.
	Loop      *sampled.Loop       `json:"loop,omitempty"`
	Sampled   *sampled.Controller `json:"sampled_controller,omitempty"`
	Estimator *sampled.Estimator  `json:"estimator,omitempty"`
	// OperatingPoint has every signal's steady value, if the problem has one.
	OperatingPoint map[string]float64 `json:"operating_point,omitempty"`

	Checks    []Check   `json:"checks"`
	Residuals Residuals `json:"residuals"`
	// Region is the range of the logged states, or the region of the model.
	Region   Region   `json:"region"`
	Warnings []string `json:"warnings,omitempty"`
	// Notes say how the logs were read, where that was not row for row.
	Notes []string `json:"notes,omitempty"`

	// Data and Model are set by Learn, and Search by Settings.MinGamma.
	Data   *DataSummary `json:"data,omitempty"`
	Model  *LogModel    `json:"model,omitempty"`
	Search *Search      `json:"gamma_search,omitempty"`
}

// Iteration records one step.
type Iteration struct {
	Number int     `json:"iteration"`
	Alpha  float64 `json:"alpha"`
	// Change is ‖zᵢ₊₁ − zᵢ‖ for the stacked weights z.
	Change float64 `json:"change"`
	// Residual is the norm of the fitted equations after the step, relative
	// to the norm of their state cost or, in a Lyapunov step, of their terms.
	Residual float64   `json:"residual"`
	Critic   []float64 `json:"critic"`
}

// Check is one test of a result.
type Check struct {
	// Name is "converged", "residual", "positive", "stable", "stabilising" or
	// "guarantee"; for linear models, "accurate"; for logs, "feedback",
	// "complete", "predicts", "excited" or "supported"; and for a design with a
	// period, "sampled", "covered", "robust" or "level".
	Name   string  `json:"name"`
	Passed bool    `json:"passed"`
	Value  float64 `json:"value"`
	Limit  float64 `json:"limit"`
	// Detail says in words what was measured.
	Detail string `json:"detail"`
	// Advice says what to try. It is set only on failure.
	Advice string `json:"advice,omitempty"`
}

// Residuals holds the root-mean-square residual of the Hamilton–Jacobi–Isaacs
// equation, relative to the size of its terms.
type Residuals struct {
	// Fit is over the intervals or points that gave the weights.
	Fit float64 `json:"fit"`
	// HeldOut is over those left out of the fit.
	HeldOut float64 `json:"held_out"`
}

// DataSummary describes the logs behind a result.
type DataSummary struct {
	Runs int `json:"runs"`
	Rows int `json:"rows"`
	Gaps int `json:"gaps"`
	// Used counts the rows behind the result, if a very long log was sampled.
	Used int `json:"used,omitempty"`
	// Smooth is set if the intervals are smooth windows. Those overlap, and
	// each is held out in turn.
	Smooth bool `json:"smooth,omitempty"`
	// Intervals counts all intervals, including the HeldOut ones.
	Intervals int `json:"intervals"`
	HeldOut   int `json:"held_out"`
	Unknowns  int `json:"unknowns"`
	// Interval is the mean length of an interval in seconds.
	Interval float64 `json:"interval"`
	// Uncertainty estimates the relative error that noise and misfit cause in
	// V or u, whichever is larger. It is zero if no iteration converged.
	Uncertainty float64 `json:"uncertainty"`
	// Step is the mean time between rows. LongestPeriod is the longest control
	// period that keeps the loop stable, or zero if none was found to upset it.
	Step          float64 `json:"step,omitempty"`
	LongestPeriod float64 `json:"longest_period,omitempty"`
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
