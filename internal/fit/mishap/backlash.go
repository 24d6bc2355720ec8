package mishap

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/valve"
)

// Backlash is travel that the actuator loses at each reversal. Its numbers are that travel, and where in it the
// actuator rested: from −1, after a move down, to 1.
type Backlash struct{ actuator }

// Guesses is empty for a control with two levels, between which backlash is only a lower gain.
func (Backlash) Guesses(l *Log) (all []Numbers) {
	for share := 0.01; l.Graded && share < 0.5; share *= 1.6 {
		all = append(all, Numbers{share * l.Travel, 0})
	}
	return all
}

// Bounds allows half of the control's range.
func (Backlash) Bounds(l *Log) []Bound {
	return []Bound{{0.01 * l.Travel, 0, l.Travel / 2}, {1, -1, 1}}
}

// Penalty is for both numbers.
func (Backlash) Penalty(*Log) float64 { return 2 * numberPenalty }

// Act is the play operator, as a change from the position at rest.
func (Backlash) Act(x Numbers, u []float64, before float64) []float64 {
	got := valve.Valve{Band: x[0]}.Positions(before-x[1]*x[0]/2, u)
	floats.AddConst(x[1]*x[0]/2, got)
	return got
}

// Describe gives the travel.
func (Backlash) Describe(x Numbers, _ []float64, l *Log) Finding {
	size := x[0] * l.ControlUnit
	return Finding{Kind: BacklashKind, Size: size,
		Text: fmt.Sprintf("about %s of %s is lost at each reversal, as with backlash; tuning will not cure that", amount(size),
			l.ControlName)}
}
