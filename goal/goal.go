// Package goal is for callers who tune a single loop for something other than the least load error. It holds each such goal,
// and its figures in its own terms.
package goal

import (
	"math"
	"slices"

	"alphapi/internal/verdict"
)

// Goal is one aim. Set the fields of one kind only. The zero value is the least error after a step load.
// Values are in the rig's units, and times in seconds.
type Goal struct {
	// Move has the output at rest and its new setpoint. The goal is the least load error with which that move
	// settles, and passes its setpoint by at most Overshoot, unless that is nil.
	Move      []float64 `json:"move,omitempty"`
	Overshoot *float64  `json:"overshoot,omitempty"`
	// Settle is the error within which a move or a warm-up has settled. It goes with any kind. Zero means SettledShare of the move.
	Settle float64 `json:"settle,omitempty"`
	// Profile has points of time and setpoint. The goal is the least RMS error along straight lines through them, from rest at the first.
	Profile [][2]float64 `json:"profile,omitempty"`
	// The goal is the least movement of the control that keeps the output within ±Band, after a step of Load at the control.
	Load float64 `json:"load,omitempty"`
	Band float64 `json:"band,omitempty"`
	// ResponseTime is that in which a setpoint step is to reach 63%, after the dead time.
	ResponseTime float64 `json:"response_time,omitempty"`
}

// Kind names a goal, or another trial of a loop.
type Kind string

// The kinds.
const (
	LoadError    Kind = "load"
	Move         Kind = "move"
	Profile      Kind = "profile"
	Band         Kind = "band"
	ResponseTime Kind = "response_time"
	// Step is a small move of the setpoint, and WarmUp one from cold. Neither is a goal.
	Step   Kind = "step"
	WarmUp Kind = "warm_up"
	// FullStep is a Step at a setpoint weight of 1. It is tried if no block is named, and the gains come with a lower weight.
	FullStep Kind = "step_at_b1"
)

// MostPoints is the limit on those of a Profile.
const MostPoints = 1000

// SettledShare is that of a move within which the output must stay, unless a goal says otherwise. It is about a
// degree in a hot end's warm-up, which is what a printer waits for.
const SettledShare = 0.005

// largest bounds every number of a goal, and longestTime each of its times. That is about four months.
const largest, longestTime = 1e15, 1e7

// kinds returns those whose fields are set.
func (g Goal) kinds() (set []Kind) {
	all := []Kind{Move, Profile, Band, ResponseTime}
	for k, given := range []bool{g.Move != nil || g.Overshoot != nil, g.Profile != nil, g.Load != 0 ||
		g.Band != 0, g.ResponseTime != 0} {
		if given {
			set = append(set, all[k])
		}
	}
	return set
}

// Kind returns that of a valid goal.
func (g Goal) Kind() Kind { return append(g.kinds(), LoadError)[0] }

func wild(v float64) bool { return !(math.Abs(v) < largest) }

// Validate returns a *loopshape.FieldError unless the goal is whole, and of one kind.
func (g Goal) Validate() error {
	switch set := g.kinds(); {
	case len(set) > 1:
		return verdict.Invalid("Goal", "has the keys of both %s and %s; choose one goal", set[0], set[1])
	case g.Kind() == Move && (len(g.Move) != 2 || g.Move[0] == g.Move[1] || slices.ContainsFunc(g.Move, wild)):
		return verdict.Invalid("GoalMove", "must be the output at rest and another setpoint, as in [25, 200]")
	case g.Overshoot != nil && (*g.Overshoot < 0 || wild(*g.Overshoot)):
		return verdict.Invalid("GoalOvershoot", "must be from 0 up, in the output's units")
	case g.Kind() == Band && (g.Load == 0 || g.Band <= 0 || wild(g.Load) || wild(g.Band)):
		return verdict.Invalid("Goal", "needs both a load that is not zero and a band above zero")
	case !(g.ResponseTime >= 0 && g.ResponseTime <= longestTime):
		return verdict.Invalid("GoalResponseTime", "must be a time above 0, and at most %g s", longestTime)
	case g.Settle < 0 || wild(g.Settle) || g.Kind() == Move && g.Settle >= math.Abs(g.Move[1]-g.Move[0]):
		return verdict.Invalid("GoalSettle", "must be above 0 and less than the move, in the output's units")
	case g.Kind() == Profile:
		return g.validateProfile()
	}
	return nil
}

func (g Goal) validateProfile() error {
	if len(g.Profile) < 2 || len(g.Profile) > MostPoints {
		return verdict.Invalid("GoalProfile", "needs 2 to %d points of seconds and setpoint", MostPoints)
	}
	for k, p := range g.Profile {
		if wild(p[0]) || wild(p[1]) || k > 0 && p[0] < g.Profile[k-1][0] {
			return verdict.Invalid("GoalProfile", "point %d must be finite, and no earlier than the one before", k+1)
		}
	}
	first := g.Profile[0]
	if length := g.Profile[len(g.Profile)-1][0] - first[0]; length > longestTime {
		return verdict.Invalid("GoalProfile", "lasts for %g s, and may last for at most %g s", length, longestTime)
	}
	if g.Profile[len(g.Profile)-1][0] == first[0] || !slices.ContainsFunc(g.Profile, func(p [2]float64) bool {
		return p[1] != first[1]
	}) {
		return verdict.Invalid("GoalProfile", "must take some time, and move the setpoint")
	}
	return nil
}

// Outcome is what a loop did in one trial, through its block's law. Figures are in the rig's units and in seconds, and are
// the worst over the plausible models unless they say otherwise.
type Outcome struct {
	Kind Kind `json:"kind"`
	// Met is set if the output settled, and the goal's own limit was kept.
	Met bool `json:"met"`
	// From and To are the first and the last setpoint, and Load is the step at the control.
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Load float64 `json:"load,omitempty"`
	// Overshoot is how far the output passed To, and Largest is its largest error.
	Overshoot float64 `json:"overshoot"`
	Largest   float64 `json:"largest_error"`
	// Left is the error that remained, if the output did not settle in the seconds that were Waited.
	Left   float64 `json:"left,omitempty"`
	Waited float64 `json:"waited,omitempty"`
	// Within is the error that Settling is for. It is zero if that is 5% of the largest error, as after a load or a small step.
	Within float64 `json:"settled_within,omitempty"`
	// The rest are for the nominal model. Settling is the time after which the error stays that small.
	NominalOvershoot float64 `json:"nominal_overshoot"`
	Settling         float64 `json:"settling"`
	RMS              float64 `json:"rms_error"`
	// ResponseTime is that to reach 63% of a move, after the dead time.
	ResponseTime float64 `json:"response_time,omitempty"`
	// Travel sums the control's changes, and Quickest is the most in a second. AtLimit is its time at a limit.
	Travel   float64 `json:"travel"`
	Quickest float64 `json:"quickest"`
	AtLimit  float64 `json:"time_at_limit"`
	Trace    *Trace  `json:"trace,omitempty"`
}

// Trace is a trial thinned for a plot. Low and High bound the Output over the plausible models and the block's laws.
type Trace struct {
	Time     []float64 `json:"t"`
	Setpoint []float64 `json:"setpoint"`
	Output   []float64 `json:"output"`
	Control  []float64 `json:"control"`
	Low      []float64 `json:"low"`
	High     []float64 `json:"high"`
}

// Whole reports whether a trace has every series at each time. A nil one has.
func (t *Trace) Whole() bool {
	short := func(series []float64) bool { return len(series) != len(t.Time) }
	return t == nil || !slices.ContainsFunc([][]float64{t.Setpoint, t.Output, t.Control, t.Low, t.High}, short)
}
