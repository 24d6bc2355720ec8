package riccati

import (
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// SampledGain returns the F for which u = −Fx minimises the sum of |Cx + Du|² on a sampled system, or
// nil. D must have full column rank. It is found by doubling the horizon, and is not checked.
func SampledGain(s lti.System) *mat.Dense {
	n, _, _ := s.Dims()
	// With u = v − direct·x, the cost has no term in both x and v.
	var direct, spread mat.Dense
	weight := lti.Product(s.D.T(), s.D)
	if !s.Finite() || !linalg.Usable(direct.Solve(weight, lti.Product(s.D.T(), s.C))) ||
		!linalg.Usable(spread.Solve(weight, s.B.T())) {
		return nil
	}
	rest := lti.Sum(s.C, -1, lti.Product(s.D, &direct))
	a, g, h := lti.Sum(s.A, -1, lti.Product(s.B, &direct)), lti.Product(s.B, &spread), lti.Product(rest.T(), rest)
	for range 40 {
		var inverse, gain mat.Dense
		if !linalg.InRange(g) || !linalg.InRange(h) || !linalg.Usable(inverse.Inverse(lti.Sum(lti.Identity(n), 1, lti.Product(g, h)))) {
			return nil
		}
		moved := lti.Product(&inverse, a)
		more := lti.Product(a.T(), h, moved)
		g.Add(g, lti.Product(a, &inverse, g, a.T()))
		h.Add(h, more)
		if a = lti.Product(a, moved); mat.Norm(more, 1) > 1e-9*mat.Norm(h, 1) {
			continue
		}
		pushed := lti.Product(s.B.T(), h)
		left, right := lti.Sum(weight, 1, lti.Product(pushed, s.B)), lti.Sum(lti.Product(s.D.T(), s.C), 1, lti.Product(pushed, s.A))
		if !linalg.InRange(left) || !linalg.Usable(gain.Solve(left, right)) || !linalg.InRange(&gain) {
			return nil
		}
		return &gain
	}
	return nil
}
