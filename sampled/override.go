package sampled

import (
	"errors"
	"slices"
)

// Override keeps an inner signal of a cascade within limits, as those on its setpoint do in a PID block. It is for a Program with a
// Copy and one control.
//
// With a the copy's part in the signal ahead of its dead time, and p the reading that is predicted for then, the steering is kept
// between Hold·a + Gain·(Low − p) and the same for High. What that cuts off goes into the copy, so no loop winds up.
type Override struct {
	// Output is the signal's place among those that are measured.
	Output int     `json:"output"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
	Hold   float64 `json:"hold"`
	Gain   float64 `json:"gain"`
}

func (p *Program) validateOverrides() error {
	unfit := func(o Override) bool {
		return o.Output < p.Held() || o.Output >= len(p.Measured) || !(o.Low < o.High) || !finite(o.Hold) || !finite(o.Gain) ||
			o.Gain == 0
	}
	if len(p.Overrides) > p.Inner || slices.ContainsFunc(p.Overrides, unfit) ||
		p.Overrides != nil && (p.Copy == nil || len(p.Controls) > 1) {
		return errors.New("overrides: each needs an inner signal, limits from low to high and a gain, and all a copy and one control")
	}
	return nil
}

// overridden returns the steering within each override in turn.
func (s *State) overridden(steering float64) float64 {
	for _, o := range s.program.Overrides {
		ahead := s.ahead[o.Output]
		held, predicted := o.Hold*ahead, s.y0[o.Output]+s.moved[o.Output]+ahead
		steering = between(steering, held+o.Gain*(o.Low-predicted), held+o.Gain*(o.High-predicted))
	}
	return steering
}
