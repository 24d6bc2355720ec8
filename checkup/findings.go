package checkup

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/check/running"
	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/phrase"
)

const (
	// longAtLimit and longInManual are the shares of the time from which a loop is no longer doing its job.
	longAtLimit, longInManual = 0.2, 0.5
	// steadySwing is the unsteadiness below which an oscillation keeps time as no loop under noise does, and unsteadySwing that
	// above which nothing outside is needed to explain it. Between them the log cannot tell.
	steadySwing, unsteadySwing = 0.25, 0.35
	// cycleAtLimit is the share of the time at its ends from which a control's limits are what bounds a swing.
	cycleAtLimit = 0.1
	// fewestJudged is the fewest cycles that show whether a swing is steady.
	fewestJudged = 8
)

func (x examiner) find(f Finding) { x.Findings = append(x.Findings, f) }

func (x examiner) lasting(spans []history.Span) string {
	return phrase.Duration(float64(history.Count(spans)) * x.record.Step)
}

// sensor finds its faults. It returns the spans in control whose readings can be trusted in detail.
func (x examiner) sensor() (sound []history.Span) {
	r := x.record
	s, y := running.CheckSensor(r, running.Without(r.Spans, r.In(history.ShutDown))), x.Output
	if s.Frozen != nil {
		first := s.Frozen[0].From
		x.find(Finding{Kind: Sensor, Cause: Frozen, Size: float64(history.Count(s.Frozen)) / float64(len(r.Time)),
			Evidence: fmt.Sprintf("%s is frozen for %s, first at %.6g after %s", y, x.lasting(s.Frozen), r.Output[first],
				phrase.Duration(r.Time[first])),
			Advice: "check the sensor and its link; the controller is blind meanwhile, and no tuning helps"})
	}
	if s.Clipped != nil {
		x.find(Finding{Kind: Sensor, Cause: Clipped, Size: float64(history.Count(s.Clipped)) / float64(len(r.Time)),
			Evidence: fmt.Sprintf("%s is clipped at %.6g for %s", y, r.Output[s.Clipped[0].From], x.lasting(s.Clipped)),
			Advice:   "widen the sensor's range, or move the setpoint away from its end"})
	}
	switch {
	case s.Resolution > 0:
		x.find(Finding{Kind: Sensor, Cause: Coarse, Size: s.Resolution,
			Evidence: fmt.Sprintf("%s moves in steps of %s, which is more than its usual error", y, phrase.Short(s.Resolution)),
			Advice:   "log it with more digits, or use a finer sensor; the loop cannot hold it closer than that"})
	case s.Compression > 0:
		x.find(Finding{Kind: Sensor, Cause: Compressed, Size: s.Compression,
			Evidence: fmt.Sprintf("the record is compressed: only one reading of %s in %.0f was stored", y, s.Compression),
			Advice:   "export it uncompressed, or narrow the historian's dead band; a sticking valve cannot be seen in it"})
	default:
		return running.Without(x.spans, s.Frozen, s.Clipped)
	}
	return nil
}

// valve finds one that sticks, and reports whether it did.
func (x examiner) valve(ctx context.Context, sound []history.Span, swing *running.Oscillation) bool {
	v := running.Stiction(ctx, x.record, sound, x.Controller, swing)
	switch {
	case v == nil:
		x.Unjudged = append(x.Unjudged, "the valve: that takes some hundred sound readings with the loop in control")
		return false
	case !v.Doubtful():
		return false
	}
	x.Valve = &ValveEvidence{Evidence: v.Evidence, Chance: v.Chance, Time: v.Time, Command: v.Command, Position: v.Position}
	test := fmt.Sprintf("take two minutes in manual, or longer for a slow loop: step %s by %.2g twice up and twice down, and if %s "+
		"moves at each step, and by as much, the valve is sound", x.Control, v.Band*2/3, x.Output)
	if !v.Sticks() || swing == nil && running.AnswersAsSound(ctx, x.record) {
		x.Unjudged = append(x.Unjudged, "the valve, as a sound one could have left this log too: "+test)
		return false
	}
	x.find(Finding{Kind: Stiction, Size: v.Band,
		Evidence: fmt.Sprintf("the valve sticks or has backlash: %s must turn back by about %.2g before it moves", x.Control, v.Band),
		Advice:   "have the valve and its positioner serviced; tuning will not cure this; to be sure first, " + test})
	return true
}

