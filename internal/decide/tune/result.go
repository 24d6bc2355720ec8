package tune

import (
	"cmp"
	"slices"

	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/leadlag"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/box"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Result is the outcome of a design. loopshape.Result has the same fields, and says what they mean.
type Result struct {
	Status          verdict.Status
	Reason, Advice  string
	Controller      *sampled.Controller
	Loop            *sampled.Loop
	OperatingPoint  map[string]float64
	Gamma           float64
	Iterations      int
	Checks          []verdict.Check
	Warnings, Notes []string
	Box             *box.Report
	Data            *verdict.DataSummary
	Details
}

// Details is what only this kind of design has.
type Details struct {
	// Model is nil if the logs were refused before a fit.
	Model *family.Model `json:"model,omitempty"`
	// Controllers has every one that passed, and the present tuning. Delivered is the kind of the one to install.
	// Both are empty unless the result was accepted. The fields about controllers below are views of these.
	Controllers []*judge.Record `json:"controllers,omitempty"`
	Delivered   judge.Kind      `json:"delivered,omitempty"`
	// Design is nil unless the result was accepted.
	Design *Design `json:"design,omitempty"`
	// PI is the best PI controller within the same limits. It is set for an accepted single
	// loop with integral action, if there is one.
	PI *PI `json:"pi,omitempty"`
	// Program is the whole update to install, and Setpoint describes its moves. Both are nil unless the
	// result was accepted, and Setpoint also if the moves take too many periods to follow.
	Program  *sampled.Program `json:"program,omitempty"`
	Setpoint *steer.Figures   `json:"setpoint,omitempty"`
	// PID is the best PID within the same limits, if one was found. With a PID structure it is the delivered one.
	PID *PID `json:"best_pid,omitempty"`
	// Current compares the present tuning, if one was given. A result file has it at the top level.
	Current *Current `json:"-"`
	// Standing is the present tuning as it was judged, if the design was refused after a search. It is not saved.
	Standing *judge.Record `json:"-"`
	// Schedule is set if the plant is curved. The Program then follows its curves, and the Checks and the Loop
	// are its own. The result's Controller, Design, PI and PID are fixed, and safe over the whole range.
	Schedule *Schedule `json:"schedule,omitempty"`
	// Exported is what the Program does with the goal, if one was given. The delivered record's Trials have what its gains do.
	Exported *goal.Outcome `json:"exported_goal,omitempty"`
	// Feedforward has a lead and a lag for each disturbance that a single loop reads, to go with the best PID.
	Feedforward []leadlag.Feedforward `json:"feedforward,omitempty"`
	// RelativeGains is the relative gain array (RGA) at rest, with a row for each of several outputs. It may be nil.
	RelativeGains [][]float64 `json:"relative_gains,omitempty"`
	// Table is set if the plant was one.
	Table *Table `json:"table,omitempty"`
	// Mishaps has what the log shows beside the plant's response.
	Mishaps []mishap.Finding `json:"mishaps,omitempty"`
	// NextTest says what to record that would help most. It is set if a log was fitted.
	NextTest string `json:"next_test,omitempty"`
	// LeastPeak is a peak that was tried and passes, if the one asked for cannot be met.
	// LeastNoiseGain is the like for the noise gain.
	LeastPeak      float64 `json:"least_peak,omitempty"`
	LeastNoiseGain float64 `json:"least_noise_gain,omitempty"`
	// LeastRange is the like for the range of a block such as Marlin's.
	LeastRange float64 `json:"least_range,omitempty"`
	// NearestGoal is one that can be met, if the one asked for cannot.
	NearestGoal *goal.Goal `json:"nearest_goal,omitempty"`
}

// Design describes an accepted controller.
type Design struct {
	// Weights has the weight W along each direction of the controls, the strongest first.
	Weights []judge.Weight `json:"weights"`
	// FullOrder counts the controller's states before they were reduced.
	FullOrder int `json:"full_order"`
	// LimitedBy is the limit whose easing saved the most load error, when that was tried.
	LimitedBy shape.Obstacle `json:"limited_by"`
	closedloop.Steps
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
	closedloop.Steps
}

// PID is a PID controller for each output.
type PID struct {
	Loops []pid.Loop `json:"loops"`
	// AsGood is set if its load error is within a tenth of the H∞ controller's, and Delivered if it is the result's Controller.
	AsGood    bool `json:"as_good"`
	Delivered bool `json:"delivered"`
	closedloop.Steps
}

// Current describes the present tuning's loop.
type Current struct {
	// Stable is set if it is so on the whole family.
	Stable bool `json:"stable"`
	// Peak is the highest of S and T there, and LoadErrorRatio its load error over that of the result's Controller. That is huge
	// if it leaves a steady error and the other does not. Both are nil if it is unstable.
	Peak           *float64 `json:"peak"`
	LoadErrorRatio *float64 `json:"load_error_ratio"`
	// AsGood is set if it passes every check, and that ratio, or the like for the goal, is at most 1.1.
	AsGood bool `json:"as_good"`
	// Load is its response to a step load, if it is stable on the nominal model.
	Load *closedloop.Response `json:"load,omitempty"`
}

// Schedule describes a loop that follows its plant's curves.
type Schedule struct {
	// Points run along the range that was checked.
	Points []Point `json:"points"`
	// Model is the plant between its curves, and Loop the loop on that.
	Model *family.Model `json:"model"`
	Loop  *sampled.Loop `json:"loop"`
}

// Point is one at which a curved plant rests.
type Point struct {
	Control float64 `json:"control"`
	Output  float64 `json:"output"`
	// Gain and Lag are the plant's there. That is its slowest time constant.
	Gain float64 `json:"gain"`
	Lag  float64 `json:"lag"`
	// Peak and LoadError are the scheduled loop's, and FixedLoadError is the fixed controller's.
	Peak           float64 `json:"peak"`
	LoadError      float64 `json:"load_error"`
	FixedLoadError float64 `json:"fixed_load_error"`
	// PID has the best gains there, if any were found.
	PID *pid.Tuning `json:"pid,omitempty"`
}

// Controller returns the record of a kind, or nil.
func (d *Details) Controller(kind judge.Kind) *judge.Record {
	if k := slices.IndexFunc(d.Controllers, func(r *judge.Record) bool { return r.Kind == kind }); k >= 0 {
		return d.Controllers[k]
	}
	return nil
}

// Linear returns the record of the result's linear controller: the delivered one or, beside a scheduled one, the fixed.
func (d *Details) Linear() *judge.Record {
	return cmp.Or(d.Controller(judge.Fixed), d.Controller(d.Delivered))
}

// BestPID returns the record of the linear controller if that is a PID or a PI, and else of the best of those. It may be nil.
func (d *Details) BestPID() *judge.Record {
	if linear := d.Linear(); linear != nil && linear.Gains != nil {
		return linear
	}
	var best *judge.Record
	for _, r := range d.Controllers {
		designed := r.Kind != judge.Present && r.Kind != judge.Scheduled
		if designed && r.Gains != nil && (best == nil || r.LoadError() < worthTerm*best.LoadError()) {
			best = r
		}
	}
	return best
}
