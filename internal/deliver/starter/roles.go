package starter

import (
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
		`(?i)set[ _.]?(point|pt|val|temp)|target|soll|desired|reference|(^|[^a-z])(sp|sv|set|ref|r)\d?($|[^a-z])`,
	)
	measuredName = regexp.MustCompile(
		`^x\d|^[yT]([\d_A-Z]|$)|(?i)temp|level|flow|speed|` +
			`position|pressure|measure|feedback|sensor|actual|rpm|angle|(^|[^a-z])(pv|ph)\d?($|[^a-z])`)
	controlName = regexp.MustCompile(
		`^[uU]([\d_A-Z]|$)|^Q\d|(?i)command|cmd|control|force|torque|pwm|duty|heat|cool|chill|pump|valve|power|drive|relay|` +
			`(^|[^a-z])(cv|mv|op|co)($|[^a-z\d])`)
	likelyControl = regexp.MustCompile(`(?i)volt|fan|steam|fuel`)
	readingName   = regexp.MustCompile(`^[Aa]ct[_A-Z]`)
	coolerName    = regexp.MustCompile(`(?i)cool|chill|fridge`)
	flagName      = regexp.MustCompile(`(?i)mode|state|status|enable|flag|alarm|active|running|door`)
	loadName      = regexp.MustCompile(`^[wd]\d?$|(?i)disturb|ambient|outdoor`)
	modeName      = regexp.MustCompile(`(?i)(^|[^a-z])(mode|auto|manual)($|[^a-z])`)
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
		if varies && !s.Modes && (!s.Counts || ramp) && (s.Path == "" || s.Length == length) {
			signals = append(signals, s)
		}
	}
	return signals
}

// Roles is a guess at what a log's signals are.
type Roles struct {
	Control, Output logfile.Signal
	// Setpoint and Mode are nil if there is none.
	Setpoint, Mode *logfile.Signal
	// Second is another control of the same output, and Disturbance any other input that moves it. Either may be nil.
	Second, Disturbance *logfile.Signal
	Others              []logfile.Signal
	// MaySwap is set if only a guess tells the Control from the Disturbance. Chain is nil unless the log may be a cascade's.
	MaySwap bool
	Chain   *Chain
	// Twin is nil unless another signal moves just as the Control does.
	Twin *logfile.Signal
	// Inner has a cascade's inner loops, from the outside in. The Control is then that of the last.
	Inner []Level
	// Block is the kind that a firmware's log came from, with its FullPower, or is empty.
	Block     string
	FullPower float64
	// Heater is set if that is a printer's.
	Heater bool
}

// controlRank is higher for a likelier control, and lower for a likelier output.
func controlRank(s logfile.Signal) int {
	measured, control := measuredName.FindStringIndex(s.Name), controlName.FindStringIndex(s.Name)
	switch {
	case measured != nil && (control == nil || !tagEnd.MatchString(s.Name)):
		return -2
	case control != nil:
		return 2
	case likelyControl.MatchString(s.Name):
		return 1
	}
	return 0
}

// tagEnd matches the end of a control's name that starts with what it controls, as in flow.OP.
var tagEnd = regexp.MustCompile(`(?i)[^a-z](cv|mv|op|co|valve|pwm|duty|cmd|command)$`)

const (
	// A setpoint that has no name is within trackedShare of its output, and changes in under steadyShare of the rows, or ramps.
	steadyShare, trackedShare = 0.05, 0.25
	// A pair's score counts the share that the control explains of the output as much as driveWeight ranks of a name.
	// Following the setpoint counts trackWeight, and being a flag costs flagCost.
	driveWeight, trackWeight, flagCost = 4, 5, 1.5
	// clearLead is the score by which a pair must beat an earlier one with like names.
	clearLead = 1.4
	// mostRanked is the most signals that are tried in pairs.
	mostRanked = 12
	// mostCandidates is the most that are looked at, as the search for a setpoint tries them in threes.
	mostCandidates = 256
)

func same(a, b logfile.Signal) bool { return a.Position == b.Position && a.Path == b.Path }

func without(signals []logfile.Signal, taken logfile.Signal) []logfile.Signal {
	return slices.DeleteFunc(slices.Clone(signals), func(s logfile.Signal) bool { return same(s, taken) })
}

// findSetpoint returns the one among three signals or more, or nil. Of several, it is the one that moved.
func findSetpoint(signals []logfile.Signal) (found *logfile.Signal) {
	var best float64
	for _, s := range signals {
		others := without(signals, s)
		lively := slices.DeleteFunc(slices.Clone(others), noiseless)
		tracked := slices.ContainsFunc(lively, func(y logfile.Signal) bool { return controlRank(y) <= 0 && tracks(y, s) })
		var score float64
		switch {
		case len(others) < 2 || s.Low == 0 && s.High == 0:
		case setpointName.MatchString(s.Name) && !tagEnd.MatchString(s.Name):
			score = 2
		case slices.ContainsFunc(others, func(y logfile.Signal) bool { return commands(s, y, without(others, y)) }):
			score = 1
		case noiseless(s) && controlRank(s) <= 0 && !flagName.MatchString(s.Name) && len(lively) > 1 && tracked:
			score = 0.5
		case controlRank(s) == 0 && slices.ContainsFunc(lively, func(y logfile.Signal) bool { return trails(y, s) }):
			score = 0.25
		}
		if score > 0 && tracked {
			score += 0.5 + 0.25*float64(min(1, s.Changes))
		}
		if score > best {
			found, best = &s, score
		}
	}
	return found
}

