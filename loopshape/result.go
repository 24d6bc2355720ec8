package loopshape

import (
	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/mishap"
	"alphapi/internal/fit/process"
	"alphapi/internal/verdict"
)

// The parts of a result that are defined elsewhere.
type (
	// Status is the verdict on a design.
	Status = verdict.Status
	// Check is one test of a result.
	Check = verdict.Check
	// DataSummary describes the logs behind a result.
	DataSummary = verdict.DataSummary
	// Path describes how one control moves one output: its gain, lags and dead time.
	Path = process.Path
	// Ranges has those figures for the models that a log leaves plausible, each as a Range.
	Ranges = process.Ranges
	// Range is the least and the most of a figure.
	Range = process.Range
	// Resonance is a pair of complex poles in a Path.
	Resonance = process.Resonance
	// Prediction compares a logged output with the model's free runs.
	Prediction = process.Prediction
	// Stretch is one of those runs.
	Stretch = process.Stretch
	// Model is the plant that was designed for, in deviations and in the rig's units.
	Model = family.Model
	// Input is one column of a Model's B.
	Input = family.Input
	// Curve is a frequency response, with its phase in degrees.
	Curve = family.Curve
	// Fit describes the model of one logged output.
	Fit = process.Fit
	// Steps holds a loop's responses to steps in its loads and setpoints.
	Steps = closedloop.Steps
	// Response is one of those.
	Response = closedloop.Response
	// RanGains are those of the PID that ran in a log, each with its range.
	RanGains = process.Gains
	// Mishap is something that a log shows beside the plant's response: its Kind, its Size, and a Text for the user.
	Mishap = mishap.Finding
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

// The result, whose fields "go doc alphapi/internal/decide/tune" lists.
type (
	// Result is the outcome of a design: its Status, and then the Controller or the Reason and Advice.
	Result = tune.Result
	// Details is what only this kind of design has, such as the Model and the Program to install.
	Details = tune.Details
	// Record is one of the Controllers that were judged, with its Kind, Checks, worst Peak, Loop and Steps.
	Record = judge.Record
	Kind   = judge.Kind
	// Shaping has the level and the weights of a Record that is an H∞ design.
	Shaping = judge.Shaping
	// Design describes an accepted controller, and Weight one of its loop-shaping weights.
	Design = tune.Design
	Weight = tune.Weight
	// PI and PID are the best controllers of those structures.
	PI  = tune.PI
	PID = tune.PID
	// PIDLoop is one loop of a PID.
	PIDLoop = pid.Loop
	// Table describes the one that a model was fitted to, and OnPoints a Record's loop on its points.
	Table    = tune.Table
	OnPoints = judge.OnPoints
	// Weighted has a Record's γ, with S, KS and T against their bounds.
	Weighted = judge.Weighted
	// Cascade has the peaks and the load errors of a Record that is one.
	Cascade = judge.Cascade
	// Feedforward is a gain, a lead, a lag and a delay from a disturbance to the control.
	Feedforward = tune.Feedforward
	// Current describes the loop under the present tuning.
	Current = tune.Current
	// Schedule describes a loop that follows its plant's curves, and Point one place along its range.
	Schedule = tune.Schedule
	Point    = tune.Point
	// Setpoint describes the overshoot and the settling of a program's moves.
	Setpoint = steer.Figures
)
