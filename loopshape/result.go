package loopshape

import (
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/process"
	"alphapi/internal/verdict"
	"alphapi/sampled"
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
	// Obstacle is what limits a loop's speed.
	Obstacle = shape.Obstacle
)

// The verdicts.
const (
	Accepted     = verdict.Accepted     // every check passed
	NotConverged = verdict.NotConverged // α-policy iteration did not settle
	Rejected     = verdict.Rejected     // the log, or every controller that was found, failed a check
)

// What may limit a loop's speed.
const (
	Delay       = shape.Delay       // the dead time, the period or an inverse response
	Noise       = shape.Noise       // the limit on the noise gain
	Uncertainty = shape.Uncertainty // what the log leaves unknown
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
	// Gamma is the level that the full-order controller meets on the weighted plant, and
	// Iterations counts the steps of α-policy iteration behind it.
	Gamma      float64
	Iterations int

	Checks []Check
	// Notes say how the logs were read, where that was not row for row.
	Warnings, Notes []string
	// Data is set by Learn.
	Data *DataSummary
	Details
}

// Details is what only this kind of design has.
type Details struct {
	// Model is nil if the logs were refused before a fit.
	Model *Model `json:"model,omitempty"`
	// Design is nil unless the result was accepted.
	Design *Design `json:"design,omitempty"`
	// PI is the best PI controller within the same limits. It is set for an accepted single
	// loop with integral action, if there is one.
	PI *PI `json:"pi,omitempty"`
	// NextTest says what to record that would help most. It is set if a log was fitted.
	NextTest string `json:"next_test,omitempty"`
	// LeastPeak is a peak that was tried and passes, if the one asked for cannot be met.
	// LeastNoiseGain is the like for the noise gain.
	LeastPeak      float64 `json:"least_peak,omitempty"`
	LeastNoiseGain float64 `json:"least_noise_gain,omitempty"`
}

// Design describes an accepted controller.
type Design struct {
	// Weights has the weight W along each direction of the controls, the strongest first.
	Weights []Weight `json:"weights"`
	// FullOrder counts the controller's states before they were reduced.
	FullOrder int `json:"full_order"`
	// LimitedBy is the limit whose easing saved the most load error, when that was tried.
	LimitedBy Obstacle `json:"limited_by"`
	Steps
}

// Weight is Gain·(1 + Integral/s)·N/D under Tustin's rule, in scaled units, where
// N = 1 + 2·LeadDamping·s/Lead + (s/Lead)², and D is the like with Lag. The corners are in rad/s.
type Weight struct {
	Gain        float64 `json:"gain"`
	Integral    float64 `json:"integral"`
	Lead        float64 `json:"lead"`
	LeadDamping float64 `json:"lead_damping"`
	Lag         float64 `json:"lag"`
	LagDamping  float64 `json:"lag_damping"`
}

// PI is u = u₀ + Gain·(e + ∫e/IntegralTime), where e is the setpoint less the output and
// the integral is by the trapezoid rule.
type PI struct {
	Gain         float64 `json:"gain"`
	IntegralTime float64 `json:"integral_time"`
	// AsGood is set if its load error is within a tenth of the H∞ controller's, and
	// Delivered if it is the lower, so that the PI is the result's Controller.
	AsGood    bool `json:"as_good"`
	Delivered bool `json:"delivered"`
	Steps
}
