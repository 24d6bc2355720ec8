package mishap

import (
	"fmt"
	"math"

	"alphapi/internal/kernel/phrase"
)

// shortestRamp is in rows. A quicker one is dead time, or a switch between rows.
const shortestRamp = 3.0

// RateLimit is an actuator that ramps to its command. Its number is the rows that it needs for one unit.
type RateLimit struct{ actuator }

// Guesses has ramps from the shortest to a third of the log, for the control's largest jump.
func (RateLimit) Guesses(l *Log) (all []Numbers) {
	for rows := shortestRamp; !l.RateKnown && l.Jump > 0 && rows < float64(len(l.Output))/3; rows *= 1.5 {
		all = append(all, Numbers{rows / l.Jump})
	}
	return all
}

// Bounds allows that jump up to the whole log.
func (RateLimit) Bounds(l *Log) []Bound {
	return []Bound{{1 / l.Jump, shortestRamp / l.Jump, float64(len(l.Output)) / l.Jump}}
}

// Penalty is for the rate.
func (RateLimit) Penalty(*Log) float64 { return numberPenalty }

// Act returns the mean position over each row.
func (RateLimit) Act(x Numbers, u []float64, before float64) []float64 {
	got, at, reach := make([]float64, len(u)), before, 1/x[0]
	for k, command := range u {
		move := max(-reach, min(command-at, reach))
		got[k], at = at+move*(1-math.Abs(move)/reach/2), at+move
	}
	return got
}

// Lag is half of the ramp for the largest jump.
func (RateLimit) Lag(x Numbers, l *Log) float64 { return x[0] * l.Jump / 2 }

// Describe gives the time for that jump.
func (RateLimit) Describe(x Numbers, _ []float64, l *Log) Finding {
	return Finding{Kind: RateLimitKind, Size: l.ControlUnit / x[0] / l.Step,
		Text: fmt.Sprintf("%s takes about %s to move by %s", l.ControlName, phrase.Duration(x[0]*l.Jump*l.Step),
			amount(l.Jump*l.ControlUnit))}
}
