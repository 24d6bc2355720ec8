package solver

import (
	"context"
	"fmt"
	"math"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/riccati"
)

// searchGamma returns the accepted result with the least γ. Every trial is a
// complete design, so a plain run at the level found gives the same result.
func (d *design) searchGamma(ctx context.Context, g *game.Game) (*Result, error) {
	bound, ok := riccati.LeastGamma(ctx, d.Local)
	if !ok {
		return d.Unsolved(ctx, g, riccati.Solve(d.Local.At(math.Inf(1))).Verdict), ctx.Err()
	}
	guess := bound * math.Sqrt(gammaBracket)
	if bound == 0 {
		// The disturbance has no effect at the origin, so the bound is no guide.
		guess = g.Gamma
	}
	var best, last *Result
	var err error
	search := &Search{}
	search.Below, _ = riccati.Bisect(guess, gammaBracket, gammaBracket, gammaReach, func(gamma float64) bool {
		if err != nil {
			return false
		}
		search.Trials++
		last, err = d.solveAt(ctx, g.At(gamma))
		if err != nil || last.Status != Accepted {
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
	search.Estimate = !d.Linear || best.Gamma > confirmedGamma*bound || !d.Exact()
	switch {
	case search.Below == 0:
		best.Warnings = append(best.Warnings,
			"every γ tried was accepted, so this one is only the end of the search; the disturbance may have no effect on the cost")
	case search.Estimate && d.Linear && d.Fit != nil:
		best.Warnings = append(best.Warnings,
			fmt.Sprintf("the least γ is an estimate, as the log is not exact; %s needs γ above %.4g", d.LocalName, bound))
	case search.Estimate:
		best.Warnings = append(best.Warnings,
			fmt.Sprintf("the least γ is an estimate for this basis and region; %s needs γ above %.5g", d.LocalName, bound))
	}
	return best, nil
}
