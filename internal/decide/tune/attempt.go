package tune

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/design/shared/newton"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
	"alphapi/sampled"
)

// attempt is a controller of a form, with the verdict on it. Its record has no checks if the search found none to judge.
type attempt struct {
	*judge.Record
	form
	// found is the best of the first search, last that of the latest, and candidate the latest that was judged.
	found, last, candidate shape.Candidate
	// closest is the one that came closest to a goal that the first search missed, or nil.
	closest *shape.Candidate
	// failure says why α-policy iteration did not converge, or is empty.
	failure string
}

// design searches a form within some limits, and has the outcome judged.
func (d *designer) design(ctx context.Context, f form, wanted assess.Wanted) attempt {
	limits := limitsOf(wanted)
	c := d.task.Search(ctx, f.search, limits)
	var closest *shape.Candidate
	// The gains that meet a goal may be far from those with the least cost.
	if d.Order.Bespoke() && !c.Within(limits) {
		if other, found := d.tailor.Closest(ctx, f.search, limits); found {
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

// attempt has a candidate judged. While it does not pass, it searches again: with the member of the
// box that it failed on, or else within tighter limits.
func (d *designer) attempt(ctx context.Context, f form, c shape.Candidate, wanted assess.Wanted) attempt {
	a, limits := attempt{Record: &judge.Record{}, form: f, found: c, last: c}, limitsOf(wanted)
	if f.kind != judge.HInfinity && len(d.Controls) == 1 && c.Within(limits) {
		// Its order is not lowered, so it can use up most of the search's reserve.
		limits.Peak *= spare
		c = d.task.Resume(ctx, c.Point, limits)
	}
	for round, added, trimmed := 0, 0, 0; ctx.Err() == nil && d.err == nil; {
		if a.last = c; !c.Within(limits) {
			break
		}
		a.candidate = c
		d.submit(ctx, &a, wanted, limits)
		failed := a.Failure()
		switch {
		case failed != nil && failed.Name == "uncertainty" && added < mostAdded:
			c, added = d.widen(ctx, a, limits), added+1
			continue
		case failed != nil && d.Order.Bespoke() && d.tailor.Widen(a.Record):
			c = d.task.Search(ctx, f.search, limits)
			continue
		case failed != nil && failed.Name == "cycles" && round >= retreats && round < retreats+halvings:
			limits.Noise, round = max(c.Noise/2, min(wanted.Noise, nearPeak*d.task.NoiseFloor())), round+1
		case failed == nil || failed.Name == "useful" || round >= retreats:
			return a
		case failed.Name == "peak" && failed.Value < nearPeak*failed.Limit && trimmed < trims:
			// A narrow miss of the peak, between the search's frequencies, needs only as narrow a retreat.
			limits.Peak, trimmed = min(limits.Peak, c.Peak*math.Sqrt(spare))*failed.Limit/failed.Value, trimmed+1
		default:
			factor := math.Pow(retreat, math.Exp2(float64(round)))
			limits.Peak, limits.Noise, round = 1+math.Sqrt(factor)*(limits.Peak-1), factor*c.Noise, round+1
			// Integral action leaves no way below the floor.
			limits.Noise = max(limits.Noise, min(wanted.Noise, nearPeak*d.task.NoiseFloor()))
		}
		c = d.task.Resume(ctx, c.Point, limits)
	}
	return a
}

// submit gives an attempt the record of its candidate, which is judged in its smallest forms first.
func (d *designer) submit(ctx context.Context, a *attempt, wanted assess.Wanted, limits shape.Limits) {
	a.Record = &judge.Record{Kind: a.kind, Form: a.kind}
	bench := d.Bench
	bench.Wanted = wanted
	if d.Order.Bespoke() {
		d.err = d.tailor.Dress(ctx, a.Record, d.tailor.Round(ctx, d.task, a.candidate, limits))
		if d.err == nil {
			a.Controller, bench.Tests = d.realiseGains(a.Record, a.candidate.Crossover()), append(slices.Clip(bench.Tests), d.tailor.Test)
			bench.Judge(ctx, a.Record)
		}
		return
	}
	full, ok := d.synthesise(ctx, a)
	if !ok {
		return
	}
	d.stage("checking the controller")
	orders := []lti.System{full}
	if a.Shaping != nil {
		orders = append(d.task.Reduced(full, limits, formsChecked), full)
	}
	for _, k := range orders {
		a.Controller = d.realise(k, a.candidate.Crossover())
		// A higher order mends only what the family's own checks find.
		if bench.Judge(ctx, a.Record); a.Loop != nil {
			return
		}
	}
}

// synthesise returns an attempt's full controller. An H∞ one is solved by α-policy iteration, and described.
func (d *designer) synthesise(ctx context.Context, a *attempt) (k lti.System, ok bool) {
	var traces [2]newton.Course
	c, period := a.candidate, d.Family.Period
	k, gamma, ok := c.Controller(c.X, func(equation int, p riccati.Problem) (solution *mat.Dense) {
		// The only error is the context's, which Run looks at.
		solution, traces[equation], _ = newton.SolveRiccati(ctx, p, riccati.Guess(p), d.Newton)
		return solution
	})
	a.failure = cmp.Or(traces[0].Failure, traces[1].Failure)
	w, shaped := c.Form.(shape.Weight)
	if !ok || !shaped {
		return k, ok
	}
	a.Shaping = &judge.Shaping{Gamma: gamma, Iterations: len(traces[0].History) + len(traces[1].History)}
	a.Shaping.FullOrder, _, _ = k.Dims()
	for _, f := range w.Factors(c.X) {
		a.Shaping.Weights = append(a.Shaping.Weights, judge.Weight{
			Gain: f.K, Integral: 2 * f.A / period,
			Lead: 2 * f.B / period, LeadDamping: f.LeadDamping, Lag: 2 * f.C / period, LagDamping: f.LagDamping,
		})
	}
	return k, true
}

// realise returns a controller as the rig will run it. It is given in the bilinear plane,
// with a frequency there that is near its bandwidth.
func (d *designer) realise(k lti.System, crossover float64) *sampled.Controller {
	f, held := d.Family, k.FromBilinear()
	c := &sampled.Controller{Period: f.Period, Measured: d.Outputs, Controls: d.Controls}
	c.Matrices = closedloop.Export(held.InUnits(lti.Reciprocals(f.Outputs), lti.Reciprocals(f.Inputs)))
	gain := lti.NewResponse(held).At(2 * math.Atan(crossover)).Norm()
	if correction := shape.AntiWindup(k, windupFloor*gain); correction != nil && correction.RawMatrix().Rows == len(c.A) {
		c.AntiWindup = closedloop.Rows(lti.Rescaled(correction, nil, lti.Reciprocals(f.Inputs)))
	}
	return c
}

// realiseGains is realise for a single loop's record.
func (d *designer) realiseGains(r *judge.Record, crossover float64) *sampled.Controller {
	return d.realise(shape.System([]shape.Gains{r.Gains[0].Scaled(d.Family)}, 1, 1).ToBilinear(), crossover)
}