// score is higher for a likelier pair of a control and its output.
func score(u, y logfile.Signal, setpoint *logfile.Signal) float64 {
	sum := float64(controlRank(u)-controlRank(y)) + driveWeight*(drive(u, y)-drive(y, u)/2)
	if setpoint != nil {
		sum += trackWeight * (max(0, 1-apart(y, *setpoint)/trackedShare/2) - max(0, 1-apart(u, *setpoint)/trackedShare/2)/2)
	} else if strings.Contains(strings.ToLower(u.Name), "input") {
		// Without a setpoint, it is the plant's and not a controller's.
		sum++
	}
	// A flag is zero while it is off, which a control need not be before its one step.
	for _, fault := range []bool{twoValued(u) && u.Low == 0, flagName.MatchString(u.Name), loadName.MatchString(u.Name),
		loadName.MatchString(y.Name), twoValued(y), twoValued(y),
		setpointName.MatchString(y.Name)} {
		if fault {
			sum -= flagCost
		}
	}
	if y.Changes == 0 {
		sum -= 100
	}
	if u.Changes == 0 {
		sum -= 2 * driveWeight
	}
	// A control that is stepped changes less often than what it moves.
	return sum + 0.5*math.Tanh(math.Log(float64(1+y.Changes)/float64(1+u.Changes)))
}

// Guess gives roles to a table's signals, by their names and by what drives what. It reports false if there are too few.
func Guess(c logfile.Contents) (r Roles, found bool) {
	if r, found = fromFirmware(c); found {
		return r, true
	}
	if r, found = fromTags(Whole(Loops(c))); found {
		return r, true
	}
	signals := candidates(c)
	signals = signals[:min(len(signals), mostCandidates)]
	if cascade, is := findCascade(signals); is {
		return cascade, true
	}
	if k := slices.IndexFunc(c.Signals, isMode); k >= 0 && len(without(signals, c.Signals[k])) > 1 {
		r.Mode, signals = &c.Signals[k], without(signals, c.Signals[k])
	}
	if len(signals) < 2 {
		return r, false
	}
	if r.Setpoint = findSetpoint(signals); r.Setpoint != nil {
		signals = without(signals, *r.Setpoint)
	}
	if rest := slices.DeleteFunc(slices.Clone(signals), unused); len(rest) > 1 {
		signals = rest
	}
	ranked := slices.Clone(signals)
	slices.SortStableFunc(ranked, func(a, b logfile.Signal) int { return named(b) - named(a) })
	ranked = ranked[:min(len(ranked), mostRanked)]
	best := math.Inf(-1)
	for _, u := range ranked {
		for _, y := range without(ranked, u) {
			// Among pairs that are named alike, the first is the usual one.
			lead := 1e-9
			if controlRank(u) > 0 && controlRank(u) == controlRank(r.Control) && controlRank(y) == controlRank(r.Output) {
				lead = clearLead
			}
			if own := score(u, y, r.Setpoint); own > best+lead || math.IsInf(best, -1) {
				r.Control, r.Output, best = u, y, own
			}
		}
	}
	r.Others = without(without(signals, r.Control), r.Output)
	r.findTwin()
	r.findSecond()
	r.findInput()
	r.findChain()
	if c.Firmware != "" {
		r.Block, r.FullPower = c.Firmware, map[bool]float64{true: 100, false: 1}[r.Control.High > 1]
	}
	return r, true
}

// unused reports whether a signal is a setpoint that stayed at zero.
func unused(s logfile.Signal) bool {
	return s.Low == 0 && s.High == 0 && setpointName.MatchString(s.Name)
}

// named is higher for a signal that moves, and whose name says what it is.
func named(s logfile.Signal) int { return 3*min(1, s.Changes) + max(controlRank(s), -controlRank(s)) }

func isMode(s logfile.Signal) bool {
	return s.Modes || modeName.MatchString(s.Name) && twoValued(s) && !s.Counts && controlRank(s) == 0
}

// findSecond keeps another control that moves. It holds the same output, unless it drives some other better.
func (r *Roles) findSecond() {
	for _, s := range r.Others {
		if controlRank(s) < 2 || s.Changes == 0 || flagName.MatchString(s.Name) || twins(s, r.Control) {
			continue
		}
		elsewhere := slices.ContainsFunc(r.Others, func(y logfile.Signal) bool {
			return controlRank(y) < 0 && drive(s, y) > drive(s, r.Output)
		})
		if coolerName.MatchString(s.Name) && !coolerName.MatchString(r.Control.Name) || !elsewhere && !twoValued(s) && !isFeedback(s) {
			r.Second = &s
		} else if elsewhere {
			r.Disturbance = &s
		} else {
			continue
		}
		r.Others = without(r.Others, s)
		return
	}
}

// isFeedback reports whether a signal changes in nearly every row, as a measured power or position does.
func isFeedback(s logfile.Signal) bool { return 10*s.Changes > 9*s.Length }
