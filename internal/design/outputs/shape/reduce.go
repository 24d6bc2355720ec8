package shape

import (
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/truncate"
)

// Reduced returns the forms of a controller with fewer states that keep within the limits
// and add little cost, the smallest first and at most so many. All are in the
// bilinear plane.
func (t *Task) Reduced(k lti.System, l Limits, most int) (smaller []lti.System) {
	balanced := truncate.Reduce(k, -t.Angles[0]/100, 1e-9)
	if balanced == nil {
		return nil
	}
	full := t.score(Point{}, k, l, nil)
	for order := 0; order <= len(balanced.Values) && len(smaller) < most; order++ {
		small := balanced.Keep(order)
		if s := t.score(Point{}, small, l, nil); s.Excess(l) <= 1 && s.Cost <= costOfOrder*full.Cost {
			smaller = append(smaller, small)
		}
	}
	return smaller
}
