package judge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"alphapi/block"
	"alphapi/filter"
	"alphapi/goal"
	"alphapi/internal/check/outputs/weighted"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/box"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Kind says what a controller is, and why it was judged.
type Kind string

// The kinds.
const (
	HInfinity Kind = "h-infinity"
	PID       Kind = "pid"
	PI        Kind = "pi"
	// Present is the tuning that is now in use.
	Present Kind = "present"
	// Scheduled follows a plant's curves. Fixed is the best that does not, and is safe over the whole range.
	Scheduled Kind = "scheduled"
	Fixed     Kind = "fixed"
)

// Record is one controller, with all that Judge found of it.
type Record struct {
	Kind Kind `json:"kind"`
	// Form is HInfinity, PID or PI, whatever the Kind.
	Form Kind `json:"form"`
	// Controller is the feedback, which for a scheduled one works between the curves. Gains has its loops, if it is a PID or a PI.
	Controller *sampled.Controller `json:"sampled_controller,omitempty"`
	Gains      []pid.Loop          `json:"pid,omitempty"`
	// Block has the settings of the user's block, if one was named. Variants are the feedbacks that it may have,
	// unless that is just the Controller.
	Block    *block.Settings    `json:"block,omitempty"`
	Variants []sampled.Matrices `json:"-"`
	// Numbers has a present tuning as the user's block shows it.
	Numbers map[string]float64 `json:"block_numbers,omitempty"`
	// Filters follow the PID that moves the control, and are part of the Controller. Unfiltered is the load error of the best
	// PID without them, over this one's. It is zero if none passed.
	Filters    []filter.Filter `json:"filters,omitempty"`
	Unfiltered float64         `json:"unfiltered_load_error_ratio,omitempty"`
	// Cascade is set for one that is stable. InManual has, for each of several PIDs side by side, the peak of the rest without it.
	Cascade  *Cascade  `json:"cascade,omitempty"`
	InManual []float64 `json:"peaks_in_manual,omitempty"`
	// OuterStep is a stable cascade's response to a step of 1 in its setpoint, through its blocks' laws and with no limits.
	OuterStep *closedloop.Response `json:"outer_step,omitempty"`
	// OnPoints is set if the plant is a table, and Weighted if there are weights. Both are nil unless the loop is stable.
	OnPoints *OnPoints `json:"on_measured_points,omitempty"`
	Weighted *Weighted `json:"weighted,omitempty"`
	// Shaping is set if its form is HInfinity.
	Shaping *Shaping `json:"loop_shaping,omitempty"`

	// Passed is set if all the Checks did.
	Passed   bool            `json:"passed"`
	Checks   []verdict.Check `json:"checks"`
	Warnings []string        `json:"warnings,omitempty"`
	// Failings says why it did not pass. If it is unstable on a model other than the nominal one, that is all that it says.
	Failings []string `json:"failings,omitempty"`
	// AsGood is set if it passed, and serves the goal within a tenth of the result's linear controller.
	// LoadErrorRatio is its load error over that one's, and is huge if it leaves a steady error. It is nil with the Peak.
	AsGood         bool     `json:"as_good,omitempty"`
	LoadErrorRatio *float64 `json:"load_error_ratio,omitempty"`
	// LimitedBy is set for the one that is delivered: it is the limit whose easing saved the most load error.
	LimitedBy shape.Obstacle `json:"limited_by,omitempty"`
	// Peak is the highest of S and T over the whole family. It is nil if the loop is unstable on any of it.
	Peak *float64 `json:"peak"`
	// Loop and Steps are for the nominal model, and are nil if the loop is unstable there.
	Loop  *sampled.Loop     `json:"loop,omitempty"`
	Steps *closedloop.Steps `json:"steps,omitempty"`
	// Box is set if the family has ranges of parameters, and Along if it has points along a range.
	Box   *box.Report `json:"uncertainty,omitempty"`
	Along []Local     `json:"along,omitempty"`
	// Trials has what a single PID did in time, through its block's law. Critical is the model on which one failed, if that is not the nominal.
	Trials   []goal.Outcome `json:"trials,omitempty"`
	Critical int            `json:"-"`
}

