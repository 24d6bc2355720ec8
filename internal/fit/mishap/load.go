package mishap

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/phrase"
)

const (
	// loadTimes is the number of times that are tried for a load.
	loadTimes = 48
	// largestLoad is the most that a load may move the output in a bump test, against all that the log shows of it. That
	// allows one which undoes the step. A larger one must have come with the step, and could then cancel any gain.
	largestLoad = 1.25
)

// Load is one that steps in at an unknown time, and acts as the control does.
type Load struct{ additive }

// Guesses spreads that time over the log.
func (Load) Guesses(l *Log) (times []Numbers) {
	for k := 1; k < loadTimes; k++ {
		times = append(times, Numbers{float64(l.Rows*k) / loadTimes})
	}
	return times
}

// Bounds keeps it within the log.
func (Load) Bounds(l *Log) []Bound { return []Bound{{float64(l.Rows), 1, float64(l.Rows)}} }

// Penalty is for its size and its time.
func (Load) Penalty(*Log) float64 { return numberPenalty + timePenalty }

// Terms is the plant's step response from that time, in the run that has it.
func (Load) Terms(x Numbers, run Run) [][]float64 {
	if at := x[0] - float64(run.First); at >= 0 && at < float64(run.Rows) {
		return [][]float64{from(run.Steps()[0], at)}
	}
	return nil
}

// Allows bounds its effect.
func (Load) Allows(_ Numbers, l *Log, _, span float64) bool {
	return span <= largestLoad*l.Span
}

func (Load) timed() {}

// Timed reports whether a kind sets in at a time within the log.
func Timed(kind Kind) bool {
	_, timed := kind.(interface{ timed() })
	return timed
}

// from returns a response that starts so many rows late.
func from(response []float64, at float64) []float64 {
	whole, part := math.Modf(at)
	late := make([]float64, len(response))
	for k := int(whole) + 1; k < len(late); k++ {
		late[k] = (1-part)*response[k-int(whole)] + part*response[k-int(whole)-1]
	}
	return late
}

// Describe gives its size as a change in the control.
func (Load) Describe(x Numbers, weights []float64, l *Log) Finding {
	size, at := floats.Sum(weights)/l.Gain*l.ControlUnit, x[0]*l.Step
	return Finding{Kind: "load", Size: size, From: at,
		Text: fmt.Sprintf("something else pushed %s %s at %s, as much as %s of %s would", l.OutputName, way(size*l.Gain),
			phrase.Duration(at),
			amount(size), l.ControlName)}
}
