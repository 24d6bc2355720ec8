package mixsyn

import (
	"cmp"
	"context"
	"math"

	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
	"alphapi/internal/kernel/truncate"
)

const (
	// resolution is the ratio to which the least level is found, and slack the factor above it that is designed for.
	// At the least level, the controller has a pole at z = −1.
	resolution, slack = 1.001, 1.002
	// negligible is the factor on γ that a gentler controller may cost, and costOfOrder the one that a lower order may.
	negligible, costOfOrder = 1.004, 1.01
	// An easing starts at firstEasing, and moves by the factor rung at most rungs times each way.
	firstEasing, rung, rungs = 1e-3, 5.0, 10
	// finestRung is the least factor by which the effort is then refined.
	finestRung = 1.2
	// reach is the factor, each way from 1, within which a level is sought.
	reach = 1e12
)

// candidate is an easing with its level, and the γ of its controller on the stated problem.
type candidate struct {
	easing
	level, gamma float64
}

// try designs for an easing, by Schur's method. The search for the level starts at an earlier candidate's.
func (t *task) try(ctx context.Context, e easing, near candidate) candidate {
	plant, c := t.augment(e), candidate{easing: e, gamma: math.Inf(1)}
	guess, stride := 1.0, 2.0
	if near.level > 0 {
		guess, stride = near.level, 1.01
	}
	solve := schur
	feasible := func(level float64) bool {
		if ctx.Err() != nil || !plant.Finite() {
			return false
		}
		_, ok := plant.central(level, solve)
		return ok
	}
	_, least := riccati.Bisect(guess, stride, resolution, reach, feasible)
	// Rounding may have denied a level that is feasible.
	solve = careful
	if lower := cmp.Or(least, reach) / negligible; feasible(lower) {
		_, least = riccati.Bisect(min(guess, lower), stride, resolution, reach, feasible)
	}
	if least > 0 {
		t.least = min(t.least, least)
		if k, ok := plant.central(slack*least, solve); ok {
			c.level, c.gamma = slack*least, t.gamma(k)
		}
	}
	return c
}

// search returns the candidate with about the least γ, which is infinite if there is none.
func (t *task) search(ctx context.Context) candidate {
	var e easing
	if t.marginal {
		e.load = firstEasing
	}
	best := candidate{gamma: math.Inf(1)}
	if t.ks.full() {
		best = t.try(ctx, e, best)
	}
	if !(best.gamma <= negligible*best.level) {
		e.effort = firstEasing
		eased := t.climb(ctx, t.try(ctx, e, best), func(e *easing) *float64 { return &e.effort })
		// An approximate delay may leave the best between two rungs.
		for factor := math.Sqrt(rung); t.approximate && factor > finestRung && eased.gamma > costOfOrder*t.least; {
			finer := eased.easing
			finer.effort /= factor
			if c := t.try(ctx, finer, eased); c.gamma < eased.gamma {
				eased = c
			}
			factor = math.Sqrt(factor)
		}
		if negligible*eased.gamma < best.gamma {
			best = eased
		}
	}
	if t.marginal && best.level > 0 {
		best = t.climb(ctx, best, func(e *easing) *float64 { return &e.load })
	}
	return best
}

// climb moves one part of an easing:
//  1. down, while that clearly lowers γ;
//  2. if that gained nothing, up, while γ stays near its least.
func (t *task) climb(ctx context.Context, start candidate, part func(*easing) *float64) candidate {
	step := func(from candidate, factor float64) candidate {
		e := from.easing
		*part(&e) *= factor
		return t.try(ctx, e, from)
	}
	best := start
	for k := 0; k < rungs; k++ {
		next := step(best, 1/rung)
		if !(negligible*next.gamma < best.gamma) {
			break
		}
		best = next
	}
	if best != start {
		return best
	}
	for k, at, least := 0, start, start.gamma; k < rungs; k++ {
		if at = step(at, rung); at.gamma > negligible*least {
			break
		}
		if at.level > 0 {
			best, least = at, min(least, at.gamma)
		}
	}
	return best
}

// reduce returns the controller with the fewest states whose γ is within costOfOrder of k's. Slow and unstable modes are kept.
func (t *task) reduce(ctx context.Context, k lti.System) lti.System {
	balanced := truncate.Reduce(k, -slowShare*t.bandwidth/2, 1e-12)
	if balanced == nil {
		return k
	}
	limit := costOfOrder * t.gamma(k)
	for order := 0; order <= len(balanced.Values) && ctx.Err() == nil; order++ {
		forms := []lti.System{balanced.Keep(order)}
		if order > 0 {
			forms = append(forms, balanced.Drop(order))
		}
		for _, small := range forms {
			if t.gamma(small) < limit {
				return small
			}
		}
	}
	return k
}