// Cascade has the figures of one.
type Cascade struct {
	// Peaks has the highest of S and T for each loop from the outside in, with those inside it closed and those outside in manual.
	// ControlPeak is the like at the control, with any number of them closed.
	Peaks       []float64 `json:"peaks"`
	ControlPeak float64   `json:"control_peak"`
	// LoadErrors has the output's IAE after a unit step load: at the control, and then on each inner signal from the inside out,
	// where its sensor does not see that. Loads has those responses. Each leaves out any error that remains.
	LoadErrors []float64             `json:"load_errors"`
	Loads      []closedloop.Response `json:"loads"`
	// Single has the like errors for the best single loop from the control to the output, or is nil if none was found.
	Single []float64 `json:"single_loop_load_errors,omitempty"`
}

// OnPoints describes a loop on the points of a table, with no model.
type OnPoints struct {
	// Peak is the highest of |S| and |T| as measured. Their scatter leaves the true one between Least and Most.
	Peak  float64 `json:"peak"`
	Least float64 `json:"least"`
	Most  float64 `json:"most"`
}

// Weighted describes a loop against its weights.
type Weighted struct {
	// Gamma is the peak of [W₁S; W₂KS; W₃T] on the nominal model, and Worst the highest on the plausible ones too.
	// Each is huge if the loop leaves a weight's integrator uncancelled.
	Gamma float64 `json:"gamma"`
	Worst float64 `json:"worst_gamma"`
	// Each curve has a value at each Frequency, in rad/s.
	Frequency []float64      `json:"frequency"`
	S         weighted.Curve `json:"S"`
	KS        weighted.Curve `json:"KS"`
	T         weighted.Curve `json:"T"`
}

// Shaping describes an H∞ design.
type Shaping struct {
	// Gamma is the level that the full-order controller meets on the weighted plant, and
	// Iterations counts the steps of α-policy iteration behind it.
	Gamma      float64 `json:"gamma"`
	Iterations int     `json:"iterations"`
	// FullOrder counts the controller's states before they were reduced.
	FullOrder int `json:"full_order"`
	// Weights has the loop-shaping weight W along each direction of the controls, the strongest first.
	Weights []Weight `json:"weights"`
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

// Local describes a loop at one point of a plant's range. Both figures are huge if it is unstable there.
type Local struct {
	Peak      float64 `json:"peak"`
	LoadError float64 `json:"load_error"`
}

// Failure returns the first check that failed, or nil.
func (r *Record) Failure() *verdict.Check { return verdict.Failed(r.Checks) }

// Check returns the check with a name, or nil.
func (r *Record) Check(name string) *verdict.Check {
	if k := slices.IndexFunc(r.Checks, func(c verdict.Check) bool { return c.Name == name }); k >= 0 {
		return &r.Checks[k]
	}
	return nil
}

// Trial returns the one of a kind, or nil.
func (r *Record) Trial(kind goal.Kind) *goal.Outcome {
	if k := slices.IndexFunc(r.Trials, func(o goal.Outcome) bool { return o.Kind == kind }); k >= 0 {
		return &r.Trials[k]
	}
	return nil
}

// PIDs returns its Gains, with the places of their signals.
func (r *Record) PIDs() (loops []shape.Element) {
	for _, l := range r.Gains {
		loops = append(loops, shape.Element{
			Output: slices.Index(r.Controller.Measured, l.Output), Control: slices.Index(r.Controller.Controls, l.Control),
			Gains: pid.Weighted(l.Tuning, &l.B)})
	}
	if loops != nil {
		loops[len(loops)-1].Filters = r.Filters
	}
	return loops
}

// LoadError returns the IAE after a unit step load on the nominal model. It is infinite if that could not be measured.
// For a cascade it is the geometric mean over its loads.
func (r *Record) LoadError() float64 {
	if r.Steps == nil {
		return math.Inf(1)
	}
	if r.Cascade != nil && r.Steps.LoadError < Unstable {
		return stat.GeometricMean(r.Cascade.LoadErrors, nil)
	}
	return r.Steps.LoadError
}

// Add appends a check, and its verdict.
func (r *Record) Add(c verdict.Check) {
	if c.Passed {
		c.Advice = ""
	}
	r.Checks, r.Passed = append(r.Checks, c), r.Passed && c.Passed
}
