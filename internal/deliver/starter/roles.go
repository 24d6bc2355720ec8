package starter

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"alphapi/internal/read/clock"
	"alphapi/logfile"
)

// The words by which signals are usually named. Input and output may each be either, as a
// controller's output is the plant's input.
var (
	setpointName = regexp.MustCompile(
		`(?i)set[ _.]?(point|pt|val|temp)|target|soll|desired|reference|(^|[^a-z])(sp|sv|ref|r)\d?($|[^a-z])`,
	)
	measuredName = regexp.MustCompile(
		`^[yT]([\d_A-Z]|$)|(?i)temp|level|speed|position|pressure|measure|sensor|actual|rpm|angle|(^|[^a-z])(pv|ph)\d?($|[^a-z])`)
	controlName = regexp.MustCompile(
		`^[uU]([\d_A-Z]|$)|^Q\d|(?i)command|cmd|control|force|torque|pwm|duty|heat|pump|valve|power|drive|relay|` +
			`(^|[^a-z])(cv|mv|op|co)($|[^a-z\d])`)
	likelyControl = regexp.MustCompile(`(?i)input|volt|fan`)
)

// candidates lists the signals that vary and could be read together, other than clocks and indices.
func candidates(c logfile.Contents) (signals []logfile.Signal) {
	var length int
	for _, s := range c.Signals {
		length = max(length, s.Length)
	}
	if c.Time >= 0 {
		length = c.Signals[c.Time].Length
	}
	for k, s := range c.Signals {
		// A ramp moves in even steps too.
		ramp := controlRank(s) != 0 && k != c.Time && !clock.Mentions(s.Heading) && !strings.Contains(strings.ToLower(s.Name), "count")
		varies := s.Low < s.High || setpointName.MatchString(s.Name) || controlName.MatchString(s.Name)
		if varies && (!s.Counts || ramp) && (s.Path == "" || s.Length == length) {
			signals = append(signals, s)
		}
	}
	return signals
}

// roles is a guess at what a log's signals are. Setpoint is nil if there is none.
type roles struct {
	control, output logfile.Signal
	setpoint        *logfile.Signal
	others          []logfile.Signal
}

// controlRank is higher for a likelier control, and lower for a likelier output.
func controlRank(s logfile.Signal) int {
	switch {
	case measuredName.MatchString(s.Name):
		return -2
	case controlName.MatchString(s.Name):
		return 2
	case likelyControl.MatchString(s.Name):
		return 1
	}
	return 0
}

// apart returns how far a signal's mean is from a setpoint's, against their ranges.
func apart(s, setpoint logfile.Signal) float64 {
	return math.Abs(s.Mean-setpoint.Mean) / max(s.High-s.Low, setpoint.High-setpoint.Low)
}

const (
	// A setpoint that has no name changes in under steadyShare of the rows, and its mean
	// is within trackedShare of its output's.
	steadyShare, trackedShare = 0.05, 0.25
)

// findSetpoint returns the index of the setpoint among three signals or more, or −1.
func findSetpoint(signals []logfile.Signal) int {
	if k := slices.IndexFunc(signals, func(s logfile.Signal) bool { return setpointName.MatchString(s.Name) }); k >= 0 {
		return k
	}
	steady := func(s logfile.Signal) bool { return float64(s.Changes) < steadyShare*float64(s.Length) }
	return slices.IndexFunc(signals, func(s logfile.Signal) bool {
		lively := slices.DeleteFunc(slices.Clone(signals), steady)
		return steady(s) && controlRank(s) == 0 && len(lively) > 1 &&
			slices.ContainsFunc(lively, func(y logfile.Signal) bool { return apart(y, s) < trackedShare })
	})
}

// guess gives roles to two signals or more. The output is the one that follows the setpoint,
// if there is one. The control has a control's name, or else changes least often.
func guess(signals []logfile.Signal) (r roles) {
	take := func(order func(a, b logfile.Signal) int) logfile.Signal {
		best := slices.MinFunc(signals, func(a, b logfile.Signal) int {
			return cmp.Or(cmp.Compare(min(b.Changes, 1), min(a.Changes, 1)), order(a, b))
		})
		signals = slices.DeleteFunc(signals, func(s logfile.Signal) bool { return s.Position == best.Position && s.Path == best.Path })
		return best
	}
	if k := findSetpoint(signals); k >= 0 && len(signals) > 2 {
		r.setpoint = new(signals[k])
		signals = slices.Delete(signals, k, k+1)
	}
	likelierOutput := func(a, b logfile.Signal) int {
		named := func(s logfile.Signal) int { return controlRank(s) / 2 }
		if r.setpoint != nil && named(a) == named(b) && named(a) == 0 {
			return cmp.Compare(apart(a, *r.setpoint), apart(b, *r.setpoint))
		}
		if controlRank(a) == controlRank(b) && controlRank(a) >= 0 && max(a.Changes, b.Changes) > 2*min(a.Changes, b.Changes) {
			return b.Changes - a.Changes
		}
		return controlRank(a) - controlRank(b)
	}
	likelierControl := func(a, b logfile.Signal) int {
		if controlRank(a) == controlRank(b) && controlRank(a) <= 0 {
			return a.Changes - b.Changes
		}
		return controlRank(b) - controlRank(a)
	}
	if r.setpoint != nil || slices.ContainsFunc(signals, func(s logfile.Signal) bool { return s.Changes == 0 }) {
		r.output, r.control = take(likelierOutput), take(likelierControl)
	} else {
		r.control, r.output = take(likelierControl), take(likelierOutput)
	}
	r.others = signals
	return r
}
