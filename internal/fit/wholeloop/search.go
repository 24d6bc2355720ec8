package wholeloop

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/leastsq"
	"alphapi/internal/kernel/linalg"
)

const (
	// shortestLag is in rows. A shorter one passes for dead time.
	shortestLag = 0.02
	// A controller that is faster than its rows is simulated in up to mostParts of a row, and in partsPerRise of the loop's rise.
	mostParts, partsPerRise = 10, 80
	// The best startsFollowed take trialIterations steps, and the best of those up to mostIterations. A descent ends sooner once a
	// step gains less than settledLoss.
	startsFollowed, trialIterations, mostIterations, settledLoss = 3, 8, 30, 0.02
	// tellingLoad is the least that a load which comes with the setpoint must change the logarithm of the gain, to be one.
	tellingLoad = 0.15
	// hopeless is the log likelihood by which a timing may trail the other, and still be given further terms.
	hopeless = 60
)

// scale returns the size of a number below which it is fitted as it is, and above which by its logarithm.
func (r *rows) scale(at int) float64 {
	switch at {
	case gain:
		return 1e-6
	case rate:
		return 0.03 * r.speed()
	case lag, delay, zero, smoothing, filter:
		return 0.1 / r.speed()
	case kp:
		return 0.01
	case ki:
		return 1e-3 * r.speed()
	case kd:
		return 0.03 / r.speed()
	}
	return 0.5
}

// bounds returns those of a number.
func (r *rows) bounds(m *model, at int) (low, high float64) {
	long := min(float64(len(r.y))/4, 5+5*r.rise)
	switch at {
	case rate:
		if is := r.Known.Integrator; is != nil && *is {
			return 0, 0
		} else if is != nil {
			return 1 / float64(len(r.y)), 20
		}
		return 0, 20
	case lag:
		// Rows cannot show a swing that is quicker than a few of them.
		if m.free[damping] {
			return 0.5, 4 * long
		}
		return shortestLag, 4 * long
	case delay, smoothing:
		return 0, long
	case filter:
		// A slower one could only stand in for the integral.
		return 0, 1 + r.rise
	case zero:
		return -long, 4 * long
	case damping:
		return 0.05, 1.5
	case weight:
		// The way in which the integral is summed moves it a little.
		return -0.2, 1.2
	case load:
		return -1, 1
	case gain:
		return 1e-5, 1e5
	case kp:
		return 0, r.mostKp
	case ki, kd:
		return 0, 1e6
	}
	return 0, 1
}

// problem returns the bounds on a model's free numbers as a descent moves them, those numbers, and what gives them back to it.
func (r *rows) problem(m *model) (p leastsq.Problem, start []float64, take func(x []float64) *model) {
	var places []int
	for at, free := range m.free {
		if low, high := r.bounds(m, at); free {
			unit := r.scale(at)
			places, start = append(places, at), append(start, math.Asinh(max(low, min(m.x[at], high))/unit))
			p.Lower, p.Upper = append(p.Lower, math.Asinh(low/unit)), append(p.Upper, math.Asinh(high/unit))
		}
	}
	return p, start, func(x []float64) *model {
		for k, at := range places {
			m.x[at] = r.scale(at) * math.Sinh(x[k])
		}
		return m
	}
}

// sketch returns the model near m whose free run follows the log best. The autoregression can stand in for a smooth response,
// so the likelihood has false minima which this has not.
// Its loss is then the size of what that run misses.
func (r *rows) sketch(ctx context.Context, m model, iterations int) model {
	p, start, take := r.problem(&m)
	p.Residuals = func(x []float64) []float64 {
		y, u := r.respond(take(x))
		return append(r.swings(floats.SubTo(y, y, r.y)), r.swings(floats.SubTo(u, u, r.u))...)
	}
	least := leastsq.Minimize(ctx, p, start, leastsq.Settings{MaxIterations: iterations, Tolerance: 1e-3})
	m.loss = floats.Norm(p.Residuals(least), 2)
	return m
}

