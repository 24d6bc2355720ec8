package loworder

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"

	"alphapi/internal/fit/mishap"
)

// feature is a figure of a path that matters to a loop, in logarithms or radians.
type feature func(Path) float64

// features lists them for a path: its gain at rest, slow lag and dead time, and its response where the margins are set.
func features(best Path) []feature {
	angle, rest := best.Crossover(), 0.05/best.Span
	return []feature{
		func(p Path) float64 { return real(p.Log(rest)) },
		func(p Path) float64 { return -imag(p.Log(max(best.Rate, 1/best.Span))) },
		func(p Path) float64 { return p.Delay * angle },
		func(p Path) float64 { return real(p.Log(angle)) },
		func(p Path) float64 { return imag(p.Log(angle)) },
		func(p Path) float64 { return real(p.Log(3 * angle)) },
	}
}

// plausible returns the explanations that the log cannot tell from the best, and the shortfall at which it can.
func (f *fitter) plausible(ctx context.Context, pool []Model) (bases []Model, edge float64) {
	best := pool[0]
	edge = slices.MinFunc(pool, func(a, b Model) int { return cmp.Compare(a.shortfall(), b.shortfall()) }).shortfall()
	// Mishaps seldom come together. Several may well stand in for one that no kind matches, so they leave more in doubt.
	edge += plausibleLoss * float64(max(1, best.surprises(f.given)))
	var inverse bool
	for _, m := range pool {
		if m.shortfall() >= edge {
			continue
		}
		last, single := m.Paths[len(m.Paths)-1], len(m.Paths) == 1
		// The start of any rise looks like a swing with no damping. A plant must be seen to ring before that counts.
		if single && last.Pair && !best.Paths[0].Pair {
			last.lightest = unseenDamping
			m = f.settle(ctx, m.with(0, last), nil)
			last = m.Paths[0]
		}
		// A further number can always hide a mode where the log shows nothing, so it must earn its penalty.
		earned := last.spare() <= 0 || m.score()-m.penalty < best.score()-best.penalty+numberPenalty/2
		// An inverse response is the exception. It passes for dead time, and has more gain where the margins are set.
		if !earned && !inverse && last.Lags > 0 && last.Zero && single {
			last.side, last.Lead = -1, min(0, last.Lead)
			m = f.settle(ctx, m.with(0, last), nil)
			earned = m.shortfall() < edge
			inverse = earned
		}
		// Two lags include one.
		for j, p := range m.Paths {
			if p.spare() < 0 {
				p.Form, p.Lag = TwoLags, shortestLag
				m = f.weighed(f.measured(m.with(j, p)))
			}
		}
		known := slices.ContainsFunc(bases, func(b Model) bool { return b.identity() == m.identity() || !single && b.has == m.has })
		if earned && !known && (m.shortfall() < edge || bases == nil) {
			bases, edge = append(bases, m), max(edge, m.shortfall())
		}
	}
	if bases == nil {
		bases = []Model{best}
	}
	return bases, max(edge, bases[0].shortfall()+plausibleLoss/2)
}

// profile returns the models at the edge of what the log allows, in each feature of each of the best model's paths.
// It sets out from the best few forms, and from the best form of each other scenario.
func (f *fitter) profile(ctx context.Context, best Model, bases []Model, edge float64) []Model {
	type job struct {
		from    Model
		measure func(Model) float64
	}
	var jobs []job
	forms, scenarios := map[[len(mishap.Kinds)]bool]int{}, 0
	for _, base := range bases {
		forms[base.has]++
		if own := base.has == best.has; !own && forms[base.has] == 1 && scenarios < mostStories {
			scenarios++
		} else if !own || forms[base.has] > mostForms {
			continue
		}
		for j, p := range best.Paths {
			for _, figure := range features(p) {
				for _, sign := range []float64{1, -1} {
					jobs = append(jobs, job{base, func(m Model) float64 { return sign * figure(m.Paths[j]) }})
				}
			}
		}
	}
	return f.each(len(jobs), func(f *fitter, k int) []Model { return []Model{f.walk(ctx, jobs[k].from, jobs[k].measure, edge)} })
}

// walk returns about the model with the highest measure, of those whose shortfall is within the edge.
func (f *fitter) walk(ctx context.Context, from Model, measure func(Model) float64, edge float64) Model {
	origin, room := measure(from), max(edge-from.shortfall(), 1e-3)
	far, reach, beyond, distance := from, 0.0, math.Inf(1), firstStride
	for range mostStrides {
		m := f.settle(ctx, far, func(m Model) float64 { return (measure(m) - origin - distance) * pullStiffness / distance })
		used, moved := (m.shortfall()-from.shortfall())/room, measure(m)-origin
		if used <= 1 {
			if moved < reach+(distance-reach)/4 {
				// The measure is at a bound of its form.
				return slices.MaxFunc([]Model{far, m}, func(a, b Model) int { return int(math.Copysign(1, measure(a)-measure(b))) })
			}
			far, reach = m, moved
		} else {
			beyond = distance
		}
		if used > 0.75 && used <= 1 {
			break
		}
		// The loss rises about as the square of the distance.
		distance = min(max(moved, distance/4)*math.Sqrt(0.9/max(used, 0.05)), reach+longestStride)
		if !(distance > reach && distance < beyond) {
			distance = (reach + min(beyond, reach+longestStride)) / 2
		}
	}
	return far
}

// spread puts the models in an order in which each is the one that differs most from all before it,
// around the first one's crossover.
func spread(models []Model) (ordered []Model) {
	responses := make([][]complex128, len(models))
	for k, m := range models {
		for j, p := range models[0].Paths {
			for angle := p.Crossover() / 16; angle < 5*p.Crossover(); angle *= 2 {
				// A weak path counts by its size against the strongest.
				var size float64
				for _, other := range models[0].Paths {
					size = max(size, cmplx.Abs(other.At(angle)))
				}
				responses[k] = append(responses[k], m.Paths[j].At(angle)/complex(size*max(1, angle/p.Crossover()), 0))
			}
		}
	}
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(models))
	for next := 0; gaps[next] > alike; next = slices.Index(gaps, slices.Max(gaps)) {
		ordered = append(ordered, models[next])
		for k := range gaps {
			gaps[k] = min(gaps[k], cmplxs.Distance(responses[next], responses[k], math.Inf(1)))
		}
	}
	return ordered
}
