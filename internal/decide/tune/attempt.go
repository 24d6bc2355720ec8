package tune

import (
	"context"
	"math"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
)

// attempt is a controller of a structure, with the verdict on it. Its record has no checks if the search found none to judge.
type attempt struct {
	*judge.Record
	structure
	// found is the best of the first search, last that of the latest, and candidate the latest that was judged.
	found, last, candidate shape.Candidate
	// closest is the one that came closest to a goal that the first search missed, or nil.
	closest *shape.Candidate
	// failure says why α-policy iteration did not converge, or is empty.
	failure string
	// hopeless is set if no gentler controller would pass.
	hopeless bool
}

// design searches a structure within some limits, and has the outcome judged.
func (d *designer) design(ctx context.Context, f structure, wanted judge.Wanted) attempt {
	if f.search == nil {
		return d.solve(ctx, f, wanted)
	}
	limits := wanted.Limits()
	c := d.task.Search(ctx, f.search, limits)
	for _, search := range f.apart {
		if other := d.task.Search(ctx, search, limits); other.Beats(c, limits) {
			c, f.search = other, search
		}
	}
	var closest *shape.Candidate
	// The gains that meet a goal may be far from those with the least cost.
	if !c.Within(limits) {
		if other, found := d.trials.Closest(ctx, d.task, f.search, limits); found {
			closest = &other
			if resumed := d.task.Resume(ctx, other.Point, limits); resumed.Within(limits) {
				c = resumed
			}
		}
	}
	a := d.attempt(ctx, f, c, wanted)
	a.closest = closest
	return a
}

// attempt has a candidate judged. While it does not pass, it searches again, as the requirement that failed advises.
func (d *designer) attempt(ctx context.Context, f structure, c shape.Candidate, wanted judge.Wanted) attempt {
	a, limits := attempt{Record: &judge.Record{}, structure: f, found: c, last: c}, wanted.Limits()
	if f.kind != judge.HInfinity && len(d.Controls) == 1 && c.Within(limits) {
		limits.Peak *= shape.Spare
		c = d.task.Resume(ctx, c.Point, limits)
	}
	retries := make([]int, len(d.Requirements))
	for round := 0; ctx.Err() == nil && d.err == nil; {
		if a.last = c; !c.Within(limits) {
			break
		}
		a.candidate = c
		t := d.submit(ctx, &a, wanted, limits)
		if t == nil || t.Passed {
			break
		}
		// Integral action leaves no way below the floor.
		s := judge.Search{Candidate: c, Limits: limits, Floor: min(wanted.Noise, aboveFloor*d.task.NoiseFloor())}
		s.Retreated, s.Retries = round == retreats, retries[t.Failed]
		step := judge.Retreat
		if retry := d.Requirements[t.Failed].Retry; retry != nil {
			step = retry(t, &s)
		}
		if a.hopeless = step == judge.GiveUp; a.hopeless || step == judge.Retreat && s.Retreated {
			break
		}
		if limits = s.Limits; step == judge.Retreat {
			factor := math.Pow(retreat, math.Exp2(float64(round)))
			limits.Peak, limits.Noise, round = 1+math.Sqrt(factor)*(limits.Peak-1), max(factor*c.Noise, s.Floor), round+1
		} else {
			retries[t.Failed]++
		}
		c = d.searchAgain(ctx, a, step, limits)
	}
	return a
}

// searchAgain takes a step after an attempt's candidate failed.
func (d *designer) searchAgain(ctx context.Context, a attempt, step judge.Step, l shape.Limits) shape.Candidate {
	if step == judge.Widened {
		d.task = d.newTask()
	}
	if step != judge.Restart {
		c := d.task.Resume(ctx, a.candidate.Point, l)
		// A descent that sets out beyond the limits may stall there.
		if c.Within(l) && (step != judge.Widened || c.Cost < widenedCost*a.candidate.Cost) {
			return c
		}
	}
	return d.task.Search(ctx, a.search, l)
}

// submit has each of a candidate's records judged in turn, and returns the trial of the last. It is nil if there is none.
func (d *designer) submit(ctx context.Context, a *attempt, wanted judge.Wanted, limits shape.Limits) (t *judge.Trial) {
	a.Record = &judge.Record{Kind: a.kind, Form: a.kind}
	bench := d.Bench
	bench.Wanted = wanted
	for _, a.Record = range a.realise(ctx, a, limits) {
		// A higher order mends only what the family's own checks find.
		if t = bench.Judge(ctx, a.Record); a.Loop != nil {
			break
		}
	}
	return t
}
