package leadlag

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
)

// Step is the change in the output after a step of 1 in a disturbance, with the feedback alone and with a feedforward too.
type Step struct {
	Time    []float64 `json:"t"`
	Without []float64 `json:"without"`
	With    []float64 `json:"with"`
}

const (
	// shownPoints bounds those of a Step.
	shownPoints = 200
	// unseen is the share of the larger response below which a plot shows nothing.
	unseen = 0.005
)

// thinned returns the Step for a feedforward, until both responses have died away.
func (r responses) thinned(f Feedforward) *Step {
	var with []float64
	r.each(f, func(e float64) { with = append(with, e) })
	least := unseen * max(floats.Norm(with, math.Inf(1)), floats.Norm(r.disturbed, math.Inf(1)))
	end := len(with)
	for end > 2 && max(math.Abs(with[end-1]), math.Abs(r.disturbed[end-1])) < least {
		end--
	}
	s := &Step{}
	for k := 0; k < end; k += 1 + end/shownPoints {
		s.Time = append(s.Time, r.step*float64(k))
		s.Without, s.With = append(s.Without, linalg.Bounded(r.disturbed[k])), append(s.With, linalg.Bounded(with[k]))
	}
	return s
}
