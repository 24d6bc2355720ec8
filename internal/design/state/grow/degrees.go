package grow

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/basis"
	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
)

// best returns the stage to deliver. It tries the game's bases or, if those are
// open, rising degrees, and falls back on the linear design if that has the
// larger set or, with open bases, settles from more of the domain.
func (gr *growth) best(ctx context.Context) (best *Stage, err error) {
	var linear *Stage
	if gr.g.SpansLinear() {
		linear, err = gr.linearStage(ctx)
		if err != nil {
			return nil, err
		}
	}
	seed, games := linear, []*game.Game{gr.g}
	if gr.g.Open != nil {
		games = gr.candidates()
	}
	if linear != nil && linear.Failure == "" {
		linear = new(*linear).check(ctx, dissipation.Thorough)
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
		s.check(ctx, dissipation.Thorough)
		// Bases that the caller chose are kept if they fill the domain.
		kept := gr.g.Open == nil && s.filled()
		if linear.usable() && !kept && (!s.usable() || s.set.LogVolume < linear.set.LogVolume-sameVolume) {
			continue
		}
		if gr.g.Open != nil && linear.usable() && s.unsettles(ctx, linear) {
			continue
		}
		if best == nil || s.larger(best) || (s.filled() && best.filled() && s.residual() < clearlyCloser*best.residual()) {
			best = s
		}
		if best.filled() && best.residual() < closeEnough {
			break
		}
	}
	return cmp.Or(best, linear), nil
}

// candidates lists the game with critics of rising degree, as far as their size
// allows. A plant that is odd, with an even cost, needs only even degrees.
func (gr *growth) candidates() (games []*game.Game) {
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
		p := *gr.g.Open
		p.AutoBasis = false
		p.Gamma = gr.g.Gamma
		p.OperatingPoint = gr.g.OperatingPoint
		p.AutoOperatingPoint = false
		// Degree 3 stands in for 4 where that is too large.
		p.Critic = within(autoCriticTerms, 2, top)
		if p.Critic == nil || (top == 3 && (symmetric || within(autoCriticTerms, 2, 4) != nil)) {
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
		if g, err := game.New(p); err == nil {
			g.Open = gr.g.Open
			games = append(games, g)
		}
	}
	return games
}

// symmetry reports whether the problem is the same under x → −x with the inputs
// reversed, and whether g and k are constant.
func (gr *growth) symmetry() (symmetric, constant bool) {
	g := gr.g
	here, there := game.NewEvaluator(g, gr.Plant), game.NewEvaluator(g, gr.Plant)
	same := func(a, b, sign float64) bool { return math.Abs(a-sign*b) <= symmetryTolerance*math.Abs(a) }
	symmetric, constant = true, true
	for _, x := range gr.Box.Points(20) {
		mirror := floats.ScaleTo(make([]float64, g.Nx), -1, x)
		here.Load(x)
		there.Load(mirror)
		constant = constant && mat.Equal(here.Inputs, gr.Local.Inputs)
		symmetric = symmetric && same(g.Cost(x), g.Cost(mirror), 1) &&
			slices.EqualFunc(here.Drift, there.Drift, func(a, b float64) bool { return same(a, b, -1) }) &&
			slices.EqualFunc(here.Inputs.RawMatrix().Data, there.Inputs.RawMatrix().Data, func(a, b float64) bool { return same(a, b, 1) })
	}
	return symmetric, constant
}
