package mishap

import (
	"fmt"
	"math"
)

// Stiction is an actuator that sticks until its command is some way off, and then jumps to it. Its number is that distance.
type Stiction struct{ actuator }

// Guesses is a fine grid, as the jumps leave the likelihood no slope. A control with two levels cannot show it.
func (Stiction) Guesses(l *Log) (all []Numbers) {
	for share := 0.01; l.Graded && share < 0.6; share *= 1.03 {
		all = append(all, Numbers{share * l.Travel})
	}
	return all
}

// Bounds is empty: the number stays on its grid.
func (Stiction) Bounds(*Log) []Bound { return nil }

// Penalty is for a number that picks the likeliest of many.
func (Stiction) Penalty(*Log) float64 { return numberPenalty + timePenalty }

// Act sticks and slips.
func (Stiction) Act(x Numbers, u []float64, before float64) []float64 {
	got, at := make([]float64, len(u)), before
	for k, command := range u {
		if math.Abs(command-at) > x[0] {
			at = command
		}
		got[k] = at
	}
	return got
}

// Describe gives the distance.
func (Stiction) Describe(x Numbers, _ []float64, l *Log) Finding {
	size := x[0] * l.ControlUnit
	return Finding{Kind: StictionKind, Size: size,
		Text: fmt.Sprintf("the actuator sticks until %s has moved by about %s; tuning will not cure that", l.ControlName, amount(size))}
}
