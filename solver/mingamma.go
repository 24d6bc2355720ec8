package solver

import (
	"context"
	"fmt"
	"math"
)

// The range of γ, which keeps γ² and its inverse well inside float64.
const (
	minGamma = 1e-30
	maxGamma = 1e30
)

// gammaBracket is the ratio of the two levels that end a search.
const gammaBracket = 1.004

// bisect brackets the least feasible level to the given ratio. It moves away
// from guess by a factor that starts at stride and squares each time, and
// looks no further than a factor of reach. It returns zero for below if every
// level was feasible, and for least if none was.
func bisect(guess, stride, resolution, reach float64, feasible func(float64) bool) (below, least float64) {
	lowest, highest := max(guess/reach, minGamma), min(guess*reach, maxGamma)
	for level := guess; ; stride *= stride {
		if feasible(level) {
			least = level
		} else {
			below = level
		}
		switch {
		case below > 0 && least > 0:
			if least <= below*resolution*(1+1e-12) {
				return below, least
			}
			level = math.Sqrt(below * least)
		case level <= lowest && least > 0, level >= highest && below > 0:
			return below, least
		case least > 0:
			level = max(level/stride, lowest)
		default:
			level = min(level*stride, highest)
		}
	}
}

// searchGamma returns the accepted result with the least γ. Every trial is a
// complete design, so a plain run at the level found gives the same result.
func (d *design) searchGamma(ctx context.Context, g *game) (*Result, error) {
	bound, ok := d.local.leastGamma(g)
	if !ok {
		return d.infeasible(g), ctx.Err()
	}
	guess := bound * math.Sqrt(gammaBracket)
	if bound < 1e-12*g.Gamma {
		// The disturbance has no effect at the origin, so the bound is no guide.
		guess = g.Gamma
	}
	var best, last *Result
	var err error
	search := &Search{}
	search.Below, _ = bisect(guess, gammaBracket, gammaBracket, 1e6, func(gamma float64) bool {
		if err != nil {
			return false
		}
		search.Trials++
		if last, err = d.solveAt(ctx, g.at(gamma)); err != nil || last.Status != Accepted {
			return false
		}
		best = last
		return true
	})
	if err != nil {
		return nil, err
	}
	if best == nil {
		search.Below, search.Estimate, last.Search = 0, true, search
		last.Reason = fmt.Sprintf("no γ from %.4g to %.4g was accepted; at the highest, %s", guess, last.Gamma, last.Reason)
		return last, nil
	}
	best.Search = search
	search.Estimate = !d.linear || best.Gamma > 1.01*bound
	switch {
	case search.Below == 0:
		best.Warnings = append(best.Warnings, "every γ tried was accepted, so this one is only the end of the search; the disturbance may have no effect on the cost")
	case search.Estimate:
		best.Warnings = append(best.Warnings, fmt.Sprintf("the least γ is an estimate for this basis and region; %s needs γ above %.5g", d.localName, bound))
	}
	return best, nil
}
