package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/block"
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
		if c := d.task.For(shape.LoadError).Search(ctx, d.structures()[0].search, limits); c.Within(limits) {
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
	plain := d.task.For(shape.LoadError).Search(ctx, attempts[0].search, limits)
	if !plain.Within(limits) {
		return false
	}
	check := cmp.Or(d.trials.Unmet(ctx, plain), d.trials.Unmet(ctx, nearest.last))
	if check == nil {
		return false
	}
	if d.Aim.Gentle() && d.widerRange(ctx, check) {
		// The nearest goal within the present range would not be gentle at all.
		Conclude(r, *check)
		return true
	}
	d.stage("looking for the nearest goal")
	var advice []string
	for _, g := range d.nearer(ctx, attempts) {
		if d.passes(ctx, func(j *Job) { j.Aim.Goal = g }) != nil {
			r.NearestGoal, advice = &g, []string{"set " + g.Keys() + ", the nearest that was found to pass"}
			break
		}
	}
	if !d.Aim.Gentle() {
		d.widerRange(ctx, check)
	}
	if check.Advice != "" {
		advice = append(advice, check.Advice)
	}
	if r.NearestGoal == nil && r.LeastRange == 0 {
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

// changed returns a designer that is ready for the job with a change, or nil if no controller could pass.
func (d *designer) changed(ctx context.Context, change func(*Job)) *designer {
	other := &designer{Job: d.Job}
	other.Result = Result{OperatingPoint: d.Result.OperatingPoint}
	if change(&other.Job); !other.prepare(ctx) {
		return nil
	}
	return other
}

// passes returns a controller that passes once the job is changed, or nil.
func (d *designer) passes(ctx context.Context, change func(*Job)) *judge.Record {
	if other := d.changed(ctx, change); other != nil {
		for _, f := range other.inTurn() {
			if a := other.design(ctx, f, other.Wanted); a.Passed {
				return a.Record
			}
		}
	}
	return nil
}

// ranges are those that are advised for a heater's firmware, in degrees. The last is beyond any warm-up.
var ranges = []float64{20, 30, 50, 100, 200, 500}

// widerRange reports whether the range of a block such as Marlin's is what fails a check. If so, that names one which passes.
func (d *designer) widerRange(ctx context.Context, check *verdict.Check) bool {
	setup := d.Blocks.Setups[0]
	own := cmp.Or(setup.Block().Range, setup.Kind.Range)
	if own == 0 {
		return false
	}
	d.stage("trying a wider range")
	with := func(width float64) func(*Job) {
		b := setup.Block()
		b.Range = width
		wider, _ := b.On(setup.Loop) // the rest was validated
		return func(j *Job) { j.Blocks.Setups = []*block.Setup{wider} }
	}
	found := d.passes(ctx, with(ranges[len(ranges)-1]))
	for _, width := range ranges {
		// Judging the gains that were found is quick, so only a width that they suit gets a search.
		if found == nil || width <= own || !d.changed(ctx, with(width)).Judge(ctx, found).Passed || d.passes(ctx, with(width)) == nil {
			continue
		}
		check.Detail += fmt.Sprintf(", as %s goes to a limit and forgets its integral while the error is over %g", setup.Kind.Title,
			own)
		check.Advice = fmt.Sprintf("raise PID_FUNCTIONAL_RANGE in the firmware, and give it as block.range = %g, which passes", width)
		d.Result.LeastRange = width
		return true
	}
	return false
}

// steerFor returns the exported update that serves the goal: the steered one, or else the feedback alone if that does better.
func (d *designer) steerFor(ctx context.Context, path steer.Job, r *judge.Record) (*sampled.Program, *steer.Figures) {
	d.trials.Steer(&path)
	program, moves := path.Design(ctx)
	exported := func(p *sampled.Program) *goal.Outcome {
		p, _ = steer.Limited(p, d.Family, d.Limits)
		return d.trials.Exported(ctx, p, r)
	}
	own, gains := exported(program), r.Trial(d.Aim.Goal.Kind())
	if own != nil && !path.Unsteered && (!own.Met || own.Kind == goal.Profile && own.RMS > gains.RMS) {
		path.Unsteered = true
		plain, plainMoves := path.Design(ctx)
		if other := exported(plain); other.Met && (!own.Met || other.RMS < own.RMS) {
			program, moves, own = plain, plainMoves, other
		}
	}
	if d.Result.Exported = own; own != nil && !own.Met {
		r.Warnings = append(r.Warnings, "the gains meet the goal, but the exported update does not: "+d.trials.Words(*own))
	}
	return program, moves
}
