package checkup

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/check/running"
	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/phrase"
)

// away says where an offset leaves the output.
func (x examiner) away(offset float64) string {
	side := "below"
	if offset < 0 {
		side = "above"
	}
	return fmt.Sprintf("%s stays about %s %s its setpoint", x.Output, phrase.Short(math.Abs(offset)), side)
}

// lastStay returns the rows in control since the control last moved.
func (x examiner) lastStay() []history.Span {
	if len(x.spans) == 0 {
		return nil
	}
	u, from := x.record.Control, x.spans[len(x.spans)-1].To-1
	for from > 0 && u[from-1] == u[from] {
		from--
	}
	return running.Without(x.spans, []history.Span{{To: from}})
}

// pinned finds a loop whose control went to a limit for good, with the output away from its setpoint. It reports whether it did.
// A log cannot tell the causes apart, as a controller of either action goes to the limit that it takes to be right.
func (x examiner) pinned(ends ends) bool {
	stay := x.lastStay()
	offset := running.Offset(x.record, stay)
	blind := slices.ContainsFunc(x.Findings, func(f Finding) bool { return f.Cause == Frozen })
	if offset == 0 || blind || float64(history.Count(stay)) <= longAtLimit*float64(history.Count(x.spans)) {
		return false
	}
	u := x.record.Control[stay[0].From]
	if ends.free(u) {
		return false
	}
	x.find(Finding{Kind: Saturation, Cause: Pinned, Size: x.AtLimit,
		Evidence: fmt.Sprintf("%s is at a limit for %.0f%% of the time; it stands at %.6g for the last %s, while %s",
			x.Control, 100*x.AtLimit, u, x.lasting(stay), x.away(offset)),
		Advice: "unless it is meant to rest there, check that the controller's action is not the wrong way round, and that " +
			"the actuator works and is large enough; no tuning acts while it is there"})
	return true
}

// lags finds a loop that does not hold or reach its setpoint, for no reason that was found before.
func (x examiner) lags() {
	r := x.record
	explains := func(f Finding) bool { return f.Kind != Oscillation && f.Cause != Compressed }
	if x.byHand() || slices.ContainsFunc(x.Findings, explains) {
		return
	}
	low, high := floats.Min(r.Control), floats.Max(r.Control)
	if offset := running.Offset(r, x.spans); offset != 0 {
		advice := "give it integral action, or more of that, unless the offset is meant; if it has enough, check that it uses " +
			"the setpoint that was logged"
		if x.Travel == 0 {
			advice = "find out why " + x.Control + " never moves: it may be at a limit, in manual or overridden"
		}
		x.find(Finding{Kind: Offset, Size: math.Abs(offset), Evidence: x.away(offset) + " throughout", Advice: advice})
	} else if s := running.FallsShort(r, x.spans, low, high); s != nil && len(x.Findings) == 0 && x.hadTime(s.Hold) {
		x.find(Finding{Kind: Sluggish, Size: s.Left,
			Evidence: fmt.Sprintf("%s does not settle at its setpoints: after steps of about %s, held for %s, it is still about %s off",
				x.Output, phrase.Short(s.Step), phrase.Duration(s.Hold), phrase.Short(s.Left)),
			Advice: "if it should follow such steps, retune it: log a step in manual, and run alphapi learn"})
	}
}

// settlingIntegrals is the number of integral times in which a well-tuned loop has long settled.
const settlingIntegrals = 5

// hadTime reports whether the gains that ran show that so many seconds should do. If not, the plant may be what is slow.
func (x examiner) hadTime(seconds float64) bool {
	g := x.Controller
	return g != nil && seconds*math.Abs(g.Ki) > settlingIntegrals*math.Abs(g.Kp)
}

// movedInManual reports whether the control was moved in manual.
func (x examiner) movedInManual() bool {
	return slices.ContainsFunc(x.record.In(history.InManual), func(s history.Span) bool {
		return floats.Min(x.record.Control[s.From:s.To]) < floats.Max(x.record.Control[s.From:s.To])
	})
}
