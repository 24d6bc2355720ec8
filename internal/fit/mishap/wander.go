package mishap

import "math"

// Wander is a load that wanders as a random walk. It has no terms: a fit takes it into its noise, through the plant's
// slowest lag. Its number is the logarithm of the change that it gives the output's slope in a row, over the noise.
type Wander struct{ additive }

// Guesses has walks that pass the noise within the log, and within a small part of it.
func (Wander) Guesses(l *Log) (all []Numbers) {
	for rows := float64(l.Rows); rows > 3; rows /= 3 {
		all = append(all, Numbers{-1.5 * math.Log(rows)})
	}
	return all
}

// Bounds runs from a walk that the log cannot show to one that swamps the noise.
func (Wander) Bounds(l *Log) []Bound { return []Bound{{10, -2 * math.Log(float64(l.Rows)), 2}} }

// Penalty is for that number.
func (Wander) Penalty(*Log) float64 { return numberPenalty }

// Terms is empty.
func (Wander) Terms(Numbers, Run) [][]float64 { return nil }

// Describe has no figure.
func (Wander) Describe(_ Numbers, _ []float64, l *Log) Finding {
	return Finding{Kind: "wander", Text: "something else kept moving " + l.OutputName + " slowly, as a wandering load does"}
}
