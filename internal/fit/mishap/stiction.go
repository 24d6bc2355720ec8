package mishap

import (
	"fmt"

	"alphapi/internal/kernel/valve"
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
	return valve.Stiction(x[0]).Positions(before, u)
}

// Describe gives the distance.
func (Stiction) Describe(x Numbers, _ []float64, l *Log) Finding {
	size := x[0] * l.ControlUnit
	return Finding{Kind: StictionKind, Size: size,
		Text: fmt.Sprintf("the actuator sticks until %s has moved by about %s; tuning will not cure that", l.ControlName, amount(size))}
}

// OfValve reports whether a kind is Stiction or Backlash.
func OfValve(kind Kind) bool { return kind == Stiction{} || kind == Backlash{} }
