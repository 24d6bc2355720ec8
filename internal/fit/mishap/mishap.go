// Package mishap holds what else may have happened in a test, beside the plant's response: a trend, a load, a slow
// or slack actuator, a reading that is held. Each kind is one file behind one interface. A fit weighs them all
// under one likelihood, in which each pays for its numbers.
package mishap

import (
	"math"

	"alphapi/internal/kernel/phrase"
)

const (
	// numberPenalty is the log likelihood that each number of a mishap must gain. Chance gives that once in seventy.
	numberPenalty = 3
	// timePenalty is the like for a time, which picks the likeliest of some tens of places in the noise.
	timePenalty = 5
)

// Numbers are those of a mishap that a fit moves. They are in rows, and in each signal's spread.
type Numbers [2]float64

// Bound is the range of one of them, and the size below which it is nearly zero.
type Bound struct{ Unit, Low, High float64 }

// Kind is a way for a test to go wrong.
type Kind interface {
	// Guesses returns numbers to set out from, or none if the log cannot show this kind.
	Guesses(l *Log) []Numbers
	// Bounds has an element for each number that is used.
	Bounds(l *Log) []Bound
	// Penalty is the log likelihood that it must gain.
	Penalty(l *Log) float64
	// Act returns what the plant got for a control, which rested before at a value. Lag is the mean delay that this adds.
	Act(x Numbers, u []float64, before float64) []float64
	Lag(x Numbers, l *Log) float64
	// Terms returns what it may add to the output in a run, each with a weight that is fitted.
	Terms(x Numbers, run Run) [][]float64
	// Allows reports whether it is credible in a bump test, beside a plant with a dead time, when its terms span so much of the output.
	Allows(x Numbers, l *Log, delay, span float64) bool
	// Describe tells the user, from the weights of its terms.
	Describe(x Numbers, weights []float64, l *Log) Finding
}

// Kinds lists those that a fit may add to an explanation. The actuator's act in this order.
var Kinds = [...]Kind{Stepped{}, Unsettled{}, Trend{}, Settling{}, Wander{}, Sway{}, Load{}, Pulse{}, Shift{}, Timing{},
	Stiction{}, RateLimit{}, Backlash{}}

// Log is what a kind may know of the rows that are fitted.
type Log struct {
	// Output is that of the first run, and Rows counts those of all the Runs.
	Output     []float64
	Rows, Runs int
	// Graded is set if the control dwells between its extremes, and RateKnown if its rate limit was stated.
	Graded, RateKnown bool
	// Restless is set if an input does not show where it rested.
	Restless bool
	// Travel is the control's range, and Jump its largest change.
	Travel, Jump float64
	// Jumps has the rows, among all, at which it steps. It is empty if the rows are means of several.
	Jumps []int
	// Span is the output's range, and Gain the first path's once it is fitted. A step's weight is its size times that.
	Span, Gain float64
	// Bump is set for a test of so few moves that nothing in it is seen twice. Quiet counts its rows before the first.
	Bump  bool
	Quiet int
	// Onset is the row by which the output of a bump test has clearly left its course, and Departure how far it has then. Both are
	// zero if the rows before the step show no course.
	Onset     int
	Departure float64
	// Step is the seconds between rows. The units are the rig's in one of the rows'.
	Step, OutputUnit, ControlUnit float64
	// OutputName and ControlName are the user's.
	OutputName, ControlName string
}

// Run is one that a mishap adds terms to.
type Run struct {
	// First is the number of its first row among all, and Rows its length.
	First, Rows int
	// Jumps is as in the Log.
	Jumps []int
	// Steps returns each input's response to a step of 1 in the first row, and Modes a basis of all free responses.
	Steps, Modes func() [][]float64
}

// Finding is something beside the plant's response that a log shows.
type Finding struct {
	// Kind is trend, settling, start, wander, sway, load, pulse, shift, rate-limit, backlash, stiction, held, clipped, timing
	// or between-rows.
	Kind string `json:"kind"`
	// Text says it in the rig's units.
	Text string `json:"text"`
	// Size is in those units: for a rate limit, a second.
	Size float64 `json:"size"`
	// From and To are the seconds into the log at which it acted, if it did so at a time.
	From float64 `json:"from,omitempty"`
	To   float64 `json:"to,omitempty"`
	// Possible is set if the log is explained as well without it.
	Possible bool `json:"possible,omitempty"`
	// Unsure is set if some plausible explanation does without it. A design then allows for it, but does not report it.
	Unsure bool `json:"-"`
}

// The kinds of Finding that later stages act on.
const (
	RateLimitKind = "rate-limit"
	BacklashKind  = "backlash"
	StictionKind  = "stiction"
	ClippedKind   = "clipped"
)

// additive is a kind that leaves the control alone.
type additive struct{}

func (additive) Act(_ Numbers, u []float64, _ float64) []float64 { return u }

func (additive) Lag(Numbers, *Log) float64 { return 0 }

// mostHidden is the most that a drift may move the output in a bump test, against all that the log shows of it.
// More would have to cancel the response by chance.
const mostHidden = 2.5

func (additive) Allows(_ Numbers, l *Log, _, span float64) bool {
	// With no rows before the step, a drift could stand in for the response itself.
	if l.Quiet < fewestQuiet {
		return span <= l.Span/2
	}
	return span <= mostHidden*l.Span
}

// actuator is a kind that acts on the control alone.
type actuator struct{}

func (actuator) Terms(Numbers, Run) [][]float64 { return nil }

func (actuator) Lag(Numbers, *Log) float64 { return 0 }

func (actuator) Allows(Numbers, *Log, float64, float64) bool { return true }

func (actuator) acts() {}

// Acts reports whether a kind acts on the control.
func Acts(kind Kind) bool {
	_, acts := kind.(interface{ acts() })
	return acts
}

// way words the sign of a change.
func way(change float64) string {
	if change < 0 {
		return "down"
	}
	return "up"
}

// amount writes the size of a change, to two digits.
func amount(v float64) string {
	return phrase.Short(phrase.Rounded(math.Abs(v), 2))
}
