package mixsyn

import (
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
)

// generalised is a plant from (w, u) to (z, y), in the bilinear plane.
type generalised struct {
	lti.System
	controls, measured int
	// hidden counts the first states, which must be estimated. The others follow from u and y, and so may be integrators.
	hidden int
}

// game is ẋ = Ax + B₁w + B₂u, in which u lowers and w raises ∫(|Cx + D₁w + D₂u|² − γ²|w|²).
type game struct{ a, b1, b2, c, d1, d2 mat.Matrix }

// saddle is a game's solution. The best control is u = state·x + feed·w, and the worst disturbance is w = worst·x.
// Any other is w = worst·x + spread·r, and lowers the cost by ∫|r|².
type saddle struct{ state, feed, worst, spread *mat.Dense }

// solve completes the squares, and solves the Riccati equation of so many first states. The others must cost nothing.
// It reports false if the level is too low.
func (g game) solve(level float64, states int, solve solver) (s saddle, ok bool) {
	n, disturbances := g.b1.Dims()
	var fromState, fromW mat.Dense
	if !linalg.Usable(fromState.Solve(g.d2, g.c)) || !linalg.Usable(fromW.Solve(g.d2, g.d1)) {
		return s, false
	}
	// These are what is left once u has cancelled all that it can of z.
	c, d := lti.Sum(g.c, -1, lti.Product(g.d2, &fromState)), lti.Sum(g.d1, -1, lti.Product(g.d2, &fromW))
	b := lti.Sum(g.b1, -1, lti.Product(g.b2, &fromW))
	var margin mat.SymDense
	margin.SymOuterK(-1, d.T())
	for j := range disturbances {
		margin.SetSym(j, j, margin.At(j, j)+level*level)
	}
	var chol mat.Cholesky
	s.spread = &mat.Dense{}
	if !linalg.InRange(&margin) || !chol.Factorize(&margin) || !linalg.Usable(s.spread.Inverse(chol.RawU())) {
		return s, false
	}
	b, cross := lti.Product(b, s.spread), lti.Product(s.spread.T(), d.T(), c)
	a := lti.Sum(lti.Sum(g.a, -1, lti.Product(g.b2, &fromState)), 1, lti.Product(b, cross))
	var q, r mat.SymDense
	r.SymOuterK(1, g.d2.T())
	value := mat.NewDense(n, n, nil)
	if states > 0 {
		first := lti.Selection(lti.Span(0, states), n)
		q.SymOuterK(1, lti.Product(first, above(c, cross).T()))
		p := solve(riccati.Problem{
			A: lti.Product(first, a, first.T()), Inputs: lti.Product(first, beside(g.b2, b)), Q: &q, R: &r, Gamma: 1,
		})
		if p == nil {
			return s, false
		}
		lti.Place(value, 0, 0, p)
	}
	var pull mat.Dense
	if !linalg.Usable(pull.Solve(&r, lti.Product(g.b2.T(), value))) {
		return s, false
	}
	s.state, s.feed = negative(lti.Sum(&pull, 1, &fromState)), negative(&fromW)
	s.worst = lti.Product(s.spread, lti.Sum(cross, 1, lti.Product(b.T(), value)))
	return s, linalg.InRange(s.state) && linalg.InRange(s.worst)
}

func negative(a mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Scale(-1, a)
	return &out
}

// central returns the controller that keeps the gain from w to z below a level, or false. As in Green and Limebeer's
// Linear Robust Control, it solves the game with full information, and then the dual game of estimating that control.
func (g generalised) central(level float64, solve solver) (k lti.System, ok bool) {
	n, inputs, outputs := g.Dims()
	m, p := g.controls, g.measured
	w, z := inputs-m, outputs-p
	b1, b2 := lti.Block(g.B, 0, 0, n, w), lti.Block(g.B, 0, w, n, m)
	d12, d21, d22 := lti.Block(g.D, 0, w, z, m), lti.Block(g.D, z, 0, p, w), lti.Block(g.D, z, w, p, m)
	control, ok := game{g.A, b1, b2, lti.Block(g.C, 0, 0, z, n), lti.Block(g.D, 0, 0, z, w), d12}.solve(level, n, solve)
	var r mat.SymDense
	var chol mat.Cholesky
	if r.SymOuterK(1, d12.T()); !ok || !chol.Factorize(&r) {
		return k, false
	}
	// With r for w, what remains of the cost is |v|² − |r|², where v = root·(u − the best control).
	root := chol.RawU()
	a := lti.Sum(g.A, 1, lti.Product(b1, control.worst))
	c1 := negative(lti.Product(root, lti.Sum(control.state, 1, lti.Product(control.feed, control.worst))))
	c2 := lti.Sum(lti.Block(g.C, z, 0, p, n), 1, lti.Product(d21, control.worst))
	filter, ok := game{
		a.T(), c1.T(), c2.T(), lti.Product(b1, control.spread).T(),
		negative(lti.Product(root, control.feed, control.spread)).T(), lti.Product(d21, control.spread).T(),
	}.solve(1, g.hidden, solve)
	if !ok {
		return k, false
	}
	// The control makes the estimate of v zero.
	gain, direct := filter.state.T(), filter.feed.T()
	var law mat.Dense
	if !linalg.Usable(law.Solve(lti.Sum(root, 1, lti.Product(direct, d22)),
		beside(negative(lti.Sum(c1, 1, lti.Product(direct, c2))), direct))) {
		return k, false
	}
	k.C, k.D = mat.DenseCopyOf(lti.Block(&law, 0, 0, m, n)), mat.DenseCopyOf(lti.Block(&law, 0, n, m, p))
	push := lti.Sum(b2, 1, lti.Product(gain, d22))
	k.A = lti.Sum(lti.Sum(a, 1, lti.Product(gain, c2)), 1, lti.Product(push, k.C))
	k.B = lti.Sum(lti.Product(push, k.D), -1, gain)
	return k, k.Finite()
}
