package solver

import (
	"context"
	"fmt"
	"math"

	"alphapi/internal/kernel/riccati"
)

// gammaBracket is the ratio of the two levels that end a search.
const gammaBracket = 1.004

// searchGamma returns the accepted result with the least γ. Every trial is a
// complete design, so a plain run at the level found gives the same result.
func (d *design) searchGamma(ctx context.Context, g *game) (*Result, error) {
	bound, ok := riccati.LeastGamma(ctx, d.local)
	if !ok {
		return d.unsolved(ctx, g, riccati.Solve(d.local.At(math.Inf(1))).Verdict), ctx.Err()
	}
	guess := bound * math.Sqrt(gammaBracket)
	if bound == 0 {
		// The disturbance has no effect at the origin, so the bound is no guide.
		guess = g.Gamma
	}
	var best, last *Result
	var err error
	search := &Search{}
	search.Below, _ = riccati.Bisect(guess, gammaBracket, gammaBracket, 1e6, func(gamma float64) bool {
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
	search.Estimate = !d.linear || best.Gamma > 1.01*bound || !d.exact()
	switch {
	case search.Below == 0:
		best.Warnings = append(best.Warnings, "every γ tried was accepted, so this one is only the end of the search; the disturbance may have no effect on the cost")
	case search.Estimate && d.linear && d.fit != nil:
		best.Warnings = append(best.Warnings, fmt.Sprintf("the least γ is an estimate, as the log is not exact; %s needs γ above %.4g", d.localName, bound))
	case search.Estimate:
		best.Warnings = append(best.Warnings, fmt.Sprintf("the least γ is an estimate for this basis and region; %s needs γ above %.5g", d.localName, bound))
	}
	return best, nil
}
