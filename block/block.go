// Package block is for callers whose PID runs in a given make of block. It says what each computes, and the numbers that it takes.
//
// A [Kind] describes one make or form, and a [Block] says what its user knows beyond that. [Block.On] gives the [Setup]
// for a loop, which turns [Gains] in the rig's units into the block's own numbers and back, and gives the [Law] that runs them.
package block

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Block is the PID block of a single loop. Only Kind is always needed. The other zero values leave a fact as the kind has it.
type Block struct {
	// Kind is the Name of one of Kinds.
	Kind string
	// Version is one of its VersionNames. If it is empty, the settings suit them all.
	Version string
	// FullPower is the control's value at 100% duty, in the log's units.
	FullPower float64
	// Spans has the ranges of the output and the control by name, for a block that works in per cent of span.
	Spans map[string]sampled.Limit
	// Period is the time between its updates, and Window the cycle of a time-proportioned relay that it drives, in seconds.
	Period, Window float64
	// Filter fixes the derivative's filter, in seconds, and B the setpoint weight.
	Filter, B *float64
	// Windup states the anti-windup.
	Windup Windup
	// Range is the error beyond which a block such as Marlin's goes to a limit and forgets its integral.
	Range float64
	// Present has the numbers that the block now shows, or is nil. See [Setup.Read] for their names.
	Present map[string]float64
}

// Loop is what a block is to control.
type Loop struct {
	Output, Control string
	// Limits has the control's by its name, if it has any.
	Limits map[string]sampled.Limit
	Period float64
	// Outer is set if its Control is the setpoint of another loop.
	Outer bool
}

const (
	// longestTime bounds each time of a block, in seconds. It is about a week.
	longestTime = 6e5
	// mostMean is the most readings in a moving mean. Each is a state of the loop.
	mostMean = 100
	// narrowestRange is the least that leaves a PID any room, against the steps of a printer's thermistor.
	narrowestRange = 0.5
)

// On returns the block's Setup on a loop. A nil Block stands for the equation of [Gains], with any filter and
// setpoint weight. An invalid field gives a *loopshape.FieldError.
func (b *Block) On(l Loop) (*Setup, error) {
	s := &Setup{Kind: plain, Loop: l, Limit: sampled.Unlimited(), scale: 1}
	if limit, given := l.Limits[l.Control]; given {
		s.Limit = limit
	}
	if b == nil {
		return s, nil
	}
	if s.block, s.Kind = *b, Find(b.Kind); s.Kind == nil {
		return nil, verdict.Invalid("BlockKind", "must be one of %s, not %.40q", strings.Join(Names(), ", "), b.Kind)
	}
	if l.Outer {
		s.Kind = cmp.Or(s.Kind.Outer, s.Kind)
	}
	for _, step := range []func() error{s.validate, s.validateVersion, s.setLimit, s.setScale} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if b.Present != nil {
		if _, err := s.Read(b.Present, 1); err != nil {
			return nil, verdict.Invalid("Current", "%v", err)
		}
	}
	return s, nil
}

func (s *Setup) validate() error {
	b, k := s.block, s.Kind
	err := verdict.Within(
		verdict.Bound{Field: "FullPower", Value: b.FullPower, Most: sampled.Largest},
		verdict.Bound{Field: "BlockPeriod", Value: b.Period, Most: longestTime},
		verdict.Bound{Field: "RelayWindow", Value: b.Window, Most: longestTime},
		verdict.Bound{Field: "BlockRange", Value: b.Range, Most: sampled.Largest})
	switch {
	case err != nil:
		return err
	case b.Filter != nil && !(*b.Filter >= 0 && *b.Filter <= longestTime):
		return verdict.Invalid("BlockFilter", "must be a time from 0 to %g s, not %g", longestTime, *b.Filter)
	case b.Filter != nil && k.Filter.Mean && 2**b.Filter > mostMean*s.Period:
		return verdict.Invalid("BlockFilter", "%g s would be a mean of over %d readings, at a period of %g s", *b.Filter, mostMean,
			s.Period)
	case b.Range > 0 && b.Range < narrowestRange:
		return verdict.Invalid("BlockRange", "must be at least %g degrees, not %g; 10 or 20 is usual", narrowestRange, b.Range)
	case b.B != nil && !(*b.B >= 0 && *b.B <= 1):
		return verdict.Invalid("BlockB", "must be from 0 to 1, not %g", *b.B)
	case b.B != nil && k.Allowed != nil && !slices.Contains(k.Allowed, *b.B):
		return verdict.Invalid("BlockB", "%s has only b = %s", k.Title,
			strings.Trim(strings.ReplaceAll(fmt.Sprint(k.Allowed), " ", " or "), "[]"))
	case b.Windup != "" && !slices.Contains([]Windup{Clamp, Conditional, Velocity}, b.Windup):
		return verdict.Invalid("Windup", "must be %q, %q or %q, not %.40q", Clamp, Conditional, Velocity, b.Windup)
	case b.Range > 0 && k.Range == 0:
		return verdict.Invalid("BlockRange", "%s has no such range", k.Title)
	case b.Period > 0 && k.Tick > 0 && k.typed(b.Period) != b.Period:
		return verdict.Invalid("BlockPeriod", "%s takes a whole number of %s, up to %g s", k.Title, phrase.Duration(k.Tick), k.Longest)
	}
	for _, name := range slices.Sorted(maps.Keys(b.Spans)) {
		span := b.Spans[name]
		if name != s.Output && name != s.Control || !(span.Low < span.High && span.High-span.Low < sampled.Largest) {
			return verdict.Invalid("Spans", "%.70q must be the output or the control, with a range from low to high", name)
		}
	}
	return nil
}

