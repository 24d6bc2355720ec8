package tune

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
)

// refuse gives the reason why no controller passed, from the attempt on each form.
func (d *designer) refuse(ctx context.Context, attempts []attempt) {
	r := &d.Result
	if k := slices.IndexFunc(attempts, func(a attempt) bool { return a.hopeless }); k >= 0 {
		Conclude(r, attempts[k].Checks...)
		return
	}
	// The form that was asked for may need looser limits than a simpler one.
	limits, own := d.Wanted.Limits(), attempts[0]
	nearest := slices.MinFunc(attempts, func(a, b attempt) int {
		return cmp.Compare(a.found.Excess(limits), b.found.Excess(limits))
	})
	checks, found := nearest.Checks, nearest.found
	if checks == nil {
		checks = []verdict.Check{d.shortfall(found)}
	}
	failed := &checks[len(checks)-1]
	if math.IsInf(found.Cost, 1) {
		if failed.Advice = verdict.Either(d.retuneKept(ctx)...); failed.Advice == "" {
			failed.Advice = d.whyUnstable(ctx)
		}
		Conclude(r, checks...)
		return
	}
	d.stage("trying looser limits")
	for _, a := range slices.CompactFunc([]attempt{own, nearest}, func(a, b attempt) bool { return a.kind == b.kind }) {
		r.LeastPeak = lower(r.LeastPeak, d.leastPeak(ctx, a))
		r.LeastNoiseGain = lower(r.LeastNoiseGain, d.leastNoiseGain(ctx, a))
	}
	advice := looser(r)
	if advice == nil {
		advice = d.bothLimits(ctx, nearest)
	}
	if r.NextTest != "" && (advice == nil || d.nominalPasses(ctx, found)) {
		advice = append([]string{r.NextTest}, advice...)
	}
	advice = append(d.retuneKept(ctx), advice...)
	for _, q := range d.Requirements {
		if q.Advice != "" {
			advice = append(advice, q.Advice)
		}
	}
	if d.Structure.Fixed() && !d.ForGains() && d.design(ctx, d.hInfinity(), d.Wanted).Passed {
		advice = append(advice, `set loop.structure = "free", which passes`)
	}
	if advice == nil {
		advice = []string{"shorten loop.period or the dead time; no looser limit that was tried passes"}
	}
	failed.Advice = verdict.Either(advice...)
	Conclude(r, checks...)
}

// looser returns the advice to take each limit that a result found to pass.
func looser(r *Result) (advice []string) {
	if r.LeastPeak > 0 {
		advice = append(advice, fmt.Sprintf("set loop.peak = %g, the least that was found to pass", r.LeastPeak))
	}
	if r.LeastNoiseGain > 0 {
		advice = append(advice, fmt.Sprintf("set loop.noise_gain = %g, the least that was found to pass", r.LeastNoiseGain))
	}
	return advice
}

// lower returns the lesser of two limits, of which zero stands for none.
func lower(a, b float64) float64 { return min(cmp.Or(a, b), cmp.Or(b, a)) }

// refuseNoise is for a limit on the noise gain below the floor that integral action needs.
func (d *designer) refuseNoise(ctx context.Context, floor float64) {
	r, w := &d.Result, d.Wanted
	c := verdict.Check{
		Name:   "noise",
		Value:  linalg.Bounded(floor),
		Limit:  w.Noise,
		Advice: "set loop.integral = false, or raise loop.noise_gain",
	}
	c.Detail = fmt.Sprintf("with no steady error, %s is at least %.4g, because the plant's steady gain is low; the limit is %.4g",
		w.NoiseInWords, floor, w.Noise)
	d.stage("trying looser limits")
	for _, factor := range []float64{1.2, 3, 10} {
		w.Noise = factor * floor
		a := d.design(ctx, d.structures()[0], w)
		if a.Passed {
			r.LeastNoiseGain = phrase.RoundUp(room * a.Loop.NoiseGain)
			c.Advice = fmt.Sprintf("set loop.noise_gain = %g, the least that was found to pass; or set loop.integral = false",
				r.LeastNoiseGain)
			break
		}
	}
	Conclude(r, c)
}

