package mishap

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
)

// mostTimed is the most steps that each get a time of their own. More average out.
const mostTimed = 6

// Timing is a control whose steps fell at different times within their rows. The first sets the dead time, and each other may have
// come earlier or later than that. It is how any logger works, and so is no surprise.
type Timing struct{ additive }

// Guesses is empty unless there are a few steps.
func (Timing) Guesses(l *Log) []Numbers {
	if len(l.Jumps) < 2 || len(l.Jumps) > mostTimed {
		return nil
	}
	return []Numbers{{0}, {1}}
}

// Bounds has the share of a row by which the first step came early.
func (Timing) Bounds(*Log) []Bound { return []Bound{{1, 0, 1}} }

// Penalty is for the time of each later step.
func (Timing) Penalty(l *Log) float64 { return numberPenalty * float64(len(l.Jumps)-1) }

// Terms has, for each later step, what it adds to come a row sooner.
func (Timing) Terms(x Numbers, run Run) (terms [][]float64) {
	for _, row := range run.Jumps[1:] {
		if at := float64(row - run.First); at >= 1 && at < float64(run.Rows) {
			term := from(run.Steps()[0], at+x[0]-1)
			floats.Sub(term, from(run.Steps()[0], at+x[0]))
			terms = append(terms, term)
		}
	}
	return terms
}

// Describe says so.
func (Timing) Describe(_ Numbers, _ []float64, l *Log) Finding {
	return Finding{
		Kind: "timing",
		Size: l.Step,
		Text: fmt.Sprintf("the steps in %s fell at different times between the rows; faster logging would pin the dead time",
			l.ControlName),
	}
}
