// Package checkup is for callers who ask how a running loop is doing, from a saved record of it alone.
// [Report] has its figures, and what is
// wrong with what to do about it. route.Check reads the logs and calls it.
package checkup

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/check/running"
	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/linalg"
	"alphapi/loopshape"
	"alphapi/sampled"
)

// Report is about one log of one loop. Figures are in the rig's units, and all are finite.
type Report struct {
	// Log names the file, and Read says what was read from it.
	Log     string `json:"log"`
	Read    string `json:"read"`
	Output  string `json:"output"`
	Control string `json:"control"`
	// Findings has what is wrong, the gravest first. It is empty if nothing was found.
	Findings []Finding `json:"findings"`
	// Unjudged says what the log could not show.
	Unjudged []string `json:"unjudged,omitempty"`
	// Controller has the gains that ran, and Ranges what the log leaves open of them. Both are nil unless it fixes them.
	Controller *loopshape.Tuning   `json:"controller"`
	Ranges     *loopshape.RanGains `json:"controller_ranges,omitempty"`
	// Valve is set if the log speaks for one that sticks, however weakly.
	Valve *ValveEvidence `json:"valve,omitempty"`
	Performance
	// DesignHolds says whether the plant in this log keeps a design's peak to within 15%. It is nil if the log cannot tell, or
	// no design was given. Design has the figures behind it.
	DesignHolds *bool   `json:"design_holds"`
	Design      *Design `json:"design,omitempty"`
	// Signals has the log, thinned for a plot.
	Signals Signals `json:"-"`
}

// ValveEvidence is the case for a valve that sticks.
type ValveEvidence struct {
	// Evidence is its gain in log likelihood over a sound one. Chance is the most that this loop gave, simulated with a sound one.
	Evidence float64 `json:"evidence"`
	Chance   float64 `json:"chance"`
	// The rest is the part of the log that shows it best, with where that valve would have been.
	Time     []float64 `json:"-"`
	Command  []float64 `json:"-"`
	Position []float64 `json:"-"`
}

// Performance is how a loop did while it was in control.
type Performance struct {
	// RMSError and MeanError are those of the setpoint less the output. With no setpoint, they are about the output's mean.
	RMSError  float64 `json:"rms_error"`
	MeanError float64 `json:"mean_absolute_error"`
	// Travel sums the control's changes in an hour.
	Travel float64 `json:"travel_per_hour"`
	// The shares of the whole log that were spent in manual and shut down, and that of the rest at a limit. Manual is nil with no mode.
	Manual   *float64 `json:"in_manual"`
	ShutDown float64  `json:"shut_down"`
	AtLimit  float64  `json:"at_limit"`
}

// Kind is one of finding.
type Kind string

// The kinds.
const (
	Sensor      Kind = "sensor"
	Stiction    Kind = "stiction" // or backlash
	Oscillation Kind = "oscillation"
	Saturation  Kind = "saturation"
	Offset      Kind = "offset"   // the output stays to one side of its setpoint
	Sluggish    Kind = "sluggish" // it does not settle at one setpoint before the next
	Manual      Kind = "manual"
	Changed     Kind = "design" // the plant no longer suits the design
)

// Cause is the likely one of an Oscillation, what is wrong with a Sensor, or a kind of Saturation.
type Cause string

// The causes.
const (
	Tuning  Cause = "tuning"
	Valve   Cause = "valve"
	Outside Cause = "outside"
	Unknown Cause = "unknown"

	Frozen     Cause = "frozen"
	Clipped    Cause = "clipped"
	Coarse     Cause = "coarse"
	Compressed Cause = "compressed"

	Pinned Cause = "pinned" // the control never leaves its limit again, and the setpoint is lost
)

// Finding is one thing that is wrong.
type Finding struct {
	Kind  Kind  `json:"kind"`
	Cause Cause `json:"cause,omitempty"`
	// Evidence says what the log shows, and Advice what to do.
	Evidence string `json:"evidence"`
	Advice   string `json:"advice"`
	// Size is a valve's band in the control's units, a swing, a step or an error in the output's, a share of the time, or a factor.
	Size float64 `json:"size"`
	// Period is an oscillation's, in seconds.
	Period float64 `json:"period,omitempty"`
}

// Loop names the signals of a record. Limit is the control's, or nil if it was not stated.
type Loop struct {
	Output, Control string
	Limit           *sampled.Limit
	// Fitted is set if the record has been fitted already. Ran then has any gains that were found.
	Fitted bool
	Ran    *loopshape.RanGains
}

