package loworder

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

func byScore(a, b Model) int { return cmp.Compare(a.score(), b.score()) }

// each returns what so many jobs give, each with a fitter of its own.
func (f *fitter) each(count int, job func(f *fitter, k int) []Model) []Model {
	found := make([][]Model, count)
	var work sync.WaitGroup
	for k := range found {
		work.Go(func() { found[k] = job(newFitter(f.Rows, f.output), k) })
	}
	work.Wait()
	return slices.Concat(found...)
}

// Search returns models of one output, the best first. They differ in the form of one path.
func Search(ctx context.Context, r *Rows, output int) []Model {
	f, first := newFitter(r, output), stepped
	if r.Rested {
		first = atRest
	}
	models := f.compare(ctx, f.sketch(ctx, first))
	last, margin := unsettled, 0.0
	if r.plain {
		last, margin = stepped, plainMargin*float64(f.count)
	}
	// If the only step is in the first rows, an unknown start could stand in for all of it.
	if r.Rested && r.stepsAtOnce() {
		last = atRest
	}
	for s := first + 1; s <= last; s++ {
		looser := models[0]
		looser.start = s
		if looser = slices.MinFunc([]Model{f.settle(ctx, looser, nil), f.sketch(ctx, s)},
			byScore); looser.score() < models[0].score()-margin {
			models = f.compare(ctx, looser)
		}
	}
	return models
}

// sketch returns a model of simple forms. It scans each path in turn, and with several does so twice.
func (f *fitter) sketch(ctx context.Context, s start) Model {
	span := float64(f.longest)
	m := Model{Noise: [2]float64{0, math.Log(min(0.3, scanDrift/span))}, Loss: math.Inf(1), start: s}
	m.Paths = slices.Repeat([]Path{{Form: Form{Slow: true}, Span: span, Gain: 1 / span, Rate: 10 / span}}, f.Inputs())
	for round := range min(2, len(m.Paths)) * len(m.Paths) {
		j := round % len(m.Paths)
		starts := f.scan(ctx, m, j)
		fits := f.each(len(starts), func(f *fitter, k int) []Model {
			return []Model{f.settle(ctx, f.scaled(m.with(j, starts[k])), nil)}
		})
		m = slices.MinFunc(append(fits, m), byScore)
	}
	return m
}

// scan returns a few paths j to set out from: for each of four shapes, the best over a grid of speeds and dead times.
func (f *fitter) scan(ctx context.Context, m Model, j int) (starts []Path) {
	span := float64(f.longest)
	f.noise.Set([]float64{0, math.Log(min(0.3, scanDrift/span))}, f.longest)
	shapes := []func(speed float64) Path{
		func(speed float64) Path { return Path{Form: Form{Slow: true}, Rate: speed} },
		func(speed float64) Path { return Path{Form: TwoLags, Rate: speed, Lag: 0.8 / speed} },
		func(speed float64) Path { return Path{Form: Form{Pair: true}, Speed: speed, Damping: 0.25} },
		func(speed float64) Path {
			return Path{Form: Form{Slow: true, Lags: 2, Zero: true}, Rate: speed, Lag: 0.6 / speed, Lead: -0.8 / speed}
		},
	}
	if f.plain {
		shapes = shapes[:2]
	}
	shifted := make([]float64, f.longest)
	for kind, shape := range shapes {
		var best Path
		least := math.Inf(1)
		for speed := []float64{0.5, 2, 5, 5}[kind] / span; speed < 2 && ctx.Err() == nil; speed *= []float64{2.5, 2, 1.5, 2}[kind] {
			p := shape(speed)
			p.Span, p.Gain = span, 1
			targets, others, own := f.apart(m.with(j, p), j)
			for delay := 0; delay < 3*f.longest/4; delay += 1 + int(min(0.15*float64(delay)+0.1/speed, 0.5/speed+0.04*float64(delay))) {
				var across, size, whole float64
				for r, target := range targets {
					v := shifted[:len(target)]
					clear(v)
					copy(v[min(delay, len(v)):], own[r])
					others[r].remove(f.noise.Whiten(v))
					across, size, whole = across+floats.Dot(v, target), size+floats.Dot(v, v), whole+floats.Dot(target, target)
				}
				if left := whole - across*across/size; left < least {
					best, best.Delay, least = p, float64(delay), left
				}
			}
		}
		if best.Span > 0 {
			starts = append(starts, best)
		}
	}
	return starts
}

// apart returns, for each run, the output less all that the start and the other paths can explain, with
// the basis of those, and path j's response.
func (f *fitter) apart(m Model, j int) (targets [][]float64, others []basis, own [][]float64) {
	others = make([]basis, len(f.Runs))
	for k, p := range m.Paths {
		response := f.respond(k, p, m.start)
		for r := range others {
			for _, column := range response.starts[r] {
				others[r].add(f.noise.Whiten(slices.Clone(column)))
			}
			if k == j {
				own = response.driven
			} else {
				others[r].add(f.noise.Whiten(slices.Clone(response.driven[r])))
			}
		}
	}
	for r, run := range f.Runs {
		targets = append(targets, others[r].remove(f.noise.Whiten(slices.Clone(run[f.output]))))
	}
	return targets, others, own
}

