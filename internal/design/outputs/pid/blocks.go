package pid

import (
	"cmp"
	"math"
	"slices"

	"alphapi/block"
	"alphapi/internal/design/outputs/family"
)

// Blocks is where a family's PIDs run.
type Blocks struct {
	*family.Family
	// Setups has one for each output's loop. So has Plans, unless it is nil.
	Setups []*block.Setup
	Plans  []Plan
	// bypassed is set by Alone.
	bypassed bool
}

// Plan is what the user has fixed of one of several loops.
type Plan struct {
	// Control is the place of the one that it moves, or is negative if that is open or another loop's setpoint.
	Control int
	// Terms, if it is not zero, is the most numbers that it may have.
	Terms int
	// Present is its present tuning, or nil. Kept is set if that must stay.
	Present *block.Gains
	Kept    bool
}

// plan returns that of the loop of output i.
func (b *Blocks) plan(i int) Plan {
	if b.Plans == nil {
		return Plan{Control: -1}
	}
	return b.Plans[i]
}

// Named reports whether any loop's block is.
func (b *Blocks) Named() bool { return slices.ContainsFunc(b.Setups, (*block.Setup).Named) }

// most returns the numbers that the loop of output i has, in a structure of up to so many. It is zero if the loop is kept.
func (b *Blocks) most(i, terms int) int {
	s, plan := b.Setups[i], b.plan(i)
	if plan.Kept {
		return 0
	}
	if !s.Adjustable() {
		terms = min(terms, ThreeTerms)
	}
	return min(terms, cmp.Or(plan.Terms, terms), cmp.Or(s.Kind.Terms, terms))
}

// Terms lists the numbers that a design may move in each loop, the most first: with the filter, with it as it comes, and as a PI.
func (b *Blocks) Terms() (all []int) {
	for _, terms := range []int{FourTerms, ThreeTerms} {
		for i, s := range b.Setups {
			asItComes := terms == FourTerms || !s.Adjustable() || !s.Kind.Filter.Unknown
			if b.most(i, terms) == terms && asItComes && !slices.Contains(all, terms) {
				all = append(all, terms)
			}
		}
	}
	return append(all, TwoTerms)
}

// Integral reports whether the loop of output i has integral action, if that is wanted.
func (b *Blocks) Integral(i int) bool {
	if plan := b.plan(i); plan.Kept {
		return plan.Present.Ki != 0
	}
	return b.most(i, TwoTerms) == TwoTerms
}

// Delay makes the family allow for the time by which a single loop's block puts off its output, about a steady control.
func (b *Blocks) Delay(control float64) {
	s, duty := b.Setups[0], 0.0
	if !math.IsInf(s.Limit.High, 1) {
		duty = (s.Limit.Clamp(control) - s.Limit.Low) / (s.Limit.High - s.Limit.Low)
	}
	usual, most := s.Delays(duty)
	b.Postpone(usual/b.Period, most/b.Period)
}