// refine returns the likeliest model near m, within so many steps. If pull is not nil, its square counts as twice a loss.
func (r *rows) refine(ctx context.Context, m model, iterations int, pull func(*model) float64) model {
	p, start, take := r.problem(&m)
	var w whitened
	var unit float64
	pulled := func(all []float64) []float64 {
		if unit = cmp.Or(unit, w.mean); pull == nil {
			return all
		}
		return append(all, unit*pull(&m))
	}
	p.Residuals = func(x []float64) []float64 {
		w = r.whiten(take(x))
		return pulled(r.residuals(w, w.errors))
	}
	p.Nudged = func(x []float64) []float64 { return pulled(r.residuals(w, r.near(w, take(x)))) }
	settings := leastsq.Settings{MaxIterations: iterations, Tolerance: 2 * settledLoss / float64(len(r.y)+r.free)}
	m.loss = r.whiten(take(leastsq.Minimize(ctx, p, start, settings))).loss
	m.miss = r.missOf(m)
	return m
}

// byLoss puts the likelier model first, but one that has not found the moves last.
func byLoss(a, b model) int { return cmp.Or(byMiss(a, b), cmp.Compare(a.loss, b.loss)) }

func byMiss(a, b model) int { return cmp.Compare(max(a.miss, lostMiss), max(b.miss, lostMiss)) }

// each refines some models side by side, and returns them with the likeliest first.
func (r *rows) each(ctx context.Context, all []model, iterations int) []model {
	all = iter.Map(all, func(m *model) model { return r.refine(ctx, *m, iterations, nil) })
	slices.SortStableFunc(all, byLoss)
	return all
}

// search finds the best model: first the timing and a PI on two lags, and then each term that earns its place.
func (f *Fitted) search(ctx context.Context) {
	f.best.loss = math.Inf(1)
	starts := f.guesses()
	if starts == nil {
		return
	}
	parts := max(2, min(mostParts, int(partsPerRise/f.rise)))
	timed := func(m model, parts int, late bool) model {
		// The hold's part in the loop's delay stays as it was.
		m.x[delay] = max(0, m.x[delay]+(1/float64(m.parts)-1/float64(parts))/2)
		m.parts, m.late = parts, late
		for k := range f.steps {
			m.free[times+k] = parts > 1
		}
		return m
	}
	var leaders []model
	for _, parts := range []int{parts, 1} {
		all := iter.Map(starts, func(start *model) model {
			m := timed(*start, parts, false)
			m.loss = f.whiten(&m).loss
			return m
		})
		slices.SortStableFunc(all, byLoss)
		// Neither kind of setpoint weight may crowd out the other.
		var followed []model
		for terms := range 2 {
			own := slices.DeleteFunc(slices.Clone(all), func(m model) bool { return m.terms != terms })
			followed = append(followed, own[:min(len(own), startsFollowed-terms)]...)
		}
		weighted := followed[0]
		weighted.x[weight], weighted.free[weight], weighted.terms = 0.3, true, 1
		weighted.x[kp] = max(weighted.x[kp], weighted.x[ki]*f.rise/2)
		if weighted = f.sketch(ctx, weighted, mostIterations); math.Abs(weighted.x[weight]-1) < 0.02 {
			weighted.free[weight], weighted.terms = false, 0
		}
		followed = append(followed, weighted)
		leaders = append(leaders, slices.MinFunc(f.each(ctx, followed, trialIterations), f.byScore(1)))
	}
	leaders = f.each(ctx, leaders, mostIterations)
	best := leaders[0]
	for _, m := range leaders {
		if m.loss < best.loss+hopeless*f.dispersionOf(best) && ctx.Err() == nil {
			f.rivals = append(f.rivals, f.extend(ctx, m))
		}
	}
	if f.rivals == nil {
		return
	}
	// What one timing found may serve the other.
	best = slices.MinFunc(f.rivals, f.byScore(1))
	others := []model{timed(best, 1, true), timed(best, parts+1-best.parts, false)}
	others[0].terms++
	f.rivals = append(f.rivals, f.each(ctx, others, mostIterations)...)
	best = slices.MinFunc(f.rivals, f.byScore(1))
	f.closest, f.fullest = f.restart(ctx, best, starts)
	// A false minimum may have chosen the timing too, unless the log itself shows that it has every period.
	if best.parts == 1 && f.stride == 1 && !f.EveryPeriod {
		if closest, fullest := f.restart(ctx, timed(best, parts, false), starts); byLoss(fullest, f.fullest) < 0 {
			f.closest, f.fullest = closest, fullest
		}
	}
	byScore := f.byScore(f.dispersionOf(slices.MinFunc(f.rivals, byLoss)))
	f.best = slices.MinFunc(f.rivals, byScore)
	if plain := f.best; plain.free[weight] {
		// It may have been freed before the term that was really missing.
		plain.x[weight], plain.free[weight], plain.terms = 1, false, plain.terms-1
		if plain = f.refine(ctx, plain, mostIterations, nil); byScore(plain, f.best) < 0 {
			f.best = plain
		}
	}
	if m := f.best; m.x[weight] > 1 && m.x[ki] > 0 {
		f.rivals = append(f.rivals, f.refine(ctx, unweighted(m), mostIterations, nil))
	}
	f.rivals = append(f.rivals, f.each(ctx, cancelled(f.best), mostIterations)...)
	f.weighLoad(ctx, byScore)
	if f.best.x[rate] > 0 && f.Known.Integrator == nil {
		// A lag that the log does not tell from an integrator is one.
		m := f.best
		m.x[rate], m.free[rate] = 0, false
		if m = f.refine(ctx, m, mostIterations, nil); m.loss < f.best.loss+termPenalty/2 {
			f.best, f.best.free[rate] = m, true
		}
	}
}

