package transient

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/goal"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// Impossible returns the check that no gains can pass, or nil. It may come with the nearest goal that is not ruled out so.
func (t *Trials) Impossible() (*verdict.Check, *goal.Goal) {
	s, r, g := t.last, t.rig, t.Goal
	if r == nil {
		return nil, nil
	}
	if s.Kind.HeatsOnly && !t.Cascade && t.Sign() < 0 {
		return &verdict.Check{Name: "block", Value: 1,
			Detail: fmt.Sprintf("%s can only heat, but more %s lowers %s", s.Kind.Title, s.Control, s.Output),
			Advice: "check that the columns are the right ones; or choose a block whose action can be reversed"}, nil
	}
	span := r.Limit.High - r.Limit.Low
	// keep returns the control nearest to one that leaves its headroom, and whether that one is beyond a limit.
	keep := func(u float64) (float64, bool) {
		return max(r.Limit.Low+headroom*span, min(u, r.Limit.High-headroom*span)), r.Limit.Clamp(u) != u
	}
	c := &verdict.Check{Name: "goal", Value: 1}
	switch script, kind := t.script(), g.Kind(); {
	case g.ResponseTime > simulate.LongestReference*r.Period:
		c.Detail = fmt.Sprintf("a response time of %s is too many periods of %s to be checked", phrase.Duration(g.ResponseTime),
			phrase.Duration(r.Period))
		c.Advice = fmt.Sprintf("check its unit, which is seconds; or run the loop at a period of %s or more",
			phrase.Duration(phrase.RoundUp(g.ResponseTime/simulate.LongestReference)))
		return c, nil
	case kind == goal.Band && t.inside():
		if held, beyond := keep(r.Control - g.Load); beyond {
			g.Load = roundTowards(r.Control-held, 0)
			c.Detail = fmt.Sprintf("%s rests at %s, and cannot make up for a load of %g within its limits", s.Control,
				phrase.Short(r.Control), t.Goal.Load)
			c.Advice = fmt.Sprintf("set goal.load = %g, which it can", g.Load)
			return c, &g
		}
	case (kind == goal.Move || kind == goal.Profile) && r.Settles():
		from, _ := script.Ends()
		far := slices.MaxFunc(script.Points, func(a, b [2]float64) int {
			return int(math.Copysign(1, math.Abs(a[1]-from)-math.Abs(b[1]-from)))
		})[1]
		if held, beyond := keep(r.Holding(far)); beyond {
			most := roundTowards(r.Resting(held), from)
			c.Detail = fmt.Sprintf("within its limits, %s cannot take %s past %s, and the goal asks for %g",
				s.Control, t.Setup.Output, phrase.Short(r.Resting(r.Limit.Clamp(r.Holding(far)))), far)
			c.Advice = fmt.Sprintf("go no further than %g, which leaves it some room; or check limits and operating_point", most)
			if kind == goal.Profile || (most-from)*(far-from) <= 0 {
				return c, nil
			}
			g.Move = []float64{from, most}
			return c, &g
		}
	}
	return nil, nil
}

// roundTowards returns a value with three digits, on the side of another.
func roundTowards(v, side float64) float64 {
	if v == 0 {
		return 0
	}
	unit := math.Pow10(2 - int(math.Floor(math.Log10(math.Abs(v)))))
	if side < v {
		return math.Floor(v*unit) / unit
	}
	return math.Ceil(v*unit) / unit
}

// Closest returns the candidate of a structure that comes closest to the goal's own limit, within the others. It reports false
// if there is none, or no such limit.
func (t *Trials) Closest(ctx context.Context, task *shape.Task, search shape.Structure, l shape.Limits) (shape.Candidate, bool) {
	if t.Goal.Keys() == "" {
		return shape.Candidate{}, false
	}
	c := task.For(t.objective(true)).Search(ctx, search, l)
	return c, c.Within(l)
}

// Nearer returns ever looser goals, from about the one that a candidate meets.
func (t *Trials) Nearer(ctx context.Context, c shape.Candidate) (goals []goal.Goal) {
	kind := t.Goal.Kind()
	rig, trial := t.with(t.scripts[0], t.searched(c.Wiring(c.X).PIDs, kind), 1)
	_, runs := rig.Outcome(ctx, trial)
	least := t.figure(runs[0])
	for k := 1; k < len(runs) && !nominalOnly(kind); k++ {
		least = max(least, t.figure(runs[k]))
	}
	for _, factor := range []float64{1.03, 1.15, 1.5, 3} {
		g, looser := t.Goal, phrase.RoundUp(factor*max(least, t.limit()))
		switch kind {
		case goal.Move:
			g.Overshoot = &looser
		case goal.Band:
			g.Band = looser
		default:
			g.ResponseTime = looser
		}
		goals = append(goals, g)
	}
	return goals
}

// Unmet returns the check that a candidate's gains fail in their trials, or nil. Its advice is what the block itself allows.
func (t *Trials) Unmet(ctx context.Context, c shape.Candidate) *verdict.Check {
	for _, script := range t.scripts {
		g := t.searched(c.Wiring(c.X).PIDs, t.Goal.Kind())
		x := t.try(ctx, script, g)
		if x.excess <= nearlyMet {
			continue
		}
		check := &verdict.Check{Name: nameOf(x.Kind), Value: min(x.excess, 1e100), Limit: 1}
		check.Detail = "no gains were found that meet " + cmp.Or(t.Goal.Keys(), "the goal") +
			" within the limits on the peak and the noise"
		if x.Kind == goal.WarmUp {
			check.Detail = "no gains were found that settle at the setpoint from cold"
		}
		if x.Left > 0 {
			check.Detail += "; " + t.Words(x.Outcome)
		}
		if t.Setup.Uncertain() {
			check.Advice = stateVersion
		}
		return check
	}
	return nil
}

const stateVersion = "give block.version, so that the gains need not suit every one"

// nearlyMet is the excess from which a search that failed is taken to have been held back by a trial.
const nearlyMet = 0.99

// dearGoal is the factor on the load error from which a user is told what a limit on overshoot costs.
const dearGoal = 3

// Cost returns a warning if a limit on overshoot has made a candidate far slower than it could be, or else nothing.
func (t *Trials) Cost(ctx context.Context, task *shape.Task, c shape.Candidate, l shape.Limits) []string {
	if t.Goal.Overshoot == nil {
		return nil
	}
	ratio := c.Cost / task.For(shape.LoadError).Search(ctx, t.Structure(t.Terms()[0]), l).Cost
	if ratio < dearGoal {
		return nil
	}
	remedies := []string{"allow more", "ramp the setpoint"}
	if s := t.Setup; len(s.Kind.Windups) > 1 && s.Block().Windup == "" {
		remedies = append(remedies, `if the block stops integrating at a limit, say so with block.windup = "conditional"`)
	}
	if s := t.Setup; s.Kind.Allowed == nil && slices.Min(s.Weights()) > 0 {
		remedies = append(remedies, "if it has a setpoint weight, give block.b")
	}
	if t.Setup.Uncertain() {
		remedies = append(remedies, stateVersion)
	}
	return []string{fmt.Sprintf("so little overshoot takes gains with %s times the load error; %s", phrase.Short(ratio),
		verdict.Either(remedies...))}
}
