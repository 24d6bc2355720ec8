package loworder

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/mishap"
)

// identity tells one explanation from another: by its mishaps, and by the form and the sign of its last path.
type identity struct {
	has  [len(mishap.Kinds)]bool
	form Form
	up   bool
}

func (m Model) identity() identity {
	last := m.Paths[len(m.Paths)-1]
	return identity{m.has, last.Form, last.Gain > 0}
}

// ranked returns the best of each identity, in order of score.
func ranked(pools ...[]Model) (all []Model) {
	pool, seen := slices.Concat(pools...), map[identity]bool{}
	slices.SortStableFunc(pool, byScore)
	for _, m := range pool {
		if !seen[m.identity()] && m.Loss < math.Inf(1) {
			all, seen[m.identity()] = append(all, m), true
		}
	}
	return all
}

// first returns the best of some ranked models that passes a test, or none.
func first(pool []Model, test func(Model) bool) []Model {
	if k := slices.IndexFunc(pool, test); k >= 0 {
		return pool[k : k+1 : k+1]
	}
	return nil
}

// plant returns the explanations of an output that have only the mishaps which are given, the best first.
func (f *fitter) plant(ctx context.Context) []Model {
	sketches := f.sketch(ctx, f.given)
	return ranked(sketches, f.compare(ctx, sketches[0]))
}

// explain adds those with mishaps, by forward selection: each round adds each kind to the leading scenarios.
func (f *fitter) explain(ctx context.Context, pool []Model) []Model {
	extended := map[[len(mishap.Kinds)]bool]bool{}
	for range mostMishaps {
		type job struct {
			from  Model
			place int
		}
		var jobs []job
		for _, leader := range leaders(pool, extended) {
			for _, from := range f.bases(pool, leader) {
				for k, kind := range mishap.Kinds {
					// Beside several controls, anything but a start could stand in for a weak one.
					if !from.has[k] && (f.Controls == 1 || mishap.Starts(kind)) {
						jobs = append(jobs, job{from, k})
					}
				}
			}
		}
		fresh := ranked(f.each(len(jobs), func(f *fitter, k int) []Model { return f.extend(ctx, jobs[k].from, jobs[k].place) }))
		before := pool
		pool = ranked(pool, fresh)
		// A scenario that gains its penalty may call for another form, or do without a mishap that stood in for it.
		var compared [][len(mishap.Kinds)]bool
		for _, m := range fresh {
			earned := m.score() < before[0].score()+plausibleLoss && m.Loss < before[0].Loss-1
			if len(compared) < storiesFollowed && earned && m.score() < pool[0].score()+promising && !slices.Contains(compared, m.has) {
				compared, pool = append(compared, m.has), ranked(pool, f.compare(ctx, m), f.pruned(ctx, m))
			}
		}
	}
	return pool
}

// leaders returns the best model of each scenario that is worth extending, and marks it as extended. Those are the best
// scenario, and the next ones that beat all that were extended before.
func leaders(pool []Model, extended map[[len(mishap.Kinds)]bool]bool) (chosen []Model) {
	for _, m := range pool {
		if extended[m.has] && !slices.ContainsFunc(chosen, func(c Model) bool { return c.has == m.has }) {
			break
		}
		if !extended[m.has] && len(chosen) < storiesFollowed-1 {
			chosen, extended[m.has] = append(chosen, m), true
		}
	}
	return chosen
}

// bases returns the models with a leader's scenario that a mishap is added to. The leader's form may have stood in for
// that mishap, so they include two plain lags, of either sign if the leader has an inverse response or drifts.
func (f *fitter) bases(pool []Model, leader Model) []Model {
	bases, path := []Model{leader}, leader.Paths[len(leader.Paths)-1]
	drifts := math.Exp(leader.Noise[1])*float64(f.longest) > scanDrift
	for _, up := range []bool{path.Gain > 0, path.Gain <= 0} {
		like := func(m Model) bool { return m.has == leader.has && m.identity().up == up && m.identity().form.plain() }
		plain := append(first(pool, func(m Model) bool { return like(m) && m.identity().form == TwoLags }), first(pool, like)...)
		if len(plain) > 0 && plain[0].identity() != leader.identity() {
			bases = append(bases, plain[0])
		}
		if !(path.Zero && path.Lead < 0 || drifts) {
			break
		}
	}
	if drifts && leader.has == f.given.has {
		// The drift may have taken the response with it.
		bases = append(bases, f.byEye[f.output])
	}
	return bases
}

