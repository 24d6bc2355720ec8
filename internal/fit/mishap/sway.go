package mishap

import (
	"fmt"
	"math"
	"math/cmplx"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
)

// mostTurns is the most periods of a sway in a run that are tried. A quicker one is noise to the loop.
const mostTurns = 40

// Sway is a disturbance that swings at one frequency, as a neighbouring loop does when it cycles. Its number is in radians per row.
type Sway struct{ additive }

// Guesses has a frequency for each third of a turn in the run.
func (s Sway) Guesses(l *Log) (all []Numbers) {
	b := s.Bounds(l)[0]
	for angle := b.Low; angle < b.High; angle += b.Low / 2 {
		all = append(all, Numbers{angle})
	}
	return all
}

// Bounds starts at two thirds of a turn. A slower sway is a drift.
func (Sway) Bounds(l *Log) []Bound {
	turn := 2 * math.Pi / float64(len(l.Output))
	return []Bound{{turn, 2 * turn / 3, min(mostTurns*turn, 1)}}
}

// Penalty is for its frequency, and its size and phase in each run.
func (Sway) Penalty(l *Log) float64 { return timePenalty + 2*numberPenalty*float64(l.Runs) }

// Terms is a cosine and a sine.
func (Sway) Terms(x Numbers, run Run) [][]float64 {
	terms, at, turn := linalg.NewColumns(run.Rows, 2), complex(1, 0), cmplx.Rect(1, x[0])
	for k := range run.Rows {
		terms[0][k], terms[1][k], at = real(at), imag(at), at*turn
	}
	return terms
}

// Describe gives the first run's amplitude, and the period.
func (Sway) Describe(x Numbers, weights []float64, l *Log) Finding {
	size := math.Hypot(weights[0], weights[1]) * l.OutputUnit
	return Finding{Kind: "sway", Size: size,
		Text: fmt.Sprintf("something else swung %s by about ±%s every %s", l.OutputName, amount(size),
			phrase.Duration(2*math.Pi/x[0]*l.Step))}
}
