package loopshape

import (
	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/fit/process"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Result is the outcome of a design. All its numbers are finite.
type Result struct {
	Status Status
	// Reason and Advice say why the result was not accepted, and what to try.
	Reason, Advice string
	// Controller and Loop are nil unless Status is Accepted. The controller reads each
	// output less its setpoint.
	Controller *sampled.Controller
	Loop       *sampled.Loop
	// OperatingPoint has every signal's steady value. It is nil for a model with none, and
	// for logs that were refused before a fit.
	OperatingPoint map[string]float64
	// Gamma is the level that the full-order controller meets on the weighted plant or, with weights, the sampled loop's.
	// Iterations counts the steps of α-policy iteration behind it. Both are zero if a PID is delivered.
	Gamma      float64
	Iterations int

	Checks []Check
	// Notes say how the logs were read, where that was not row for row.
	Warnings, Notes []string
	// Box is set for an accepted design over ranges of parameters.
	Box *Box
	// Data is set by Learn.
	Data *DataSummary
	Details
}

// The parts of a result that are defined elsewhere.
type (
	// Status is the verdict on a design.
	Status = verdict.Status
	// Range is the least and the most of a figure.
	Range = process.Range
	// Kind says what a Record is.
	Kind = judge.Kind
	// Obstacle is what limits a loop's speed.
	Obstacle = shape.Obstacle
)

// The verdicts.
const (
	Accepted     = verdict.Accepted     // every check passed
	NotConverged = verdict.NotConverged // α-policy iteration did not settle
	Rejected     = verdict.Rejected     // the log, or every controller that was found, failed a check
)

// The kinds of controller in a result's list.
const (
	HInfinityKind = judge.HInfinity
	PIDKind       = judge.PID
	PIKind        = judge.PI
	PresentKind   = judge.Present   // the tuning now in use
	ScheduledKind = judge.Scheduled // one that follows the plant's curves
	FixedKind     = judge.Fixed     // the best that does not
)

// What may limit a loop's speed.
const (
	Delay       = shape.Delay       // the dead time, the period or an inverse response
	Noise       = shape.Noise       // the limit on the noise gain
	Uncertainty = shape.Uncertainty // what the log leaves unknown
	Other       = shape.Other       // a goal, or another check
	ByWeights   = shape.Weights     // those of a mixed-sensitivity design
)

// exported returns a job's result as the API's.
func exported(r *tune.Result, err error) (*Result, error) { return (*Result)(r), err }
