package rational

import (
	"cmp"
	"context"
	"math"
	"slices"
)

const (
	// spareOrder is how far the search goes beyond a model that explains the table: two more modes.
	spareOrder = 4
	// lagStep is the difference between the delays that are tried, as a lag at the top of the band. Spare zeros take up the rest.
	lagStep = 1.5
	// movesTried is the number of the most promising simplifications that are fitted, before a model is left as it is.
	movesTried = 5
	// These are the iterations for a model that is tried, and for the last.
	trialIterations, lastIterations = 15, 100
)

// criterion is Schwarz's (BIC). Where the errors exceed the doubt, their scale counts as unknown.
func (d *data) criterion(m model) float64 {
	count, deviance := float64(2*len(d.w)), m.squares
	if deviance > count {
		deviance = count * (1 + math.Log(deviance/count))
	}
	x, _, _ := d.variables(m)
	return deviance + float64(len(x))*math.Log(count)
}

// misfit is the root mean square of the residuals, which is about 1 for noise alone.
func (d *data) misfit(m model) float64 { return math.Sqrt(m.squares / float64(2*len(d.w))) }

// explains reports whether the errors are of the doubt's size, which is itself known to about a sixth.
func (d *data) explains(m model) bool { return d.misfit(m) < 4.0/3 }

// grosslyMisses reports whether some part of a point is off by more than clearDoubt, beyond its noise. An unstable pole turns the
// phase by up to half a turn against a stable one. Hysteresis adds a few degrees, which only unstable poles would follow.
func (d *data) grosslyMisses(m model) bool {
	for k, r := range d.residuals(m) {
		if math.Abs(r) > standardErrors+clearDoubt*d.precision[k/2] {
			return true
		}
	}
	return false
}

// search returns the model with the least criterion. For each order in turn:
//  1. Vector fitting tries several delays, around a guess until a model explains the table.
//  2. The best is polished, and then simplified.
func (d *data) search(ctx context.Context, guess float64, most int) model {
	best, step := model{gain: 1, squares: math.Inf(1)}, lagStep/d.top()
	for order := 1; order <= min(most, len(d.w)/2) && ctx.Err() == nil; order += 1 + min(order/4, 1) {
		delays := []float64{best.delay}
		if !d.explains(best) {
			// A zero on the right, and a wrong slope at either end, each put the guess off by up to half a turn.
			for k := -4.0; k <= 1; k++ {
				delays = append(delays, max(0, guess+k*step))
			}
		} else if _, poles := best.degrees(); order > poles+spareOrder {
			break
		}
		slices.Sort(delays)
		start := model{squares: math.Inf(1)}
		for _, delay := range slices.Compact(delays) {
			if m := d.vectorFit(order, delay); m.squares < start.squares {
				start = m
			}
		}
		if math.IsInf(start.squares, 1) {
			continue
		}
		if m := d.simplify(ctx, d.polish(ctx, start, trialIterations)); d.criterion(m) < d.criterion(best) {
			best = m
		}
	}
	return d.polish(ctx, best, lastIterations)
}

// simplify drops factors for as long as that lowers the criterion.
func (d *data) simplify(ctx context.Context, m model) model {
	for ctx.Err() == nil {
		moves := d.simpler(m)
		slices.SortStableFunc(moves, func(a, b model) int { return cmp.Compare(d.criterion(a), d.criterion(b)) })
		found := false
		for k := 0; k < min(len(moves), movesTried) && !found; k++ {
			if next := d.polish(ctx, moves[k], trialIterations); d.criterion(next) < d.criterion(m) {
				m, found = next, true
			}
		}
		if !found {
			break
		}
	}
	return m
}

// lag returns the delay that a factor amounts to, well below its frequency.
func (f factor) lag() float64 {
	if f.damping > 0 {
		return -f.power * f.side * 2 * f.damping / f.frequency
	}
	return -f.power * f.side / f.frequency
}

// simpler returns the proper models that are one step simpler:
//   - a factor is dropped, or with it the nearest of the other kind, and any lag goes to the delay;
//   - slow roots go to the origin;
//   - a pair becomes one root.
func (d *data) simpler(m model) (moves []model) {
	try := func(dropped []int, integrators int, delay float64, added ...factor) {
		next := model{gain: m.gain, delay: max(0, m.delay+delay), integrators: m.integrators + integrators, factors: added}
		for k, f := range m.factors {
			if !slices.Contains(dropped, k) {
				next.factors = append(next.factors, f)
			}
		}
		if zeros, poles := next.degrees(); zeros <= poles {
			moves = append(moves, d.levelled(next))
		}
	}
	for i, f := range m.factors {
		slow, power := f.frequency < 1, int(f.power)
		if slow {
			try([]int{i}, -power*f.degree(), 0)
		} else {
			try([]int{i}, 0, f.lag())
		}
		if single := (factor{power: f.power, side: f.side}); f.damping > 0 {
			if single.frequency = f.frequency / (2 * f.damping); !slow && single.frequency < d.top()*beyond {
				try([]int{i}, 0, 0, single)
			}
			if single.frequency = f.frequency * 2 * f.damping; slow {
				try([]int{i}, -power, 0, single)
			}
		}
		nearest, least := -1, math.Inf(1)
		for j, g := range m.factors {
			if distance := math.Abs(math.Log(f.frequency / g.frequency)); f.power < 0 && g.power > 0 && distance < least {
				nearest, least = j, distance
			}
		}
		if nearest >= 0 {
			g, delay := m.factors[nearest], 0.0
			if f.side != g.side && !slow {
				delay = f.lag() + g.lag()
			}
			switch f.degree() - g.degree() {
			case 0:
				try([]int{i, nearest}, 0, delay)
			case 1:
				try([]int{i, nearest}, 0, 0, factor{power: -1, side: f.side, frequency: f.frequency * f.frequency / g.frequency})
			default:
				try([]int{i, nearest}, 0, 0, factor{power: 1, side: g.side, frequency: g.frequency * g.frequency / f.frequency})
			}
		}
	}
	return moves
}