// State is what a loop does in a Span.
type State = history.State

// examiner is one record under examination.
type examiner struct {
	*Report
	record *Record
	// spans are those in which the loop was in control.
	spans []history.Span
}

// Examine returns the report on a record. It ends early once ctx does.
func Examine(ctx context.Context, r *Record, l Loop) *Report {
	x := examiner{&Report{Output: l.Output, Control: l.Control, Findings: []Finding{}, Signals: thinned(r)}, r,
		r.In(history.InControl)}
	if x.Ranges = l.Ran; !l.Fitted {
		x.Ranges = running.FitGains(ctx, r)
	}
	x.Controller = running.Tuning(x.Ranges)
	ends := x.ends(l.Limit)
	x.measure(ends)
	sound, swing := x.sensor(), running.Oscillating(r, x.spans)
	var sticks bool
	if x.byHand() && !running.FedBack(r, x.spans) {
		text := "the valve, as the log shows no feedback"
		if r.Setpoint == nil {
			text += "; if a controller ran, name its setpoint"
		}
		x.Unjudged = append(x.Unjudged, text)
	} else {
		sticks = x.valve(ctx, sound, swing)
	}
	if swing != nil && (sticks || !x.drowned(swing)) {
		x.oscillation(swing, sticks, sound)
	}
	x.limits(ends)
	x.lags()
	x.manual()
	return x.Report
}

// handMoves is the most changes of the control in a test by hand.
const handMoves = 20

// byHand reports whether the log is of such a test: it has no PID, and either no setpoint or only a few steps of the control.
func (x examiner) byHand() bool {
	r, moves := x.record, 0
	for k := 1; k < len(r.Control) && moves <= handMoves; k++ {
		if r.Control[k] != r.Control[k-1] {
			moves++
		}
	}
	still := r.Setpoint != nil && moves > 0 && moves <= handMoves && floats.Min(r.Setpoint) == floats.Max(r.Setpoint)
	return x.Controller == nil && (r.Setpoint == nil || still)
}

// shortestStay is the fewest rows at its highest or lowest value that show a control's limit, where none is stated.
const shortestStay = 5

// ends are where a control counts as at a limit, once it has stayed there for so many rows.
type ends struct {
	low, high float64
	stay      int
}

func (e ends) free(control float64) bool { return control > e.low && control < e.high }

// ends returns those of a limit or, if that is nil, those that the record shows.
func (x examiner) ends(limit *sampled.Limit) ends {
	if limit != nil {
		slack := 1e-3 * (limit.High - limit.Low)
		return ends{limit.Low + slack, limit.High - slack, 1}
	}
	low, high := floats.Min(x.record.Control), floats.Max(x.record.Control)
	// The levels of a test by hand are no limits. Nor is that of a control which never moves, unless it is an end of the usual
	// range, and the error is one that a controller would answer.
	if x.byHand() || low == high && (low != 0 && low != 100 || running.Offset(x.record, x.spans) == 0) {
		low, high = math.Inf(-1), math.Inf(1)
	}
	return ends{low, high, shortestStay}
}

// measure sets the Performance.
func (x examiner) measure(ends ends) {
	r, all := x.record, float64(history.Count(x.record.Spans))
	x.ShutDown = float64(history.Count(r.In(history.ShutDown))) / all
	if r.Mode != nil {
		x.Manual = new(float64(history.Count(r.In(history.InManual))) / all)
	}
	rows := float64(history.Count(x.spans))
	if rows == 0 {
		return
	}
	var setpoint float64
	for _, s := range x.spans {
		setpoint += floats.Sum(r.Output[s.From:s.To]) / rows
	}
	for _, s := range x.spans {
		var stayed int
		for k := s.From; k < s.To; k++ {
			if r.Setpoint != nil {
				setpoint = r.Setpoint[k]
			}
			e := setpoint - r.Output[k]
			x.RMSError, x.MeanError = x.RMSError+e*e/rows, x.MeanError+math.Abs(e)/rows
			x.Travel += math.Abs(r.Control[k] - r.Control[max(k-1, s.From)])
			if stayed++; ends.free(r.Control[k]) {
				stayed = 0
			}
			if stayed == ends.stay {
				x.AtLimit += float64(stayed) / rows
			} else if stayed > ends.stay {
				x.AtLimit += 1 / rows
			}
		}
	}
	x.RMSError, x.Travel = math.Sqrt(x.RMSError), linalg.Ratio(3600*x.Travel, rows*r.Step)
}