// scaled returns the model with the gains that suit its other numbers best.
func (f *fitter) scaled(m Model) Model {
	for range len(m.Paths) {
		for j, p := range m.Paths {
			errors, starts := f.innovations(m)
			var across, size float64
			for r, driven := range f.respond(j, p, m.start).driven {
				v := starts[r].remove(f.noise.Whiten(slices.Clone(driven)))
				across, size = across+floats.Dot(v, errors[r]), size+floats.Dot(v, v)
			}
			if size > 0 {
				p.Gain *= 1 + across/size
				m = m.with(j, p)
			}
		}
	}
	return m
}

// compare fits every form to each path in turn. It returns those fits, with the best first.
func (f *fitter) compare(ctx context.Context, m Model) (all []Model) {
	for j := range m.Paths {
		var fits []Model
		// A form with a zero sets out from the best without one.
		for _, zero := range []bool{false, true} {
			kinds := slices.DeleteFunc(slices.Clone(forms),
				func(form Form) bool { return form.Zero != zero || f.plain && (form.Zero || form.Pair) })
			fits = append(fits, f.each(len(kinds), func(f *fitter, k int) []Model {
				from, tried := m, []Model{}
				for _, fit := range fits {
					if form := fit.Paths[j].Form; form == (Form{kinds[k].Slow, kinds[k].Lags, kinds[k].Pair, false}) {
						from = fit
					}
				}
				if m.Paths[j].Form == kinds[k] {
					tried = append(tried, m)
				}
				for _, p := range from.Paths[j].as(kinds[k]) {
					tried = append(tried, f.settle(ctx, f.scaled(from.with(j, p)), nil))
				}
				return []Model{slices.MinFunc(tried, byScore)}
			})...)
			m = slices.MinFunc(append(fits, m), byScore)
		}
		all = append(fits, m)
	}
	slices.SortStableFunc(all, byScore)
	return all
}

// as returns paths of another form to set out from. They share out the dead time and the lags in different ways.
func (p Path) as(form Form) (starts []Path) {
	q := p
	q.Form, q.Gain = form, 1
	if form.Zero && p.Form == (Form{form.Slow, form.Lags, form.Pair, false}) {
		// An inverse response passes for dead time, and a lead for a shorter lag.
		inverse, lead := q, q
		inverse.Lead, inverse.Delay, inverse.Lag = -p.Delay/2, p.Delay/4, p.Lag+p.Delay/4/float64(max(1, p.Lags))
		lead.Lead, lead.Rate = 0.3/max(p.Rate, 3/p.Span), p.Rate*0.7
		return []Path{inverse, lead}
	}
	if p.Form == form {
		return []Path{q}
	}
	slow, rest := p.Span, p.Delay+float64(p.Lags)*p.Lag
	if p.Zero {
		rest -= min(0, p.Lead)
	}
	if p.Slow {
		slow = 1 / max(p.Rate, 0.3/p.Span)
	}
	if p.Pair && p.Slow {
		rest += 2 * p.Damping / p.Speed
	} else if p.Pair {
		slow, rest = max(p.Damping, 0.5)/p.Speed, rest+p.Damping/p.Speed
	}
	count := float64(form.Lags)
	if form.Pair {
		count = 2
	}
	for _, moved := range []float64{0, 0.5} {
		// A share of the slow lag goes to the others, which then take more of the dead time too.
		fast := (0.4+0.8*moved)*rest + moved*min(slow, p.Span/4)
		q.Rate, q.Delay, q.Lag = 1/(slow*(1-moved)), (0.6-0.8*moved)*rest, max(shortestLag, fast/max(count, 1))
		q.Speed, q.Damping = 1/q.Lag, 0.7
		switch {
		case count == 0:
			q.Delay = rest
		case !form.Slow:
			q.Speed = 1 / math.Sqrt(q.Lag*slow)
		case form.Pair && p.Pair && moved == 0:
			q.Rate, q.Speed, q.Damping, q.Delay = 2/(p.Delay+1), p.Speed, p.Damping, p.Delay/2
		}
		starts = append(starts, q)
	}
	return starts
}

// Sketch returns a path of two lags for each input to an output, as a start for a fit of another kind.
func Sketch(ctx context.Context, r *Rows, output int) []Path {
	plain := *r
	plain.plain = true
	paths := newFitter(&plain, output).sketch(ctx, stepped).Paths
	for j, p := range paths {
		if p.Form != TwoLags {
			paths[j].Form, paths[j].Lag, paths[j].Delay = TwoLags, max(0.5, p.Delay/3), 2*p.Delay/3
		}
	}
	return paths
}

// Others returns paths of some other forms to set out from, with about the same response.
func (p Path) Others() (starts []Path) {
	for _, form := range []Form{{Slow: true, Lags: 2}, {Slow: true, Pair: true}, {Slow: true, Lags: 1, Zero: true}} {
		other := p.as(form)[0]
		angle := p.Crossover() / 4
		other.Gain = p.Gain * math.Exp(real(p.Log(angle)-other.Log(angle))) / math.Abs(p.Gain)
		starts = append(starts, other)
	}
	return starts
}
