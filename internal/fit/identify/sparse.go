package identify

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/linalg"
)

// chooseTerms returns each state's terms: the linear ones, and those of higher
// degree that the log calls for. A higher degree is kept only if it lowers the
// residual on the held-out folds clearly.
func (r *regression) chooseTerms(all weakform.Rows, fitted, heldOut []weakform.Rows, constant bool) [][]int {
	supports := slices.Repeat([][]int{r.linear(constant)}, len(r.targets))
	for i, target := range r.targets {
		if target < 0 || r.terms[len(r.terms)-1].degree() < 2 {
			continue
		}
		misses := func(support []int) (total float64) {
			for f, rows := range fitted {
				if heldOut[f].Count > 0 {
					weights := linalg.Solve(r.pick(rows.Columns, support), rows.Columns[target]).Solutions[0]
					total = math.Hypot(total, floats.Distance(r.pick(heldOut[f].Columns, support).Times(weights), heldOut[f].Columns[target], 2))
				}
			}
			return total
		}
		least, support := misses(supports[i]), supports[i]
		for degree := 2; degree <= r.terms[len(r.terms)-1].degree() && least > 1e-9*linalg.Norm(all.Columns[target]); degree++ {
			support = r.prune(all, target, r.extend(all, target, support, degree))
			if total := misses(support); total < heldOutFall*least {
				least, supports[i] = total, support
			}
		}
	}
	return supports
}

// extend adds terms up to the degree, the most useful first, while they are
// significant and the windows outnumber them.
func (r *regression) extend(all weakform.Rows, target int, support []int, degree int) []int {
	residual, free := slices.Clone(all.Columns[target]), map[int][]float64{}
	for k, term := range r.terms {
		if column := all.Columns[r.columns[k]]; term.degree() <= degree && linalg.Norm(column) > 0 {
			free[k] = floats.ScaleTo(make([]float64, len(column)), 1/linalg.Norm(column), column)
		}
	}
	take := func(k int) {
		q := free[k]
		delete(free, k)
		if linalg.Norm(q) < 1e-12 {
			return
		}
		floats.Scale(1/linalg.Norm(q), q)
		floats.AddScaled(residual, -floats.Dot(q, residual), q)
		for _, column := range free {
			floats.AddScaled(column, -floats.Dot(q, column), q)
		}
	}
	for _, k := range support {
		take(k)
	}
	support = slices.Clone(support)
	for 2*len(support) < all.Count && linalg.Norm(residual) > 1e-11*linalg.Norm(all.Columns[target]) {
		best, gain := -1, 0.0
		for k, term := range r.terms {
			if size := linalg.Norm(free[k]); term.degree() > 1 && size > 1e-8 {
				if share := math.Abs(floats.Dot(free[k], residual)) / size / linalg.Norm(residual); share > gain {
					best, gain = k, share
				}
			}
		}
		// The bar is lower than prune's, as some terms help only in company.
		if gain*gain*r.independent(all) < significance/4*(1-gain*gain) || best < 0 {
			break
		}
		take(best)
		support = append(support, best)
	}
	return support
}

// prune drops the nonlinear terms that are not significant, the least first.
func (r *regression) prune(all weakform.Rows, target int, support []int) []int {
	for {
		columns := r.pick(all.Columns, support)
		ls := linalg.Solve(columns, all.Columns[target])
		noise := max(floats.Distance(columns.Times(ls.Solutions[0]), all.Columns[target], 2),
			1e-11*linalg.Norm(all.Columns[target])) / math.Sqrt(
			r.independent(all),
		)
		weakest, least := -1, math.Sqrt(significance)
		for at, k := range support {
			unit := make([]float64, len(support))
			unit[at] = noise
			if t := math.Abs(ls.Solutions[0][at]) / ls.Spread(unit); r.terms[k].degree() > 1 && t < least {
				weakest, least = at, t
			}
		}
		if weakest < 0 {
			return support
		}
		support = slices.Delete(support, weakest, weakest+1)
	}
}
