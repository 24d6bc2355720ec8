package loopshape

import (
	"cmp"
	"math"

	"alphapi/internal/verdict"
	"alphapi/multiloop"
)

// held returns the number of outputs that have a setpoint of the user's.
func (p Problem) held() int {
	if p.Cascade {
		return 1
	}
	return len(p.Outputs)
}

func (p Problem) loops() multiloop.Signals {
	return multiloop.Signals{Outputs: p.Outputs, Controls: p.Controls, Cascade: p.Cascade}
}

// periods returns those that a design chooses among, for a log's step or zero. It is nil if none is known.
func (s *Settings) periods(p Problem, step float64) []float64 {
	if len(p.Outputs) == 1 {
		return s.Block.Periods(s.Period, step)
	}
	if period := s.Layout.Period(p.loops(), s.Block, s.Period, step); period > 0 {
		return []float64{period}
	}
	return nil
}

// validateLoops tests the layout and the filters.
func (s *Settings) validateLoops(p Problem) error {
	switch err := s.Layout.Validate(p.loops()); {
	case err != nil:
		return err
	case p.Cascade && (s.Feedforward != nil || s.Plants != nil || s.NoIntegral):
		return verdict.Invalid("Inner",
			`a cascade takes no feedforward, [uncertainty] or integral = false; for a P loop, give it structure = "p"`)
	case (s.Filters.Any() || s.Filters.Share() > 0 || s.Filters.Present != nil) && len(p.Controls) > 1:
		return verdict.Invalid("Notches", "filters and a resonance's drift are for a plant with one control")
	}
	return s.validateBlock(p, append(s.periods(p, 0), math.Inf(1))[0])
}

// validateBlock tests every loop's, and the filters, at a period. That is infinite until it is known.
func (s *Settings) validateBlock(p Problem, period float64) error {
	_, err := s.Layout.Setups(p.loops(), s.Block, p.Limits, period)
	if math.IsInf(period, 1) {
		period = 0
	}
	return cmp.Or(err, s.Filters.Validate(period))
}
