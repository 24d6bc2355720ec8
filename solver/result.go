package solver

// Status is the verdict on a design.
type Status string

// The verdicts.
const (
	// Accepted means that the iteration converged and every check passed.
	Accepted Status = "accepted"
	// Infeasible means that the plant's linear model at the origin has no
	// solution at this γ, so no iteration was run.
	Infeasible Status = "infeasible"
	// NotConverged means that the iteration did not settle from any start.
	NotConverged Status = "not-converged"
	// Rejected means that the iteration converged and a check failed.
	Rejected Status = "rejected"
)

// Result is the outcome of a design.
type Result struct {
	Evidence
	// Controller holds the last weights, which are fit for use only if Status
	// is Accepted. It is nil if Status is Infeasible.
	Controller *Controller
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

	Checks    []Check   `json:"checks"`
	Residuals Residuals `json:"residuals"`
	// Region is the range of the logged states, or the region of the model.
	Region   Region   `json:"region"`
	Warnings []string `json:"warnings,omitempty"`

	// Data is set by Learn, and Search by Settings.MinGamma.
	Data   *DataSummary `json:"data,omitempty"`
	Search *Search      `json:"gamma_search,omitempty"`
}

// Iteration records one step.
type Iteration struct {
	Number int     `json:"iteration"`
	Alpha  float64 `json:"alpha"`
	// Change is ‖zᵢ₊₁ − zᵢ‖ for the stacked weights z.
	Change float64 `json:"change"`
	// Residual is the norm of the fitted equations after the step, relative
	// to the norm of their state cost.
	Residual float64   `json:"residual"`
	Critic   []float64 `json:"critic"`
}

// Check is one test of a result.
type Check struct {
	// Name is "converged", "positive", "stable", "stabilising", "residual"
	// or, for logs, "supported".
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
	// Intervals counts all intervals, including the HeldOut ones.
	Intervals int `json:"intervals"`
	HeldOut   int `json:"held_out"`
	Unknowns  int `json:"unknowns"`
	// Interval is the mean length of an interval in seconds.
	Interval float64 `json:"interval"`
	// Uncertainty estimates the relative error that noise and misfit cause in
	// V or u, whichever is larger. It is zero if no iteration converged.
	Uncertainty float64 `json:"uncertainty"`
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
