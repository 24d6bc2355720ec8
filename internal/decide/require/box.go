package require

import (
	"fmt"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/kernel/box"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
)

const (
	// mostCorners is the most corners of a box that are tried. One with more has some from all over it.
	mostCorners = 16
	// membersChecked is the number of random members on which a loop is checked.
	membersChecked = 40
	// mostAdded is the most members that are added to a design's set for one controller.
	mostAdded = 12
)

// Box is a plant whose parameters each have a range.
type Box struct {
	Ranges box.Box
	// Member returns the plant for some values, in the family's units.
	Member func(values []float64) lti.Ported
	// Estimate is a quick peak of a controller on a member, by which the worst is looked for. It decides no verdict.
	Estimate func(member lti.Ported, controller lti.System) float64
}

// Corners returns those that are tried.
func (b *Box) Corners() (some [][]float64) {
	all := b.Ranges.Corners()
	for k := 0; k < len(all); k += 1 + 2*(len(all)/(mostCorners+1)) {
		some = append(some, all[k])
	}
	return some
}

// Requirement returns the limit on the peak over the box. A member that fails joins the family.
func (b *Box) Requirement() judge.Requirement {
	return judge.Requirement{
		Check:  b.check,
		OfPeak: true,
		Retry: func(t *judge.Trial, s *judge.Search) judge.Step {
			if s.Retries == mostAdded {
				return judge.Retreat
			}
			var values []float64
			for _, r := range b.Ranges {
				values = append(values, t.Box.Worst[r.Name])
			}
			t.Family.Plausible = append(slices.Clip(t.Family.Plausible), b.Member(values))
			return judge.Widened
		},
		Advice: "narrow the ranges in [uncertainty], as the nominal plant alone passes",
	}
}

// check tests a loop at the worst parameters that a search finds, at the corners and at random ones, with the dead times in full.
func (b *Box) check(t *judge.Trial) *verdict.Check {
	ctx := t.Context
	worst, _ := b.Ranges.Worst(ctx, func(values []float64) float64 { return b.Estimate(b.Member(values), t.Nominal.Controller) })
	c := &verdict.Check{Name: "uncertainty", Limit: t.Wanted.Peak, Advice: "narrow the ranges, or raise loop.peak"}
	for _, values := range slices.Concat([][]float64{worst}, b.Corners(), b.Ranges.Members(membersChecked)) {
		if peak := t.On(b.Member(values)).Peak(); peak > c.Value {
			c.Value, worst = linalg.Bounded(peak), values
		}
		if c.Value > c.Limit && t.Kind != judge.Present || c.Value > judge.Unstable || ctx.Err() != nil {
			break
		}
	}
	c.Passed = c.Value <= c.Limit
	c.Detail = fmt.Sprintf("over the ranges, S and T peak highest with %s, at %.3f; the limit is %.4g", b.Ranges.Words(worst),
		c.Value, c.Limit)
	if c.Value > judge.Unstable {
		c.Detail = "the loop is unstable with " + b.Ranges.Words(worst)
	}
	t.Box = &box.Report{Worst: b.Ranges.Named(worst), Figure: c.Value}
	t.Raise(c.Value)
	return c
}
