package shape

import (
	"context"
	"math"

	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/truncate"
)

// Reduced returns the forms of a controller with fewer states that keep within the limits
// and cost little load error, the smallest first and at most so many. All are in the
// bilinear plane.
func (t *Task) Reduced(k lti.System, l Limits, most int) (smaller []lti.System) {
	stable, rest := truncate.Split(k, -t.angles[0]/100)
	if stable == nil {
		return nil
	}
	balanced := truncate.Balance(*stable, 1e-9)
	if balanced == nil {
		return nil
	}
	full := t.score(k, l)
	for order := 0; order <= len(balanced.Values) && len(smaller) < most; order++ {
		small := balanced.Keep(order)
		if rest != nil && order == 0 {
			small = lti.System{A: rest.A, B: rest.B, C: rest.C, D: small.D}
		} else if rest != nil {
			small = lti.Parallel(*rest, small)
		}
		if s := t.score(small, l); s.Excess(l) <= 1 && s.Error <= costOfOrder*full.Error {
			smaller = append(smaller, small)
		}
	}
	return smaller
}

// PI is the controller K(1 + A/w), in positive feedback.
type PI struct {
	K, A float64
	Score
}

// System returns it in the bilinear plane.
func (p PI) System() lti.System { return proportionalIntegral(p.K, p.A) }

// BestPI searches the PI controllers of a single loop. It reports false if it finds none
// within the limits.
func (t *Task) BestPI(ctx context.Context, l Limits) (best PI, ok bool) {
	best.Error = math.Inf(1)
	for _, sign := range []float64{-1, 1} {
		of := func(w Weight) PI {
			a := max(2*t.angles[0], min(w.crossover*math.Exp(w.x[1]), 100))
			return PI{K: sign * math.Exp(w.x[0]) / w.gains[0] / math.Hypot(1, a/w.crossover), A: a}
		}
		try := func(w Weight, l Limits) Candidate { return Candidate{w, t.score(of(w).System(), l)} }
		s := search{try, l, trialsPerWeight}
		starts := t.scan(ctx, s, [][]float64{{0, -1}, {0, -3}, {0, 1.5}})
		if starts == nil {
			continue
		}
		if c := s.refine(ctx, starts); c.Within(l) && c.Error < best.Error {
			best, ok = of(c.Weight), true
			best.Score = c.Score
		}
	}
	return best, ok
}
