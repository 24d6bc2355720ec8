package mishap

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/phrase"
)

// Trend is a steady drift in the output.
type Trend struct{ additive }

// Guesses has one, as its slope is a weight.
func (Trend) Guesses(*Log) []Numbers { return []Numbers{{}} }

// Bounds is empty.
func (Trend) Bounds(*Log) []Bound { return nil }

// Penalty is for a slope in each run.
func (Trend) Penalty(l *Log) float64 { return numberPenalty * float64(l.Runs) }

// Terms is a line.
func (Trend) Terms(_ Numbers, run Run) [][]float64 {
	return [][]float64{floats.Span(make([]float64, run.Rows), 0, float64(run.Rows-1))}
}

// Describe gives the first run's slope.
func (Trend) Describe(_ Numbers, weights []float64, l *Log) Finding {
	change := weights[0] * l.OutputUnit * float64(len(l.Output))
	seconds := l.Step * float64(len(l.Output))
	return Finding{Kind: "trend", Size: change / seconds,
		Text: fmt.Sprintf("%s drifted %s by about %s in %s, whatever the control did", l.OutputName, way(change), amount(change),
			phrase.Duration(seconds))}
}
