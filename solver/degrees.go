package solver

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/design/verify"
)

// The most terms in a critic and in a policy that are chosen automatically.
const (
	autoCriticTerms = 210
	autoPolicyTerms = 350
)

// best returns the stage to deliver. It tries the game's bases or, if those are
// open, rising degrees, and falls back on the linear design if that has the
// larger set.
func (gr *growth) best(ctx context.Context) (best *stage, err error) {
	var linear *stage
	if gr.g.spansLinear() {
		if linear, err = gr.linearStage(ctx); err != nil {
			return nil, err
		}
	}
	seed, games := linear, []*game{gr.g}
	if gr.g.open != nil {
		games = gr.candidates()
	}
	if linear != nil && linear.failure == "" {
		linear = new(*linear).checked(ctx)
	} else {
		linear = nil
	}
	for _, g := range games {
		with := *gr
		with.g = g
		s, err := with.widest(ctx, seed)
		if err != nil {
			return nil, err
		}
		if s.larger(seed) {
			seed = new(*s)
		}
		s.check(ctx, verify.Thorough)
		// Bases that the caller chose are kept if they fill the domain.
		if linear.usable() && (!s.usable() || (s.set.LogVolume < linear.set.LogVolume-1e-9 && (gr.g.open != nil || !s.set.Filled))) {
			continue
		}
		if best == nil || s.larger(best) || (s.usable() && s.set.Filled && best.set.Filled && s.residual() < best.residual()/2) {
			best = s
		}
		if best.usable() && best.set.Filled && best.residual() < doubtfulError {
			break
		}
	}
	return cmp.Or(best, linear), nil
}

// checked replaces the stage's set by that of a thorough search.
func (s *stage) checked(ctx context.Context) *stage {
	s.set = s.loop(s.controller(), s.shape).Search(ctx, s.domain, verify.Thorough)
	return s
}

// candidates lists the game with critics of rising degree, as far as their size
// allows. A plant that is odd, with an even cost, needs only even degrees.
func (gr *growth) candidates() (games []*game) {
	symmetric, constant := gr.symmetry()
	degrees := func(from, to int) (list []int) {
		for degree := from; degree <= to; degree++ {
			if !symmetric || degree%2 == from%2 {
				list = append(list, degree)
			}
		}
		return list
	}
	within := func(limit, from, to int) basis.Basis {
		b, err := basis.Degrees(gr.g.States, degrees(from, to)...)
		if err != nil || (len(b.Terms()) > limit && to > from) {
			return nil
		}
		return b
	}
	for _, top := range []int{2, 3, 4, 6, 8, 10} {
		p := *gr.g.open
		p.AutoBasis, p.Gamma, p.OperatingPoint, p.AutoOperatingPoint = false, gr.g.Gamma, gr.g.OperatingPoint, false
		// Degree 3 stands in for 4 where that is too large.
		if p.Critic = within(autoCriticTerms, 2, top); p.Critic == nil || (top == 3 && (symmetric || within(autoCriticTerms, 2, 4) != nil)) {
			continue
		}
		policy := within(basis.MaxTerms, 1, top-1)
		if !constant {
			policy = cmp.Or(within(autoPolicyTerms, 1, top+1), policy)
		}
		if p.Actor == nil {
			p.Actor = policy
		}
		if p.Disturbance == nil {
			p.Disturbance = policy
		}
		if g, err := newGame(p); err == nil {
			g.open = gr.g.open
			games = append(games, g)
		}
	}
	return games
}

// symmetry reports whether the problem is the same under x → −x with the inputs
// reversed, and whether g and k are constant.
func (gr *growth) symmetry() (symmetric, constant bool) {
	g := gr.g
	here, there := newEvaluator(g, gr.plant), newEvaluator(g, gr.plant)
	same := func(a, b, sign float64) bool { return math.Abs(a-sign*b) <= 1e-9*math.Abs(a) }
	symmetric, constant = true, true
	for _, x := range gr.box.points(20) {
		mirror := floats.ScaleTo(make([]float64, g.n), -1, x)
		here.load(x)
		there.load(mirror)
		constant = constant && mat.Equal(here.inputs, gr.local.Inputs)
		symmetric = symmetric && same(g.cost(x), g.cost(mirror), 1) &&
			slices.EqualFunc(here.drift, there.drift, func(a, b float64) bool { return same(a, b, -1) }) &&
			slices.EqualFunc(here.inputs.RawMatrix().Data, there.inputs.RawMatrix().Data, func(a, b float64) bool { return same(a, b, 1) })
	}
	return symmetric, constant
}
