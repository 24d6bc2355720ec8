package mishap

import (
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/phrase"
)

// Pulse is a Load that comes at a time, and goes again after another.
type Pulse struct{ Load }

// Guesses has lengths from a small part of the log to a third of it, at each time.
func (p Pulse) Guesses(l *Log) (all []Numbers) {
	for _, x := range p.Load.Guesses(l) {
		for _, share := range []float64{0.03, 0.1, 0.3} {
			all = append(all, Numbers{x[0], share * float64(l.Rows)})
		}
	}
	return all
}

// Bounds keeps it from a row to the log's length.
func (p Pulse) Bounds(l *Log) []Bound { return append(p.Load.Bounds(l), Bound{1, 1, float64(l.Rows)}) }

// Penalty is for its size and both times.
func (p Pulse) Penalty(l *Log) float64 { return p.Load.Penalty(l) + timePenalty }

// Terms is the response to it.
func (p Pulse) Terms(x Numbers, run Run) [][]float64 {
	terms := p.Load.Terms(x, run)
	for _, term := range terms {
		floats.Sub(term, from(run.Steps()[0], x[0]+x[1]-float64(run.First)))
	}
	return terms
}

// Describe gives both times.
func (p Pulse) Describe(x Numbers, weights []float64, l *Log) Finding {
	f := p.Load.Describe(x, weights, l)
	f.Kind, f.To = "pulse", (x[0]+x[1])*l.Step
	f.Text += ", and stopped at " + phrase.Duration(f.To)
	return f
}
