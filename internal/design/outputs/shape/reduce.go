package shape

import (
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/truncate"
)

// Reduced returns the forms of a controller with fewer states that keep within the limits
// and add little cost, the smallest first and at most so many. All are in the
// bilinear plane.
func (t *Task) Reduced(k lti.System, l Limits, most int) (smaller []lti.System) {
	stable, rest := truncate.Split(k, -t.Angles[0]/100)
	if stable == nil {
		return nil
	}
	balanced := truncate.Balance(*stable, 1e-9)
	if balanced == nil {
		return nil
	}
	full := t.score(Point{}, k, l, nil)
	for order := 0; order <= len(balanced.Values) && len(smaller) < most; order++ {
		small := balanced.Keep(order)
		if rest != nil && order == 0 {
			small = lti.System{A: rest.A, B: rest.B, C: rest.C, D: small.D}
		} else if rest != nil {
			small = lti.Parallel(*rest, small)
		}
		if s := t.score(Point{}, small, l, nil); s.Excess(l) <= 1 && s.Cost <= costOfOrder*full.Cost {
			smaller = append(smaller, small)
		}
	}
	return smaller
}
