// Package loworder fits a few lags and a dead time to a log with few moves in it, such as a bump test. Beside the
// plant it fits what else may have happened, from package mishap. Each explanation has one likelihood: that of its
// free run's errors, under noise that drifts. The plausible models come from profiling it, as a covariance does
// not follow its curved valleys.
package loworder

import (
	"cmp"
	"context"
	"math"
	"slices"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/kernel/leastsq"
)

// scenario says which kinds of mishap an explanation has, with their numbers.
type scenario struct {
	has [len(mishap.Kinds)]bool
	x   [len(mishap.Kinds)]mishap.Numbers
}

// all yields the place and the kind of each that it has.
func (s *scenario) all(yield func(int, mishap.Kind) bool) {
	for k, has := range s.has {
		if has && !yield(k, mishap.Kinds[k]) {
			return
		}
	}
}

// placeOf returns a kind's among all.
func placeOf(kind mishap.Kind) int { return slices.Index(mishap.Kinds[:], kind) }

// Model is one explanation of an output: a path for each input, the noise, and any mishaps.
type Model struct {
	Paths []Path
	// Noise has the numbers of its Noise.
	Noise [2]float64
	scenario
	// Loss is the negative log likelihood, less a constant, and penalty what its mishaps must gain.
	Loss, penalty float64
	// coincident is set if something else must have moved the output just as the control stepped.
	coincident bool
}

// score is the loss with a penalty for each number beyond those of two lags, or a credit for each fewer.
func (m Model) score() float64 {
	score := m.Loss + m.penalty
	for _, p := range m.Paths {
		score += numberPenalty * float64(p.spare())
		score += p.ringing()
		if p.Lags > 1 || p.Pair {
			score += tiePenalty
		}
	}
	return score
}

// shortfall is the loss by which plausibility is judged. A form that is simpler than two lags gets no credit.
func (m Model) shortfall() float64 {
	loss := m.Loss + m.penalty
	for _, p := range m.Paths {
		loss += numberPenalty*float64(max(0, p.spare())) + p.ringing()
	}
	return loss
}

func byScore(a, b Model) int { return cmp.Compare(a.score(), b.score()) }

// with returns the model with another path j.
func (m Model) with(j int, p Path) Model {
	m.Paths = slices.Clone(m.Paths)
	m.Paths[j] = p
	return m
}

// main returns the place of the path with the strongest effect, among the first so many.
func (m Model) main(paths int) (j int) {
	strength := func(p Path) float64 { return real(p.Log(2 * math.Pi / p.Span)) }
	for k, p := range m.Paths[:paths] {
		if strength(p) > strength(m.Paths[j]) {
			j = k
		}
	}
	return j
}

// wander returns the slope that a wandering load gives the noise, through the first path's slowest lag.
func (m Model) wander() slope {
	k, p := placeOf(mishap.Wander{}), m.Paths[0]
	if !m.has[k] {
		return slope{}
	}
	rate := p.Rate
	if !p.Slow {
		rate = p.Speed / max(1, 2*p.Damping)
	} else if p.Lags > 0 {
		rate = min(rate, 1/p.Lag)
	}
	return slope{math.Exp(m.x[k][0]), math.Exp(-rate)}
}

// count returns the number of a scenario's mishaps.
func (s scenario) count() (n int) {
	for range s.all {
		n++
	}
	return n
}

// within reports whether a scenario has no mishap that another lacks.
func (s scenario) within(other scenario) bool {
	for k := range s.all {
		if !other.has[k] {
			return false
		}
	}
	return true
}

// numbers lists all that a fit moves but the noise. The gains are solved for, by variable projection.
func (f *fitter) numbers(m *Model) (all numbers) {
	for j := range m.Paths {
		all = append(all, m.Paths[j].numbers()[1:]...)
	}
	for k, kind := range m.all {
		for at, bound := range kind.Bounds(f.scene) {
			all = append(all, number{&m.x[k][at], bound})
		}
	}
	return all
}

// refine returns the likeliest model near m. If pull is not nil, its square counts as twice a loss.
func (f *fitter) refine(ctx context.Context, m Model, pull func(Model) float64) Model {
	lower, upper := NoiseBounds(f.longest)
	if f.steady {
		upper[1] = lower[1]
	}
	m.Paths = slices.Clone(m.Paths)
	main := m.main(len(m.Paths))
	for j := range m.Paths {
		// Paths to one output share its slowest store. A weak one could otherwise pass for an integrator, with any gain at rest.
		if p := m.Paths[main]; len(m.Paths) > 1 && p.Slow {
			m.Paths[j].slowest = min(p.Rate/2, 2/p.Span) * float64(min(1, max(j-main, main-j)))
		}
	}
	moved := f.numbers(&m)
	x, lower, upper := moved.append(slices.Clone(m.Noise[:]), lower, upper)
	unit := math.Exp(m.Loss/float64(f.count)) / math.Sqrt(float64(f.count))
	residuals := func(x []float64) []float64 {
		m.Noise = [2]float64(x)
		moved.take(x[2:])
		r := f.residuals(m)
		if pull != nil {
			r = append(r, unit*pull(m))
		}
		return r
	}
	settings := leastsq.Settings{MaxIterations: mostIterations, Tolerance: 2 * settledLoss / float64(f.count)}
	x = leastsq.Minimize(ctx, leastsq.Problem{Residuals: residuals, Lower: lower, Upper: upper}, x, settings)
	m.Noise = [2]float64(x)
	moved.take(x[2:])
	return f.measured(m)
}

// settle is refine with a fresh look at the drift, whose slope vanishes where it is small. The model is then weighed.
func (f *fitter) settle(ctx context.Context, m Model, pull func(Model) float64) Model {
	m = f.refine(ctx, m, pull)
	best := m
	lower, _ := NoiseBounds(f.longest)
	for drift := lower[1]; drift < 1 && !f.steady; drift += 1.5 {
		other := m
		other.Noise[1] = drift
		if other = f.measured(other); other.Loss < best.Loss {
			best = other
		}
	}
	if best.Loss < m.Loss-0.2 {
		m = f.refine(ctx, best, pull)
	}
	return f.weighed(m)
}
