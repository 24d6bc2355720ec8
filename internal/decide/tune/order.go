package tune

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"alphapi/block"
	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/tailor"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// SetOrder gives a single loop's job its block, which may be nil, and its goal. Both must be valid. Sample gives the nominal
// model. The result must have its operating point.
func (j *Job) SetOrder(b *block.Block, g goal.Goal, sample process.Sampler) {
	if len(j.Outputs)*len(j.Controls) > 1 {
		return
	}
	control := j.Controls[0]
	setup, _ := b.On(block.Loop{Output: j.Outputs[0], Control: control, Limits: j.Limits, Period: j.Family.Period})
	j.Order = &tailor.Order{Setup: setup, Goal: g, Sample: sample}
	tailor.Delay(j.Family, setup, j.Result.OperatingPoint[control])
	if setup.Named() && !math.IsInf(setup.Limit.High, 1) {
		j.Limits = maps.Collect(maps.All(j.Limits))
		j.Limits[control] = setup.Limit
	}
	if j.Order.Gentle() {
		j.Slowest = 0
	}
}

// AtBestPeriod returns the job for the first of some periods, or for a later one if a PID has clearly less load error there.
func AtBestPeriod(ctx context.Context, periods []float64, job func(period float64) Job) Job {
	best, least := job(periods[0]), math.Inf(1)
	if len(periods) == 1 || best.Structure == PIStructure || best.Order.Gentle() {
		return best
	}
	last := least
	for _, period := range periods {
		d := &designer{Job: job(period)}
		d.Progress("trying a period of " + phrase.Duration(period))
		if !d.prepare(ctx) {
			break
		}
		cost, limits := math.Inf(1), limitsOf(d.Wanted)
		if c := shape.NewTask(d.Family, shape.LoadError{}).Search(ctx, d.forms()[0].search, limits); c.Within(limits) {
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

// bespoke returns the attempt to deliver for a block or a goal: the simplest that no other clearly beats. It keeps only one of each kind.
func bespoke(passed []attempt) (best attempt, kept []attempt) {
	best = passed[len(passed)-1]
	for _, a := range slices.Backward(passed) {
		if asGood*a.candidate.Cost < best.candidate.Cost {
			best = a
		}
	}
	kept = []attempt{best}
	for _, a := range passed {
		if !slices.ContainsFunc(kept, func(other attempt) bool { return other.Kind == a.Kind }) {
			kept = append(kept, a)
		}
	}
	return best, kept
}

// refuseGoal gives the result its refusal if the goal, or a warm-up, is what no controller could meet.
func (d *designer) refuseGoal(ctx context.Context, attempts []attempt) bool {
	r, limits := &d.Result, limitsOf(d.Wanted)
	nearest := slices.MinFunc(attempts, func(a, b attempt) int { return cmp.Compare(a.last.Excess(limits), b.last.Excess(limits)) })
	plain := shape.NewTask(d.Family, shape.LoadError{}).Search(ctx, attempts[0].search, limits)
	if nearest.last.Form == nil || math.IsInf(nearest.last.Cost, 1) || !plain.Within(limits) {
		return false
	}
	check := cmp.Or(d.tailor.Unmet(ctx, plain), d.tailor.Unmet(ctx, nearest.last))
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
		c, found := d.tailor.Closest(ctx, attempts[0].search, limitsOf(d.Wanted))
		if !found {
			return nil
		}
		best = &c
	}
	return d.tailor.Nearer(ctx, *best)
}

// meets reports whether the job would pass with another goal.
func (d *designer) meets(ctx context.Context, g goal.Goal) bool {
	other := &designer{Job: d.Job}
	other.Order, other.Result = new(*d.Order), Result{OperatingPoint: d.Result.OperatingPoint}
	other.Order.Goal = g
	return other.prepare(ctx) && slices.ContainsFunc(other.forms(), func(f form) bool {
		return other.design(ctx, f, other.Wanted).Passed
	})
}

// describe gives the best PID and a present tuning their trials in time.
func (d *designer) describe(ctx context.Context, best *judge.Record) {
	if d.tailor == nil || best == nil {
		return
	}
	all := []*judge.Record{best}
	if present := d.Result.Details.Controller(judge.Present); present != nil && present.Steps != nil {
		all = append(all, present)
	}
	d.tailor.Describe(ctx, all...)
}

// steerFor returns the exported update that serves the goal: the steered one, or else the feedback alone if that does better.
func (d *designer) steerFor(ctx context.Context, path steer.Job, r *judge.Record) (*sampled.Program, *steer.Figures) {
	d.tailor.Steer(&path)
	program, moves := path.Design(ctx)
	own, gains := d.tailor.Exported(ctx, program, r), r.Trial(d.Order.Goal.Kind())
	if own != nil && !path.Unsteered && (!own.Met || own.Kind == goal.Profile && own.RMS > gains.RMS) {
		path.Unsteered = true
		plain, plainMoves := path.Design(ctx)
		if other := d.tailor.Exported(ctx, plain, r); other.Met && (!own.Met || other.RMS < own.RMS) {
			program, moves, own = plain, plainMoves, other
		}
	}
	if d.Result.Exported = own; own != nil && !own.Met {
		r.Warnings = append(r.Warnings, "the gains meet the goal, but the exported update does not: "+d.tailor.Words(*own))
	}
	return program, moves
}
