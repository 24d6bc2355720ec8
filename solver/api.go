package solver

import (
	"alphapi/internal/check/state/uncertain"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/design/state/solution"
	"alphapi/internal/kernel/box"
	"alphapi/internal/verdict"
)

// NewController pairs a problem's bases with weights of matching size.
func NewController(p Problem, w Weights) (*Controller, error) {
	g, err := game.New(p)
	if err != nil {
		return nil, err
	}
	if err := g.ValidateWeights(w); err != nil {
		return nil, err
	}
	return game.NewController(g, w), nil
}

// What to design.
type (
	// BetweenRows says what a log's inputs do from one row to the next.
	BetweenRows = game.BetweenRows
	// Method is a variant of α-policy iteration.
	Method = solution.Method
	// Start names the weights from which an iteration sets out.
	Start = solution.Start
)

// What a design gives.
type (
	// Status is the verdict on a design.
	Status = verdict.Status
	// Bound names what ends a checked set.
	Bound = solution.Bound
)

// ErrTooLittleData is wrapped by the error for logs with too few intervals.
var ErrTooLittleData = verdict.ErrTooLittleData

// Limits on the size of a problem.
const (
	MaxStates = game.MaxStates
	// MaxLinearStates takes the place of MaxStates when Solve is given a linear
	// plant and a quadratic cost, with the default bases and method.
	MaxLinearStates = game.MaxLinearStates
	// MaxInputs is for controls, and again for disturbances.
	MaxInputs = game.MaxInputs
	// MaxLinearInputs takes its place where MaxLinearStates applies.
	MaxLinearInputs = game.MaxLinearInputs
	// MaxIntegrals is the limit on the quantities kept for each interval of a log.
	MaxIntegrals = iterate.MaxIntegrals
)

// The verdicts.
const (
	Accepted     = verdict.Accepted     // every check passed
	Infeasible   = verdict.Infeasible   // the linear model has no solution at this γ
	NotConverged = verdict.NotConverged // the iteration did not settle
	Rejected     = verdict.Rejected     // a check failed
)

// The variants. Learn has the first two, and Solve the other two.
const (
	OffPolicy   = solution.OffPolicy   // on the log itself
	FittedModel = solution.FittedModel // ModelBased on a model fitted to the log
	ModelBased  = solution.ModelBased
	OnPolicy    = solution.OnPolicy
)

// The starts. The last two appear in results only.
const (
	StartAuto     = solution.StartAuto     // tries each that applies
	StartZero     = solution.StartZero     // all weights zero
	StartRiccati  = solution.StartRiccati  // the solution for the linear model
	StartHighGain = solution.StartHighGain // four times that
	StartInitial  = solution.StartInitial  // Settings.Initial
)

// The ways between rows.
const (
	Hold   = game.Hold   // a row's inputs last until the next row
	Linear = game.Linear // they are samples of a smooth signal
)

// What ends a checked set.
const (
	BoundInequality = solution.BoundInequality // the dissipation inequality fails
	BoundRegion     = solution.BoundRegion     // the edge of the model's region
	BoundLog        = solution.BoundLog        // the edge of the states that the logs visited
	BoundLimits     = solution.BoundLimits     // a control reaches its limit
	BoundMirrored   = solution.BoundMirrored   // either edge, with its mirror image
)

// The types for a plant whose parameters are uncertain.
type (
	// Plants has their Ranges, and At, which returns the plant for a value of each.
	Plants = uncertain.Plants
	// Ranges has a Range for each parameter: its Name, Low and High.
	Ranges = box.Box
)