// drowned reports whether a swing is under half the usual change from one reading to the next, which is about the sensor's noise.
// It does no harm, and the means of many rows may show one by chance.
func (x examiner) drowned(o *running.Oscillation) bool {
	y := x.record.Output
	return o.Size < history.Quantile(0.5, 1, len(y), func(k int) float64 { return math.Abs(y[k] - y[k-1]) })/2
}

// oscillation gives one its likely cause. A linear loop cannot keep up a steady swing by itself: its own is stirred by noise,
// dies away, or grows until the control meets its limits.
func (x examiner) oscillation(o *running.Oscillation, sticks bool, sound []history.Span) {
	r := x.record
	f := Finding{Kind: Oscillation, Size: o.Size, Period: o.Period, Cause: Outside,
		Advice: "look for what else cycles with that period, such as another loop"}
	why, rows := "", o.Period/r.Step
	switch {
	case sticks:
		f.Cause, why, f.Advice = Valve, "the valve is the likely cause", "mend the valve before any tuning"
	case r.Setpoint != nil && running.Persists(r.Setpoint, x.spans, rows, o.Size):
		why, f.Advice = "its setpoint swings too, so the cause is outside this loop", "check the loop that gives it its setpoint"
	case running.Persists(r.Output, r.In(history.InManual), rows, o.Size):
		why = "it goes on in manual, so the cause is outside this loop"
	case o.Clipped > cycleAtLimit && sound != nil:
		f.Cause, why = Tuning, "it drives "+x.Control+" to its limits, so the tuning is the likely cause"
	case sound == nil || x.byHand() || x.Valve != nil && o.Unsteadiness <= steadySwing ||
		o.Cycles < fewestJudged || o.Unsteadiness > steadySwing && o.Unsteadiness < unsteadySwing:
		f.Cause, why = Unknown, "the log cannot tell whether the tuning, the valve or something outside is the cause"
		f.Advice = "put the loop in manual for " + phrase.Duration(4*o.Period) + "; if the swing goes on, its cause is outside"
	case o.Unsteadiness <= steadySwing:
		why = "it keeps its size and its time, so something outside the loop is the likely cause"
	default:
		f.Cause, why = Tuning, "it comes and goes as a loop with little margin rings, so the tuning is the likely cause"
	}
	if f.Cause == Tuning {
		f.Advice = "retune it with alphapi learn, from a record that has a step in manual or two in the setpoint"
	}
	f.Evidence = fmt.Sprintf("%s swings by about ±%.2g every %s; %s", x.Output, o.Size, phrase.Duration(o.Period), why)
	x.find(f)
}

// limits finds a loop that is seldom free to act.
func (x examiner) limits(ends ends) {
	if x.AtLimit > longAtLimit && !x.pinned(ends) {
		advice := "check that the actuator is large enough for the setpoint and the load; no tuning acts while it is there"
		if x.Controller == nil && x.Travel > 0 {
			advice = "if this was a relay test or on-off control, alphapi learn can tune a PID from it; if not, " + advice
		}
		x.find(Finding{Kind: Saturation, Size: x.AtLimit, Advice: advice,
			Evidence: fmt.Sprintf("%s is at a limit for %.0f%% of the time", x.Control, 100*x.AtLimit)})
	}
}

// manual finds a loop that is seldom in control.
func (x examiner) manual() {
	advice := "find out why; to tune it, step " + x.Control + " up and down while it is there"
	unexplained := x.Manual == nil && x.record.Setpoint != nil && len(x.Findings) == 0 && x.RMSError > 0
	if unexplained && floats.Min(x.record.Control) == floats.Max(x.record.Control) {
		x.find(Finding{Kind: Manual, Size: 1, Advice: advice,
			Evidence: x.Control + " never moves, so the loop seems to be in manual"})
	}
	if x.Manual == nil || *x.Manual <= longInManual {
		return
	}
	if x.movedInManual() {
		advice = "find out why; alphapi learn may tune it from the moves that were made"
	}
	x.find(Finding{Kind: Manual, Size: *x.Manual, Advice: advice,
		Evidence: fmt.Sprintf("the loop is in manual for %.0f%% of the time", 100**x.Manual)})
}