// shortfall is the check that the best of a search fails by most.
func (d *designer) shortfall(c shape.Candidate) verdict.Check {
	for _, q := range d.Requirements {
		if q.Shortfall != nil && !math.IsInf(c.Excess(d.Wanted.Limits()), 1) {
			if check := q.Shortfall(d.Wanted, c); check != nil {
				return *check
			}
		}
	}
	return verdict.Check{Name: "sampled", Detail: "no controller was found that keeps the loop stable"}
}

// whyUnstable returns the advice for a plant that no controller of the structure stabilised.
func (d *designer) whyUnstable(ctx context.Context) string {
	stabilises := func(o shape.Objective, f structure) bool {
		return !d.ForGains() && !math.IsInf(d.task.For(o).Search(ctx, f.search, d.Wanted.Limits()).Cost, 1)
	}
	switch {
	case d.Structure.Fixed() && stabilises(d.Objective, d.hInfinity()):
		return `set loop.structure = "free", which gives a stable loop`
	case d.Wanted.Integral && stabilises(shape.LoadGain, d.structures()[0]):
		return "set loop.integral = false, which gives a stable loop; " +
			"or check that the controls can hold every output at a new value, each apart from the others"
	}
	return "check that the controls move, and the outputs show, every mode that does not decay, " +
		"and that the dead time and the period are short against any mode that grows"
}

// room is the factor between the least figure that a search found and the limit that is
// advised. It leaves another search some room.
const room = 1.04

// mostAdvised returns the highest peak that is advised. A plant that grows may need any, and so may one that is known
// exactly. For the rest, a better test is the remedy.
func (d *designer) mostAdvised() float64 {
	if d.Model.Fits != nil && lti.Growth(d.Family.Nominal.Core.Poles()) < d.Family.Slow {
		return usablePeak
	}
	return MostPeak
}

// leastPeak returns a higher peak that passes, or zero. It is tried as its user would try
// it, by a search from the start.
func (d *designer) leastPeak(ctx context.Context, from attempt) float64 {
	w := d.Wanted
	least, _ := d.task.Least(ctx, from.found, w.Peak, d.mostAdvised(), func(peak float64) shape.Limits {
		return shape.Limits{Peak: peak, Noise: w.Noise}
	})
	if least == 0 {
		return 0
	}
	for _, factor := range []float64{1.01, room, 1.15, 1.5} {
		w.Peak = math.Ceil(100*factor*least) / 100
		if w.Peak <= d.mostAdvised() && d.design(ctx, from.structure, w).Passed {
			return w.Peak
		}
	}
	return 0
}

// leastNoiseGain returns a higher limit on the noise gain that passes, or zero.
func (d *designer) leastNoiseGain(ctx context.Context, from attempt) float64 {
	if math.IsInf(d.Wanted.Noise, 1) {
		return 0
	}
	w := d.Wanted
	least, c := d.task.Least(ctx, from.found, w.Noise, mostNoise*w.Noise, func(noise float64) shape.Limits {
		return shape.Limits{Peak: w.Peak, Noise: noise}
	})
	if least == 0 {
		return 0
	}
	w.Noise = least
	a := d.attempt(ctx, from.structure, d.task.Resume(ctx, c.Point, w.Limits()), w)
	if !a.Passed {
		return 0
	}
	return phrase.RoundUp(room * a.Loop.NoiseGain)
}

// bothLimits returns the advice to raise the peak and the noise gain together, or nil.
func (d *designer) bothLimits(ctx context.Context, from attempt) []string {
	w := d.Wanted
	w.Peak, w.Noise = math.Ceil(100*room*max(from.found.Peak, w.Peak))/100, room*max(from.found.Noise, w.Noise)
	if w.Peak > d.mostAdvised() {
		return nil
	}
	a := d.attempt(ctx, from.structure, d.task.Resume(ctx, from.found.Point, w.Limits()), w)
	if !a.Passed {
		return nil
	}
	return []string{
		fmt.Sprintf("set loop.peak = %g and loop.noise_gain = %g, which pass together", w.Peak, phrase.RoundUp(room*a.Loop.NoiseGain)),
	}
}

// nominalPasses reports whether the limits could be met if the fitted model were exact.
func (d *designer) nominalPasses(ctx context.Context, from shape.Candidate) bool {
	limits := d.Wanted.Limits()
	limits.Nominal = true
	return d.task.Resume(ctx, from.Point, limits).Within(limits)
}