// extend returns fits of a model with one more mishap, from that kind's likeliest guesses.
func (f *fitter) extend(ctx context.Context, from Model, place int) (fits []Model) {
	kind := mishap.Kinds[place]
	guesses := kind.Guesses(f.scene)
	starts := make([]Model, len(guesses))
	for k, x := range guesses {
		starts[k] = from.with(0, from.Paths[0].quickened(kind.Lag(x, f.scene)))
		starts[k].has[place], starts[k].x[place] = true, x
	}
	if len(starts) > guessesFollowed {
		// The plant's numbers are left free to first order, as a score test leaves them.
		f.tangents = f.slopes(from)
		for k := 0; k < len(starts) && ctx.Err() == nil; k++ {
			starts[k].Loss = f.measured(starts[k]).Loss
		}
		f.tangents = nil
		slices.SortStableFunc(starts, func(a, b Model) int { return cmp.Compare(a.Loss, b.Loss) })
	}
	// Many equal lags may have stood in for a ramp, which then takes the place of two of them.
	if p := from.Paths[0]; p.Lags > 2 && kind.Lag(mishap.Numbers{1}, f.scene) > 0 && len(guesses) > 0 {
		fewer, lost := from, 2*p.Lag
		p.Lags -= 2
		fewer.has[place] = true
		fewer.x[place] = slices.MinFunc(guesses, func(a, b mishap.Numbers) int {
			return cmp.Compare(math.Abs(kind.Lag(a, f.scene)-lost), math.Abs(kind.Lag(b, f.scene)-lost))
		})
		fits = append(fits, f.settle(ctx, fewer.with(0, p), nil))
	}
	// A bad start may have led the plant anywhere.
	if _, start := kind.(mishap.Stepped); start && len(starts) > 0 {
		fits = f.sketch(ctx, starts[0].scenario)
	}
	for _, m := range starts[:min(len(starts), guessesFollowed)] {
		fits = append(fits, f.settle(ctx, m, nil))
	}
	return fits
}

// slopes returns the change in a model's response with each number of its first path.
func (f *fitter) slopes(m Model) (slopes [][][]float64) {
	const nudge = 1e-4
	x, _, _ := m.Paths[0].Append(nil, nil, nil)
	base := f.respond(m, 0).driven
	for k := 1; k < len(x); k++ {
		moved := slices.Clone(x)
		moved[k] += nudge
		p, _ := m.Paths[0].Take(moved)
		var slope [][]float64
		for r, run := range f.respond(m.with(0, p), 0).driven {
			slope = append(slope, floats.SubTo(make([]float64, len(run)), run, base[r]))
		}
		slopes = append(slopes, slope)
	}
	return slopes
}

// pruned returns fits of a model without each of its mishaps in turn, if it has several.
func (f *fitter) pruned(ctx context.Context, m Model) []Model {
	var fewer []Model
	for k := range m.all {
		if other := m; !f.given.has[k] {
			other.has[k], other.x[k] = false, mishap.Numbers{}
			fewer = append(fewer, other)
		}
	}
	if len(fewer) < 2 {
		return nil
	}
	return f.each(len(fewer), func(f *fitter, k int) []Model { return []Model{f.settle(ctx, fewer[k], nil)} })
}

// integrating returns the model with an integrator for its slow lag, unless that lag gains its penalty.
func (f *fitter) integrating(ctx context.Context, m Model) Model {
	p := m.Paths[0]
	if len(m.Paths) > 1 || !p.Slow || p.Rate*p.Span > 1 || f.Known.Integrator != nil {
		return m
	}
	p.Integrates, p.Rate = true, 0
	if other := f.settle(ctx, m.with(0, p), nil); other.Loss < m.Loss+numberPenalty {
		return other
	}
	return m
}
