package mishap

import (
	"fmt"
	"math"
)

// Settling is the tail of something from before the log, with a time constant of its own.
type Settling struct{ additive }

// Guesses has time constants of about the log's length.
func (Settling) Guesses(l *Log) []Numbers {
	rows := float64(len(l.Output))
	return []Numbers{{rows / 8}, {rows / 3}, {rows}}
}

// Bounds ends where the tail is a Trend.
func (Settling) Bounds(l *Log) []Bound {
	rows := float64(len(l.Output))
	return []Bound{{1, rows / 30, 5 * rows}}
}

// Penalty is for the time constant, and a size in each run.
func (Settling) Penalty(l *Log) float64 { return numberPenalty * float64(1+l.Runs) }

// Terms is a decay from 1.
func (Settling) Terms(x Numbers, run Run) [][]float64 {
	tail, left, factor := make([]float64, run.Rows), 1.0, math.Exp(-1/x[0])
	for k := range tail {
		tail[k], left = left, left*factor
	}
	return [][]float64{tail}
}

// Describe gives what was left at the start.
func (Settling) Describe(x Numbers, weights []float64, l *Log) Finding {
	change := weights[0] * l.OutputUnit * math.Expm1(-float64(len(l.Output))/x[0])
	return Finding{Kind: "settling", Size: change,
		Text: fmt.Sprintf("%s was still settling from before the log, which took it %s by about %s", l.OutputName, way(change),
			amount(change))}
}