// unweighted returns the loop with no setpoint weight that answers just as one with a weight above 1 does. Its reading has a
// filter, which its derivative cancels. Another tuning would not cancel it.
func unweighted(m model) model {
	time := (m.x[weight] - 1) * m.x[kp] / m.x[ki]
	m.x[kd], m.x[filter] = m.x[kd]+time*m.x[kp], m.x[filter]+time
	m.x[kp], m.x[weight] = m.x[weight]*m.x[kp], 1
	// No block has such a weight, so this counts as no further term.
	m.free[kd], m.free[filter], m.free[weight] = true, true, false
	return m
}

// weighLoad tries a load that comes with the setpoint. Being a coincidence, it must beat the best by a term more than it adds.
// It stays plausible if it does as well as the best in place of one of that plant's terms.
func (f *Fitted) weighLoad(ctx context.Context, byScore func(a, b model) int) {
	loaded := slices.DeleteFunc(f.each(ctx, f.loaded(f.best), mostIterations), func(m model) bool {
		return m.miss > lostMiss || math.Abs(real(f.log(&m, f.speed())-f.log(&f.best, f.speed()))) < tellingLoad
	})
	if len(loaded) == 0 {
		return
	}
	switch m := slices.MinFunc(loaded, byScore); {
	case byScore(m, f.best) < 0:
		f.best, f.confounded = m, new(f.best)
	case m.terms <= f.best.terms+1 && m.loss < f.best.loss+plausibleLoss:
		f.confounded = &m
	}
}

// byScore compares models by their loss, with a penalty on each term that grows with a dispersion.
func (f *Fitted) byScore(dispersion float64) func(a, b model) int {
	return func(a, b model) int {
		return cmp.Or(byMiss(a, b), cmp.Compare(a.loss-b.loss, dispersion*termPenalty*float64(b.terms-a.terms)))
	}
}

// extend adds terms by forward selection. Those that it tried join the rivals.
func (f *Fitted) extend(ctx context.Context, m model) model {
	for ctx.Err() == nil {
		tried := f.each(ctx, f.extensions(m), trialIterations)
		if len(tried) == 0 {
			break
		}
		next := f.refine(ctx, tried[0], mostIterations, nil)
		if f.byScore(f.dispersionOf(next))(next, m) >= 0 {
			f.rivals = append(f.rivals, tried[:min(len(tried), 2)]...)
			break
		}
		f.rivals, m = append(f.rivals, m), next
	}
	return m
}

