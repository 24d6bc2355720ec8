package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// AtBestPeriod returns the job for the first of some periods, or for a later one if a PID has clearly less load error there.
func AtBestPeriod(ctx context.Context, periods []float64, job func(period float64) Job) Job {
	best, least := job(periods[0]), math.Inf(1)
	if len(periods) == 1 || best.Structure == PIStructure || best.Aim.Gentle() {
		return best
	}
	last := least
	for _, period := range periods {
		d := &designer{Job: job(period)}
		d.Progress("trying a period of " + phrase.Duration(period))
		if !d.prepare(ctx) {
			break
		}
		cost, limits := math.Inf(1), d.Wanted.Limits()
		if c := d.task.For(shape.LoadError{}).Search(ctx, d.structures()[0].search, limits); c.Within(limits) {
			cost = c.Cost * period
		}
		if worthTerm*cost < least {
			best, least = job(period), cost
		}
		if cost > worthTerm*last || math.IsInf(cost, 1) {
			break
		}
		last = cost
	}
	return best
}

// refuseGoal gives the result its refusal if the goal, or a warm-up, is what no controller could meet.
func (d *designer) refuseGoal(ctx context.Context, attempts []attempt) bool {
	r, limits := &d.Result, d.Wanted.Limits()
	nearest := slices.MinFunc(attempts, func(a, b attempt) int { return cmp.Compare(a.last.Excess(limits), b.last.Excess(limits)) })
	if d.trials.Requirements() == nil || nearest.last.Form == nil || math.IsInf(nearest.last.Cost, 1) {
		return false
	}
	plain := d.task.For(shape.LoadError{}).Search(ctx, attempts[0].search, limits)
	if !plain.Within(limits) {
		return false
	}
	check := cmp.Or(d.trials.Unmet(ctx, plain), d.trials.Unmet(ctx, nearest.last))
	if check == nil {
		return false
	}
	d.stage("looking for the nearest goal")
	var advice []string
	for _, g := range d.nearer(ctx, attempts) {
		if d.meets(ctx, g) {
			r.NearestGoal, advice = &g, []string{"set " + g.Keys() + ", the nearest that was found to pass"}
			break
		}
	}
	if check.Advice != "" {
		advice = append(advice, check.Advice)
	}
	if r.NearestGoal == nil {
		nearest.found = nearest.last
		r.LeastPeak, r.LeastNoiseGain = d.leastPeak(ctx, nearest), d.leastNoiseGain(ctx, nearest)
		advice = append(looser(r), advice...)
	}
	if advice == nil {
		advice = []string{cmp.Or(r.NextTest, "check limits and operating_point, or ask for a smaller move")}
	}
	check.Advice = verdict.Either(advice...)
	Conclude(r, *check)
	return true
}

// nearer returns ever looser goals, from the closest that some attempts came to the one that was asked for.
func (d *designer) nearer(ctx context.Context, attempts []attempt) []goal.Goal {
	var best *shape.Candidate
	for _, a := range attempts {
		if a.closest != nil && (best == nil || a.closest.Cost < best.Cost) {
			best = a.closest
		}
	}
	if best == nil {
		c, found := d.trials.Closest(ctx, d.task, attempts[0].search, d.Wanted.Limits())
		if !found {
			return nil
		}
		best = &c
	}
	return d.trials.Nearer(ctx, *best)
}

// meets reports whether the job would pass with another goal.
func (d *designer) meets(ctx context.Context, g goal.Goal) bool {
	other := &designer{Job: d.Job}
	other.Aim.Goal, other.Result = g, Result{OperatingPoint: d.Result.OperatingPoint}
	return other.prepare(ctx) && slices.ContainsFunc(other.structures(), func(f structure) bool {
		return other.design(ctx, f, other.Wanted).Passed
	})
}

// steerFor returns the exported update that serves the goal: the steered one, or else the feedback alone if that does better.
func (d *designer) steerFor(ctx context.Context, path steer.Job, r *judge.Record) (*sampled.Program, *steer.Figures) {
	d.trials.Steer(&path)
	program, moves := path.Design(ctx)
	own, gains := d.trials.Exported(ctx, program, r), r.Trial(d.Aim.Goal.Kind())
	if own != nil && !path.Unsteered && (!own.Met || own.Kind == goal.Profile && own.RMS > gains.RMS) {
		path.Unsteered = true
		plain, plainMoves := path.Design(ctx)
		if other := d.trials.Exported(ctx, plain, r); other.Met && (!own.Met || other.RMS < own.RMS) {
			program, moves, own = plain, plainMoves, other
		}
	}
	if d.Result.Exported = own; own != nil && !own.Met {
		r.Warnings = append(r.Warnings, "the gains meet the goal, but the exported update does not: "+d.trials.Words(*own))
	}
	return program, moves
}
