package transient

import (
	"context"
	"slices"
	"sort"

	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Requirements returns one for each trial. A model on which that fails joins those that the Objective runs it on.
func (t *Trials) Requirements() (all []judge.Requirement) {
	for _, script := range t.scripts {
		name := nameOf(script.Kind)
		all = append(all, judge.Requirement{
			Check: func(r *judge.Trial) *verdict.Check {
				x := t.try(r.Context, script, r.PIDs())
				if r.Trials = append(r.Trials, x.Outcome); !x.Met && r.Passed {
					r.Critical = x.critical
				}
				return &verdict.Check{Name: name, Passed: x.Met, Value: min(x.excess, sampled.Largest), Limit: 1, Detail: t.Words(x.Outcome)}
			},
			Failing: "it fails the " + name,
			Retry: func(r *judge.Trial, _ *judge.Search) judge.Step {
				if slices.Contains(t.critical, r.Critical) {
					return judge.Retreat
				}
				t.critical = append(t.critical, r.Critical)
				return judge.Restart
			},
		})
	}
	return all
}

// nameOf returns that of a trial's check.
func nameOf(kind goal.Kind) string {
	if kind == goal.WarmUp {
		return "warm-up"
	}
	return "goal"
}

// Weight returns the highest setpoint weight that the block has which passes the trials and, unless the goal says how setpoints
// are to be followed, hardly overshoots. It is for one of some PIDs whose loop settles in so many seconds.
func (t *Trials) Weight(ctx context.Context, loops []shape.Element, k int, settling float64) float64 {
	g, weights := loops[k], t.Setups[k].Weights()
	// Without integral action, a weight below 1 would only add to the steady error.
	if nominalOnly(t.Goal.Kind()) || g.Ki == 0 {
		return weights[0]
	}
	first := sort.Search(len(weights)-1, func(at int) bool {
		return t.Goal.Overshoot != nil || t.Overshoot(loops, k, weights[at], settling) <= steer.MostOvershoot
	})
	for _, b := range weights[first : len(weights)-1] {
		if !slices.ContainsFunc(t.scripts, func(script simulate.Trial) bool { return !t.try(ctx, script, t.weighted(loops, b)).Met }) {
			return b
		}
	}
	return weights[len(weights)-1]
}

// tried is an outcome with its excess, and the model that has the most.
type tried struct {
	goal.Outcome
	excess   float64
	critical int
}

// try makes a trial on every model, of some gains in their block or else of other controllers with that feedback.
func (t *Trials) try(ctx context.Context, script simulate.Trial, loops []shape.Element, others ...simulate.Controller) (x tried) {
	rig, trial := t.with(script, loops, 1)
	if others != nil {
		trial.Controllers = others
	}
	var runs []simulate.Run
	x.Outcome, runs = rig.Outcome(ctx, trial)
	if nominalOnly(trial.Kind) {
		runs = runs[:1]
	}
	for k, run := range runs {
		if excess := t.excess(trial.Kind, trial.Script, run); excess > x.excess {
			x.excess, x.critical = excess, k
		}
	}
	x.Met = x.excess <= 1 && ctx.Err() == nil
	return x
}

// Words says what a loop did in a trial.
func (t *Trials) Words(o goal.Outcome) string {
	return o.Words(t.Goal, t.Setup.Output, t.last.Control)
}

// Ratio returns the figure that the goal lowers, of one record that passed over that of another.
func (t *Trials) Ratio(r, other *judge.Record) float64 {
	switch kind := t.Goal.Kind(); kind {
	case goal.Profile:
		return r.Trial(kind).RMS / other.Trial(kind).RMS
	case goal.Band:
		return r.Trial(kind).Quickest / other.Trial(kind).Quickest
	case goal.ResponseTime:
		return 1
	}
	return r.LoadError() / other.LoadError()
}
