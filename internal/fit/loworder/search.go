package loworder

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/fit/process"
)

// sketch returns models of simple forms with a scenario, the best first. It scans each path in turn, and with several does so twice.
func (f *fitter) sketch(ctx context.Context, s scenario) (fits []Model) {
	span := float64(f.longest)
	m := Model{Noise: [2]float64{0, math.Log(min(0.3, scanDrift/span))}, Loss: math.Inf(1), scenario: s}
	m.Paths = slices.Repeat([]Path{{Form: Form{Slow: true}, Span: span, Gain: 1 / span, Rate: 10 / span}}, f.Inputs())
	for round := range min(2, len(m.Paths)) * len(m.Paths) {
		j := round % len(m.Paths)
		starts := f.scan(ctx, m, j)
		fits = append(f.each(len(starts), func(f *fitter, k int) []Model {
			return []Model{f.settle(ctx, m.with(j, starts[k]), nil)}
		}), m)
		slices.SortStableFunc(fits, byScore)
		m = fits[0]
	}
	return fits
}

// shapes are those that a scan tries: each at speeds from its slowest, in turns over the log, in steps of a ratio.
var shapes = []struct {
	at             func(speed float64) Path
	slowest, ratio float64
}{
	{func(speed float64) Path { return Path{Form: Form{Slow: true}, Rate: speed} }, 0.5, 2.5},
	{func(speed float64) Path { return Path{Form: TwoLags, Rate: speed, Lag: 0.8 / speed} }, 2, 2},
	{func(speed float64) Path { return Path{Form: Form{Pair: true}, Speed: speed, Damping: 0.25} }, 5, 1.5},
	{func(speed float64) Path {
		return Path{Form: Form{Slow: true, Lags: 2, Zero: true}, Rate: speed, Lag: 0.6 / speed, Lead: -0.8 / speed}
	}, 5, 2},
}

// scan returns a few paths j to set out from: for each shape, the best over a grid of speeds and dead times. For a
// single path, it adds the best of real lags with the other sign.
func (f *fitter) scan(ctx context.Context, m Model, j int) (starts []Path) {
	span := float64(f.longest)
	m.Noise = [2]float64{0, math.Log(min(0.3, scanDrift/span))}
	var signed [2]trial
	for _, shape := range shapes {
		var best trial
		form := shape.at(1).Form
		for speed := shape.slowest / span; speed < 2 && ctx.Err() == nil && f.allows(form) &&
			(form.plain() || f.Controls == 1); speed *= shape.ratio {
			p := shape.at(speed)
			p.Span, p.passing = span, j >= f.Controls
			f.delays(m.with(j, f.bounded(p)), j, speed, func(t trial) {
				best.keep(t)
				if p.plain() {
					signed[int(max(0, math.Copysign(1, t.Gain)))].keep(t)
				}
			})
		}
		if best.Span > 0 {
			starts = append(starts, best.Path)
		}
	}
	for _, t := range signed {
		if len(m.Paths) == 1 && t.Span > 0 && !slices.Contains(starts, t.Path) {
			starts = append(starts, t.Path)
		}
	}
	return starts
}

// trial is a path with the squared error that it leaves.
type trial struct {
	Path
	left float64
}

func (t *trial) keep(other trial) {
	if t.Span == 0 && other.left < math.Inf(1) || other.left < t.left {
		*t = other
	}
}

// delays visits path j at a grid of dead times that suits its speed, each with its best gain.
func (f *fitter) delays(m Model, j int, speed float64, visit func(trial)) {
	p := f.project(m)
	var others basis
	for k, own := range p.responses {
		if k != j {
			others.add(p.of(own.driven))
		}
	}
	target, used := others.remove(p.logged()), f.used
	whole, room, shifted := floats.Dot(target, target), f.room, make([]float64, f.longest)
	for delay := int(m.Paths[j].soonest); delay < 3*f.longest/4; delay += 1 +
		int(min(0.15*float64(delay)+0.1/speed, 0.5/speed+0.04*float64(delay))) {
		v := others.remove(p.view(func(r int) []float64 {
			own := p.responses[j].driven[r]
			clear(shifted)
			copy(shifted[min(delay, len(own)):len(own)], own)
			return shifted[:len(own)]
		}))
		t, across := trial{Path: m.Paths[j]}, floats.Dot(v, target)
		t.Delay, t.Gain = float64(delay), across/floats.Dot(v, v)
		t.left = whole - across*t.Gain
		visit(t)
		// The view's room serves the next one. If it came from a larger room, all of that is free.
		if f.used = used; len(f.room) != len(room) {
			f.used = 0
		}
	}
}

// allows reports whether a form suits what is known of the plant.
func (f *fitter) allows(form Form) bool {
	integrates := f.Known.Integrator != nil && *f.Known.Integrator
	return (form.Slow || !integrates) && (form.plain() || !f.steady)
}

// bounded returns a path that keeps to what is known of the plant.
func (f *fitter) bounded(p Path) Path {
	// Under feedback, a block of the control has the answer to some of the next block's noise, which would pass for the plant's.
	if f.Feedback && f.Stride > 1 {
		p.soonest = 1
	}
	switch known := f.Known.Integrator; {
	case known == nil:
	case *known:
		p.Integrates, p.Rate = true, 0
	default:
		p.slowest = 2 * process.SlowGrowth / p.Span
	}
	return p
}

// compare fits every form to each path in turn. It returns the fits of the last, with the best first.
func (f *fitter) compare(ctx context.Context, m Model) (all []Model) {
	for j := range m.Paths {
		var fits []Model
		// A form with a zero sets out from the best without one.
		for _, zero := range []bool{false, true} {
			// A weak control's path would spend further numbers on whatever the strong one's leaves.
			weak := j < f.Controls && j != m.main(f.Controls)
			kinds := slices.DeleteFunc(slices.Clone(forms), func(form Form) bool {
				return form.Zero != zero || !f.allows(form) || weak && !form.plain()
			})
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
					tried = append(tried, f.settle(ctx, from.with(j, f.bounded(p)), nil))
				}
				return tried
			})...)
			// The best of each form comes last, and so is the one set out from.
			slices.SortStableFunc(fits, func(a, b Model) int { return byScore(b, a) })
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
	q.Form = form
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
	steady, start := *r, scenario{}
	steady.steady, start.has[placeOf(mishap.Stepped{})] = true, true
	steady.given = start
	paths := newFitter(&steady, output).sketch(ctx, start)[0].Paths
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
		other.Gain *= math.Exp(real(p.Log(angle) - other.Log(angle)))
		starts = append(starts, other)
	}
	return starts
}
