// Package jackknife turns the changes in an estimate, when each part of the
// data is left out in turn, into its standard error.
package jackknife

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Confidence is the multiple of a standard error that is stated. With ten
// parts, it covers about 97% of a single quantity's errors.
const Confidence = 2.6

// Scale is the factor between the norm of the changes and the standard error.
type Scale float64

// New returns the Scale for so many parts, each of which takes the given share
// of the data with it. The share is above 1/parts if the parts overlap.
func New(parts int, share float64) Scale {
	return Scale(math.Sqrt((1 - share) / share / float64(parts)))
}

// StandardError returns the standard error of an estimate with these changes.
func (s Scale) StandardError(changes ...float64) float64 {
	return float64(s) * floats.Norm(changes, 2)
}

// Bound returns the half-width of the confidence interval.
func (s Scale) Bound(changes ...float64) float64 {
	return Confidence * s.StandardError(changes...)
}
