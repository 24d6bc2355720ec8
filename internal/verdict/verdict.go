// Package verdict holds what both designs say of their outcome: the status, the checks
// behind it, and the errors for input that allows none.
package verdict

import (
	"slices"
	"strings"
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

// Check is one test of a result.
type Check struct {
	// Name is the one that docs/reference/checks.md lists.
	Name   string  `json:"name"`
	Passed bool    `json:"passed"`
	Value  float64 `json:"value"`
	Limit  float64 `json:"limit"`
	// Detail says in words what was measured.
	Detail string `json:"detail"`
	// Advice says what to try. It is set only on failure.
	Advice string `json:"advice,omitempty"`
}

// Run applies tests to a subject in order, up to the first that fails. A test returns nil
// if it does not apply.
func Run[T any](subject T, tests ...func(T) *Check) (checks []Check, passed bool) {
	for _, test := range tests {
		c := test(subject)
		if c == nil {
			continue
		}
		checks = append(checks, *c)
		if !c.Passed {
			return checks, false
		}
	}
	return checks, true
}

// Failed returns the first check that failed, or nil.
func Failed(checks []Check) *Check {
	if k := slices.IndexFunc(checks, func(c Check) bool { return !c.Passed }); k >= 0 {
		return &checks[k]
	}
	return nil
}

// Conclude returns the verdict on some checks: Accepted, or else the status for a failure
// with the first one's reason and advice. It clears the advice of those that passed.
func Conclude(checks []Check, onFailure Status) (status Status, reason, advice string) {
	status = Accepted
	for i, c := range checks {
		if c.Passed {
			checks[i].Advice = ""
		} else if status == Accepted {
			status, reason, advice = onFailure, c.Detail, c.Advice
		}
	}
	return status, reason, advice
}

// Either words several remedies as a choice.
func Either(remedies ...string) string { return strings.Join(remedies, "; or ") }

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
