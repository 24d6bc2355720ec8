package wholeloop

import (
	"cmp"
	"context"
	"slices"

	"github.com/sourcegraph/conc/iter"
)

const (
	// sketchesFollowed is the number of fresh starts that are fitted to the end.
	sketchesFollowed = 2
	// kickParts is the fewest parts of a row in which a kick can come and go unseen.
	kickParts = 5
)

// restart adds rivals that set out with every term, and lose those that do not earn their place (backward elimination). A
// derivative and its kick, a setpoint weight, a filter and a zero can each stand in for another, so adding them one at a time may
// end in a false minimum. The starts are told apart by their free runs, which have fewer of those. All have the best's timing.
// It returns the one whose free run is closest, and the likeliest with every term.
func (f *Fitted) restart(ctx context.Context, best model, starts []model) (closest, fullest model) {
	sketched := func(all []model, iterations int) []model {
		all = iter.Map(all, func(m *model) model { return f.sketch(ctx, *m, iterations) })
		slices.SortStableFunc(all, func(a, b model) int { return cmp.Compare(a.loss, b.loss) })
		return all
	}
	all := sketched(f.fullStarts(best, starts), trialIterations)
	all = sketched(all[:sketchesFollowed], mostIterations)
	own := f.withEveryTerm(best)
	m := f.each(ctx, append(all, own, inverse(own)), mostIterations)[0]
	closest, fullest = all[0], m
	// Beside a derivative, one that does only as well may have a simpler form that is plausible.
	bar := best.loss - termPenalty
	if best.free[kd] {
		bar = best.loss + plausibleLoss
	}
	for ctx.Err() == nil && cmp.Or(byMiss(m, best), cmp.Compare(m.loss, bar)) < 0 {
		f.rivals = append(f.rivals, m)
		simpler := f.each(ctx, reductions(m), trialIterations)
		if len(simpler) == 0 || f.byScore(f.dispersionOf(m))(simpler[0], m) >= 0 {
			break
		}
		m = f.refine(ctx, simpler[0], mostIterations, nil)
	}
	return closest, fullest
}

// absent has the value of each term that a model may lack. A kick comes with a derivative, as half of all blocks have one.
var absent = []struct {
	at    int
	value float64
}{{zero, 0}, {weight, 1}, {filter, 0}, {kd, 0}}

// withEveryTerm frees those that a model lacks, at values that change it little.
func (r *rows) withEveryTerm(m model) model {
	time := max(m.x[delay]+m.x[lag], 0.2*r.rise)
	if !m.free[kd] {
		m.x[kd], m.x[smoothing] = 0.2*time*m.x[kp], 0.05*time
	}
	if !m.free[filter] {
		m.x[filter] = 0.1 * time
	}
	m.terms = len(absent)
	for _, extra := range []bool{m.late, m.free[damping]} {
		if extra {
			m.terms++
		}
	}
	for _, term := range absent {
		m.free[term.at] = true
	}
	m.free[smoothing], m.free[kick] = true, true
	return m
}

// fullStarts returns each plant of the first guesses under a PID with a kick, as it is and with an inverse response for its delay.
func (r *rows) fullStarts(best model, starts []model) (all []model) {
	for k, start := range starts {
		if k > 0 && start.x[rate] == starts[k-1].x[rate] {
			continue
		}
		m := start
		m.parts, m.late = best.parts, best.late
		if m.parts > 1 {
			m.parts = max(m.parts, kickParts)
		}
		copy(m.x[times:], slices.Repeat([]float64{0.5}, timedSteps))
		copy(m.free[times:], best.free[times:])
		m = r.withEveryTerm(m)
		m.x[kick] = 0.5
		all = append(all, m, inverse(m))
	}
	return all
}

// inverse returns a model with an inverse response in place of most of its delay.
func inverse(m model) model {
	m.x[zero], m.x[lag], m.x[delay] = m.x[zero]-0.7*m.x[delay], max(m.x[lag], 0.3*m.x[delay]), 0.2*m.x[delay]
	return m
}

// reductions returns a model without each of its terms.
func reductions(m model) (all []model) {
	for _, term := range absent {
		if !m.free[term.at] {
			continue
		}
		other := m
		other.x[term.at], other.free[term.at], other.terms = term.value, false, m.terms-1
		// What delayed the reading still does.
		other.x[delay] = max(0, m.x[delay]+m.x[filter]-other.x[filter]-m.x[zero]+other.x[zero])
		other.free[smoothing], other.free[kick] = other.free[kd], other.free[kd]
		all = append(all, other)
	}
	return all
}

// cancelled returns a model that has a derivative, with filters on its reading that the derivative all but undoes. The log can
// hardly show such a filter, yet another tuning would feel it. So it counts as no further term.
func cancelled(m model) (all []model) {
	if m.x[kd]*m.x[kp] == 0 {
		return nil
	}
	for _, share := range []float64{0.3, 0.8} {
		other := m
		other.x[filter], other.free[filter] = m.x[filter]+share*m.x[kd]/m.x[kp], true
		other.x[kp], other.x[ki], other.x[kd] = m.x[kp]/(1+share), m.x[ki]/(1+share), m.x[kd]/(1+share)
		other.x[kick], other.free[kick] = min(1, m.x[kick]*(1+share)), true
		all = append(all, other)
	}
	return all
}

// withClosestPlant returns the likeliest model that has the plant whose free run follows the log best. The autoregression can hide
// what another plant misses, so this one has as good a claim as the best, and counts as no further term.
func (f *Fitted) withClosestPlant(ctx context.Context) model {
	m := f.closest
	m.terms = f.best.terms
	for _, at := range []int{gain, rate, lag, delay, zero} {
		m.free[at] = false
	}
	return f.refine(ctx, m, mostIterations, nil)
}