// extensions returns a model with each further term, at its first guesses.
func (r *rows) extensions(m model) (all []model) {
	time := max(m.x[delay]+m.x[lag], 0.2*r.rise)
	add := func(guesses map[int]float64) {
		other := m
		for at, v := range guesses {
			other.x[at], other.free[at] = v, true
		}
		if other.free != m.free {
			other.terms++
			all = append(all, other)
		}
	}
	add(map[int]float64{weight: 0.5})
	add(map[int]float64{kd: 0.2 * time * m.x[kp], smoothing: 0.05 * time})
	add(map[int]float64{kd: cmp.Or(m.x[kd], 0.2*time*m.x[kp]), smoothing: 0.05 * time, kick: 0.9})
	add(map[int]float64{filter: 0.3 * time})
	add(map[int]float64{zero: -0.2 * time, lag: max(m.x[lag], 0.3*time), delay: m.x[delay] / 2})
	add(map[int]float64{zero: r.rise / 2, lag: max(m.x[lag], r.rise/2)})
	add(map[int]float64{damping: 0.8, lag: time / 3, delay: m.x[delay] / 2})
	return all
}

// loaded returns a model with a load that comes with the setpoint, at its first guesses. That and the gain make up for each other at
// rest. It could stand in for any term of the controller, so it is tried last.
func (r *rows) loaded(m model) (all []model) {
	steady := m.sign * m.x[rate] / m.x[gain] / math.Hypot(r.speed(), m.x[rate])
	for _, factor := range []float64{0.7, 1.4} {
		other := m
		other.x[load], other.free[load], other.x[gain] = (1/factor-1)*steady, true, factor*m.x[gain]
		// It is a coincidence, and so counts twice.
		other.terms += 2
		all = append(all, other)
		// What the load explains, a further lag or a zero may have stood in for.
		if m.free[damping] {
			other.free[damping], other.x[lag], other.terms = false, 2*m.x[damping]*m.x[lag], other.terms-1
		}
		if m.free[zero] {
			other.free[zero], other.x[zero], other.terms = false, 0, other.terms-1
		}
		if other.terms < m.terms+2 {
			all = append(all, other)
		}
	}
	return all
}

// guesses returns models to start from: the plants that the control drives most like the reading, each under the PI that a
// regression gives and under two usual ones.
func (r *rows) guesses() (all []model) {
	var plants []model
	for _, slow := range []float64{0, 0.1, 0.3, 1, 3} {
		best := model{loss: math.Inf(1)}
		for _, late := range []float64{0.02, 0.07, 0.15, 0.3, 0.5, 0.8} {
			m := model{parts: 2, sign: 1}
			m.x[gain], m.x[rate], m.x[lag], m.x[delay] = 1, slow/r.rise, max(2*shortestLag, late*r.rise/3), late*r.rise
			if m = r.driven(m); m.loss < best.loss && m.sign*float64(r.Known.Sign) >= 0 {
				best = m
			}
		}
		if best.loss < math.Inf(1) {
			plants = append(plants, best)
		}
	}
	law := r.law
	for _, m := range plants {
		for _, at := range []int{gain, rate, lag, delay, kp, ki} {
			m.free[at] = true
		}
		m.x[weight] = 1
		slope := m.x[gain] * math.Hypot(r.speed(), m.x[rate])
		for _, closed := range []float64{r.rise, 2 * (m.x[delay] + m.x[lag] + 0.25)} {
			m.x[kp] = 1 / slope / closed
			m.x[ki] = m.x[kp] * max(m.x[rate], 0.25/closed)
			all = append(all, m)
		}
		if m.x[kp], m.x[ki] = max(0, m.sign*law[0]), max(0, m.sign*law[1]); m.x[kp]+m.x[ki] > 0 {
			all = append(all, m)
		}
		if m.x[kp] > 0 {
			m.x[weight], m.free[weight], m.terms = max(0, min(law[2]/law[0], 1)), true, 1
			all = append(all, m)
		}
	}
	return all
}

// driven returns a plant with the gain by which the logged control best explains the reading's changes over the loop's rise.
func (r *rows) driven(m model) model {
	open := *r
	open.held = slices.Repeat([]bool{true}, len(r.y))
	copy(m.x[times:], slices.Repeat([]float64{0.5}, timedSteps))
	y, _ := open.respond(&m)
	own, logged := r.swings(y), r.swings(r.y)
	rest, size := linalg.NewProjection(linalg.Columns{own, slices.Repeat([]float64{1}, len(own))}).Remainder(logged)
	if m.loss = math.Inf(1); math.Abs(size[0]) > 0 {
		m.sign, m.x[gain], m.loss = math.Copysign(1, size[0]), math.Abs(size[0]), floats.Dot(rest, rest)
	}
	return m
}