// whole returns the control's range from 0 to 100%, if it was stated. Its limits may be only a cap.
func (s *Setup) whole() (span sampled.Limit, stated bool) {
	if span, stated = s.block.Spans[s.Control]; stated {
		return span, true
	}
	return sampled.Limit{High: s.block.FullPower}, s.block.FullPower > 0
}

// setLimit gives a loop with no limits those of its block.
func (s *Setup) setLimit() error {
	whole, stated := s.whole()
	_, limited := s.Limits[s.Control]
	switch {
	case !limited && stated:
		s.Limit = whole
	case !limited && s.Kind.Limit != nil:
		s.Limit, s.assumed = *s.Kind.Limit, true
	case stated && (s.Limit.High > whole.High || s.Kind.HeatsOnly && s.Limit.Low != 0):
		return verdict.Invalid("Limits", "%s must keep within the output of %s, from %g to %g", s.Control, s.Kind.Title, whole.Low,
			whole.High)
	}
	if s.block.Window > 0 && math.IsInf(s.Limit.High, 1) {
		return verdict.Invalid("RelayWindow", "needs block.full_power, the value of %s while the relay is on", s.Control)
	}
	return nil
}

// setScale sets the block's gain for one of 1 in the rig's units.
func (s *Setup) setScale() error {
	k := s.Kind
	whole, stated := s.whole()
	span, spanned := s.block.Spans[s.Output]
	switch {
	case k.Units == RigUnits || k.Units == SpanIfGiven && !spanned:
		return nil
	case !stated && k.Units == Duty:
		return verdict.Invalid("FullPower", "is missing; give the value of %s at 100%% duty, in the log's units%s", s.Control,
			k.PowerHint)
	case !stated || k.Units == Span && !spanned:
		return verdict.Invalid("Spans", "must have the ranges of both %s and %s, as %s works in per cent of span", s.Output, s.Control,
			k.Title)
	}
	s.scale, s.Percent = cmp.Or(k.FullScale, 100)/(whole.High-whole.Low), spanned && k.FullScale == 0
	if s.Percent {
		s.scale *= (span.High - span.Low) / 100
	}
	return nil
}

// Periods returns those that the block may run at, the shortest first, for a design to choose among. Asked is the period that
// its user gave the loop and step that of the log, and either may be zero. It is nil if none is known. A nil Block has just that one.
func (b *Block) Periods(asked, step float64) []float64 {
	k, own := plain, 0.0
	if b != nil {
		k, own = cmp.Or(Find(b.Kind), plain), b.Period
		if k.Pulses {
			own = cmp.Or(own, b.Window)
		}
	}
	given := cmp.Or(own, k.Period, asked)
	first := k.typed(cmp.Or(given, step, k.Usual))
	if first == 0 {
		return nil
	}
	all := []float64{first}
	// A longer period is the only filter that such a block has.
	for period := first; given == 0 && k.Usual > 0 && len(all) < mostPeriods; {
		if period = phrase.RoundDown(2.6 * period); k.typed(period) != period {
			break
		}
		all = append(all, period)
	}
	return all
}

// mostPeriods spans three decades.
const mostPeriods = 10
