package block

import (
	"fmt"
	"math"
	"slices"

	"alphapi/sampled"
)

// Setup is a block on one loop, at one period.
type Setup struct {
	Kind *Kind
	Loop
	// Limit is the control's range, which may be unlimited.
	Limit sampled.Limit
	// Percent is set if its gain is in per cent of both spans.
	Percent bool

	block Block
	// scale is its gain for one of 1 in the rig's units. Assumed is set if the Limit is only the kind's default.
	scale   float64
	assumed bool
}

const (
	// slowestFilter is the longest time constant of a filter that is not known, against Td. Åström and Hägglund's
	// usual range of Td/8 to Td/20 is well within it.
	slowestFilter = 0.2
	// usualFilter is that of a present tuning, if nothing says otherwise.
	usualFilter = 0.1
)

// Named reports whether a block was given.
func (s *Setup) Named() bool { return s.Kind != plain }

// Block returns the one that was given.
func (s *Setup) Block() Block { return s.block }

// Adjustable reports whether a design may choose the derivative's filter.
func (s *Setup) Adjustable() bool { return s.Kind.Dial != nil && s.block.Filter == nil }

// Filtered returns gains with the filter that the block has, unless a design chooses it. One that is not known counts as none.
func (s *Setup) Filtered(g Gains) Gains {
	switch usual := s.Kind.Filter.Usual; {
	case s.block.Filter != nil:
		g.Filter = *s.block.Filter
	case usual != nil:
		g.Filter = usual(g, s.Period)
	default:
		g.Filter = 0
	}
	return g
}

// Weights returns the setpoint weights that a design chooses among, the highest first.
func (s *Setup) Weights() []float64 {
	if s.block.B != nil {
		return []float64{*s.block.B}
	}
	return s.Kind.Weights
}

// Delays returns the seconds by which the block and any relay put off its output, at a duty from 0 to 1: as a rule, and at most.
func (s *Setup) Delays(duty float64) (usual, most float64) {
	// Holding the output for a period is a delay of half of that, which the sampled plant has already.
	beyond := func(delay float64) float64 { return max(0, delay-s.Period/2) }
	late, window := s.Kind.Late*s.Period, s.block.Window
	// A relay's pulse grows at its end. A small change waits for half of the hold in the mean, and a large one not at all.
	most = window * max(0.5, duty)
	for _, v := range s.versions() {
		most = max(most, v.Hold/2)
	}
	return late + beyond(window/2), late + beyond(most)
}

// covers reports whether the filter is neither known nor chosen.
func (s *Setup) covers() bool {
	return s.Kind.Filter.Unknown && s.Kind.Dial == nil && s.block.Filter == nil
}

// Feedbacks returns the laws that the block may follow for small signals, given some gains. There are several if a fact is not known.
func (s *Setup) Feedbacks(g Gains) []Law {
	k := s.Kind
	laws := []Law{{Gains: g, Period: s.Period, Limit: s.Limit, Range: s.versions()[0].Range, Apart: k.Apart, OnError: k.OnError}}
	if g.Kd == 0 {
		return laws
	}
	if k.Filter.Mean {
		laws[0].Mean = int(math.Round(k.Dial.Number(g, s.Period)))
	}
	if k.Form == Band {
		other, td := laws[0], g.Kd/g.Kp
		other.Kp, other.OnError = g.Kp+g.Ki*td, true
		laws = append(laws, other)
	}
	if s.covers() {
		for _, l := range laws {
			l.Filter = max(g.Filter, slowestFilter*g.Kd/g.Kp)
			laws = append(laws, l)
		}
	}
	return laws
}

// Laws returns each of Feedbacks with each anti-windup and range that the block may have.
func (s *Setup) Laws(g Gains) (laws []Law) {
	windups := s.Kind.Windups
	if s.block.Windup != "" {
		windups = []Windup{s.block.Windup}
	}
	for _, l := range s.Feedbacks(g) {
		for _, l.Windup = range windups {
			for _, v := range s.versions() {
				if l.Range, l.Stale = v.Range, v.Stale; !slices.Contains(laws, l) {
					laws = append(laws, l)
				}
			}
		}
	}
	return laws
}

// PerControl returns what the block shows for one of the control's units, with the name of its own unit.
func (s *Setup) PerControl() (amount float64, unit string) {
	whole, stated := s.whole()
	if !stated || s.scale == 1 && !s.Percent {
		return 1, s.Control
	}
	if full := s.Kind.FullScale; full != 0 {
		return full / (whole.High - whole.Low), fmt.Sprintf("of the block's output (0 to %g)", full)
	}
	return 100 / (whole.High - whole.Low), "% of the block's output"
}
