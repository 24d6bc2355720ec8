package mishap

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// startPenalty is the log likelihood that a step away from a start at rest must gain. Chance gives it about once in a thousand.
	startPenalty = 6
	// clearSlope is the number of standard errors by which the output must move before the first step, to have been moving.
	clearSlope = 4
	// fewestQuiet is the fewest rows that can show a rest.
	fewestQuiet = 4
)

// start is a kind in which the plant was not at rest under its first controls.
type start struct{ additive }

// Guesses is empty for a bump test that begins with a flat stretch, or with its only step. Such a start could stand
// in for the whole response, and leave any gain to the step.
func (start) Guesses(l *Log) []Numbers {
	if l.Bump && (l.Quiet < fewestQuiet && !l.Graded || l.Quiet >= fewestQuiet && flat(l.Output[:l.Quiet])) {
		return nil
	}
	return []Numbers{{}}
}

// flat reports whether a signal's slope is within chance of zero.
func flat(y []float64) bool {
	rows := floats.Span(make([]float64, len(y)), 0, float64(len(y)-1))
	explained := math.Pow(stat.Correlation(rows, y, nil), 2)
	return !(explained*float64(len(y)-2) > clearSlope*clearSlope*(1-explained))
}

func (start) starts() {}

// Starts reports whether a kind is about the plant's state at the first row.
func Starts(kind Kind) bool {
	_, starts := kind.(interface{ starts() })
	return starts
}

func (start) Bounds(*Log) []Bound { return nil }

// Allows needs the start to show before the first step of a bump test.
func (start) Allows(_ Numbers, l *Log, delay, _ float64) bool {
	return l.Quiet < fewestQuiet || 2*delay < float64(l.Quiet)
}

// Stepped is a plant that rested under other inputs until the first row.
type Stepped struct{ start }

// Penalty is for those inputs.
func (Stepped) Penalty(*Log) float64 { return startPenalty }

// Terms is a step in each input.
func (Stepped) Terms(_ Numbers, run Run) [][]float64 { return run.Steps() }

// Describe gives the first input's step.
func (Stepped) Describe(_ Numbers, weights []float64, l *Log) Finding {
	step := weights[0] / l.Gain * l.ControlUnit
	return Finding{Kind: "start", Size: step,
		Text: fmt.Sprintf("the log begins as if %s had just gone %s by about %s", l.ControlName, way(step), amount(step))}
}

// Unsettled is a plant in any state at the first row.
type Unsettled struct{ start }

// Penalty is for that state. It is no surprise if the inputs were on the move.
func (Unsettled) Penalty(l *Log) float64 {
	if l.Restless {
		return numberPenalty
	}
	return 2 * startPenalty
}

// Terms is a step in each input, and each mode.
func (Unsettled) Terms(_ Numbers, run Run) [][]float64 {
	return slices.Concat(run.Steps(), run.Modes())
}

// Describe has no figure.
func (Unsettled) Describe(_ Numbers, _ []float64, l *Log) Finding {
	return Finding{Kind: "start", Text: l.OutputName + " was not at rest when the log began"}
}
