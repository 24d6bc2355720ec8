package grow

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/state/dissipation"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
)

// overBox grows the design over the whole domain, in four steps. It returns the
// last stage that has a set, or else the first.
func (gr *growth) overBox(ctx context.Context) (*Stage, error) {
	around, _ := gr.Box.AroundOrigin()
	count, box := iterate.PointCount(gr.g), dissipation.Box(around.Lower, around.Upper)
	var stages []*Stage
	var from []float64
	for _, share := range boxShares {
		points := around.Points(count + count/2)
		for _, x := range points {
			floats.Scale(share*min(1, gr.Domain.Reach(x)/box.Reach(x)), x)
		}
		s, err := gr.solve(ctx, points[:count], points[count:], from)
		if err != nil {
			return nil, err
		}
		stages, from = append(stages, s), s.Critic
		if s.Failure != "" {
			break
		}
	}
	for _, s := range slices.Backward(stages) {
		if s.check(ctx, dissipation.Quick).usable() {
			return s, nil
		}
	}
	return stages[0], nil
}

// within returns points spread through a controller's set, widened by a factor.
func (gr *growth) within(c *game.Controller, level, factor float64) (fit, heldOut [][]float64) {
	spread := func(count int, seed uint64) [][]float64 {
		edges := gr.Loop(c, gr.shape).Outline(gr.Domain, level, count, seed)
		points := make([][]float64, count)
		for k := range points {
			edge := edges[k%len(edges)]
			_, share := math.Modf(float64(k+int(seed)) * math.Phi)
			points[k] = floats.ScaleTo(make([]float64, len(edge)), math.Cbrt(share)*min(factor, gr.Domain.Reach(edge)), edge)
		}
		return points
	}
	return spread(iterate.PointCount(gr.g), 2), spread(iterate.PointCount(gr.g)/2, 3)
}

// overSet grows the design from a seed's set: each stage is fitted a little
// beyond the last one's, for as long as that enlarges it.
func (gr *growth) overSet(ctx context.Context, seed *Stage) (best *Stage, err error) {
	factor := firstWidening
	for count := 0; count < mostStages && factor > leastWidening; count++ {
		var from []float64
		if best.usable() {
			seed, from = best, best.Critic
		}
		fit, heldOut := gr.within(seed.Controller(), seed.set.Level, factor)
		s, err := gr.solve(ctx, fit, heldOut, from)
		if err != nil {
			return nil, err
		}
		if s.check(ctx, dissipation.Quick).larger(best) {
			best = s
			if s.set.Filled {
				break
			}
		} else {
			factor = math.Pow(factor, retreat)
		}
	}
	return best, nil
}

// widest returns the design with the largest set for the game's bases, or one
// over the whole domain if that fills it. Seed has a set to grow from, or none.
func (gr *growth) widest(ctx context.Context, seed *Stage) (*Stage, error) {
	best, err := gr.overBox(ctx)
	if err != nil || best.filled() {
		return best, err
	}
	if !seed.usable() {
		seed = best
	}
	if !seed.usable() {
		return best, nil
	}
	s, err := gr.overSet(ctx, seed)
	if s.larger(best) {
		best = s
	}
	return best, err
}
