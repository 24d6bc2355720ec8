package shape

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc"
	"github.com/sourcegraph/conc/iter"

	"alphapi/internal/kernel/simplex"
	"alphapi/internal/kernel/sqp"
)

// Candidate is a point with its score.
type Candidate struct {
	Point
	Score
}

// Within reports whether the candidate keeps within the limits, with some in reserve.
func (c Candidate) Within(l Limits) bool { return c.Excess(l) <= (1+reserve)/2 }

// merit is the logarithm of the cost, with a penalty on any excess.
func (c Candidate) merit(l Limits) float64 {
	if c.lost {
		return 1e3 + math.Log(c.Cost)
	}
	return math.Log(c.Cost) + penalty*max(0, math.Log(c.Excess(l)/reserve))
}

// better returns the candidate that is within the limits with less cost, or else that exceeds them less.
func better(l Limits, a, b Candidate) Candidate {
	if b.Beats(a, l) {
		return b
	}
	return a
}

// Beats reports whether it is the better of two.
func (c Candidate) Beats(other Candidate, l Limits) bool {
	return c.Within(l) && (!other.Within(l) || c.Cost < other.Cost) || !other.Within(l) && c.Excess(l) < other.Excess(l)
}

// Search returns the point with the least cost within the limits or, if it finds
// none, the one that exceeds them least. Its Cost is infinite if none is stable. The result
// does not depend on the number of cores.
func (t *Task) Search(ctx context.Context, structure Structure, l Limits) Candidate {
	if !t.Objective.Rough {
		return t.searchSmooth(ctx, structure, l)
	}
	// Slopes say little of such an objective, so it is also approached from the least load error.
	ends := make([]Candidate, 2)
	var work conc.WaitGroup
	work.Go(func() { ends[0] = t.Resume(ctx, t.For(LoadError).searchSmooth(ctx, structure, l).Point, l) })
	work.Go(func() { ends[1] = t.polish(ctx, t.searchSmooth(ctx, structure, l), l) })
	work.Wait()
	return better(l, ends[0], ends[1])
}

// searchSmooth is Search by slopes alone.
func (t *Task) searchSmooth(ctx context.Context, structure Structure, l Limits) Candidate {
	starts := t.scan(ctx, structure(t), l)
	slices.SortStableFunc(starts, func(a, b Candidate) int { return cmp.Compare(a.merit(l), b.merit(l)) })
	if paths := len(t.Nominal[0].Data); paths > 1 && paths <= fewPaths && len(starts) > 2 {
		// A few steps show which starts lead somewhere.
		leaders := starts[:min(len(starts), startsFollowed)]
		t.follow(ctx, leaders, l, trialIterations)
		slices.SortStableFunc(leaders, func(a, b Candidate) int { return cmp.Compare(a.merit(l), b.merit(l)) })
	}
	best, count := Candidate{Score: Score{Cost: math.Inf(1)}}, max(2, startsFollowed/t.Nominal[0].Columns)
	// The other starts are followed only while nothing is within the limits.
	for group := range slices.Chunk(starts, count) {
		t.follow(ctx, group, l, t.iterations())
		for _, c := range group {
			best = better(l, best, c)
		}
		if best.Within(l) {
			break
		}
	}
	return best
}

// Best returns the place of the best of some points.
func (t *Task) Best(points []Point, l Limits) (place int) {
	best := Candidate{Score: Score{Cost: math.Inf(1)}}
	for k, p := range points {
		c := t.try(p, l)
		if c.Beats(best, l) {
			place, best = k, c
		}
	}
	return place
}

// follow replaces each candidate by the end of a descent from it.
func (t *Task) follow(ctx context.Context, all []Candidate, l Limits, iterations int) {
	iter.ForEach(all, func(c *Candidate) { *c = t.descend(ctx, *c, l, iterations) })
}

// Resume is Search from a point that was found for other limits, or on another task of the same size. From the
// empty Point, which a search that was cancelled gives, it finds nothing.
func (t *Task) Resume(ctx context.Context, w Point, l Limits) Candidate {
	if w.Form == nil {
		return Candidate{Score: Score{Cost: math.Inf(1)}}
	}
	return t.polish(ctx, t.descend(ctx, t.try(w, l), l, t.iterations()), l)
}

// polish follows a rough objective further, by ever smaller simplices.
func (t *Task) polish(ctx context.Context, c Candidate, l Limits) Candidate {
	for _, size := range []float64{-0.4, 0.15, -0.05} {
		if t.Objective.Rough && !math.IsInf(c.Cost, 1) {
			c = t.bySimplex(ctx, c, l, size, polishEach*len(c.X))
		}
	}
	return c
}

// iterations bounds a descent. It is shorter with more signals, as each step costs their cube.
func (t *Task) iterations() int { return max(fewestIterations, mostIterations/len(t.Nominal[0].Data)) }

// scan returns a good point of each row. It looks along the first, and moves along the others from
// that one's best place for as long as that helps.
func (t *Task) scan(ctx context.Context, rows [][]Point, l Limits) []Candidate {
	starts, place := make([]Candidate, len(rows)), -1
	walk := func(r, from int) (at int) {
		row, tried := rows[r], map[int]bool{}
		starts[r].Cost, at = math.Inf(1), -1
		visit := func(k int) (improved bool) {
			if k < 0 || k >= len(row) || tried[k] || ctx.Err() != nil {
				return false
			}
			tried[k] = true
			if c := t.try(row[k], l); c.merit(l) < starts[r].merit(l) {
				starts[r], at, improved = c, k, true
			}
			return improved
		}
		// A stable plant is safe at a low gain, so from the top down nothing is gained after the first point within the limits.
		if !visit(from) || starts[r].lost {
			for k := len(row) - 1; k >= 0 && !starts[r].Within(l); k -= 2 - min(1, t.Growing) {
				visit(k)
			}
		}
		for at >= 0 && (visit(at+1) || visit(at-1)) {
		}
		return at
	}
	if len(rows) > 0 {
		place = walk(0, -1)
	}
	var work conc.WaitGroup
	for r := 1; r < len(rows); r++ {
		work.Go(func() { walk(r, place) })
	}
	work.Wait()
	return slices.DeleteFunc(starts, func(c Candidate) bool { return c.Form == nil })
}

// descend returns the best candidate that it meets on the way down from one.
func (t *Task) descend(ctx context.Context, from Candidate, l Limits, iterations int) Candidate {
	best, base := from, &anchor{form: from.Form}
	problem := sqp.Problem{
		Func: func(x []float64) sqp.Point {
			c := t.tryWith(Point{from.Form, x}, base.record(x), l, nil)
			best = better(l, best, c)
			return t.bounded(c, l)
		},
		Near: func(p sqp.Point) ([]int, func([]float64) sqp.Point) {
			rows, places := t.tightest(p.Bounds)
			solver := base.near(p.X)
			return rows, func(x []float64) sqp.Point { return t.bounded(t.tryWith(Point{from.Form, x}, solver, l, places), l) }
		},
	}
	sqp.Minimize(ctx, problem, t.bounded(from, l), sqp.Settings{MaxIterations: iterations, Tolerance: settled})
	if best.Within(l) || t.Stable || math.IsInf(best.Cost, 1) || len(t.Nominal[0].Data) > 1 || t.Objective.Rough {
		return best
	}
	// Around a plant that grows, the few controllers that are stable lie in narrow valleys, which a simplex follows better.
	return t.bySimplex(ctx, best, l, -0.7, 4*iterations)
}

// bySimplex returns the best candidate that Nelder and Mead's method meets, from a simplex of a size about one.
func (t *Task) bySimplex(ctx context.Context, from Candidate, l Limits, size float64, evaluations int) Candidate {
	best := from
	simplex.Minimize(ctx, func(x []float64) float64 {
		c := t.try(Point{from.Form, slices.Clone(x)}, l)
		best = better(l, best, c)
		return min(c.merit(l)+4*penalty*max(0, math.Log(c.Excess(l)/reserve)), 1e6)
	}, from.X, size, evaluations)
	return best
}

// bounded returns the logarithms of a candidate's cost, and of each figure over its limit. Those run
// along the grid, for one kind after another.
func (t *Task) bounded(c Candidate, l Limits) sqp.Point {
	count := len(t.Angles)
	p := sqp.Point{X: c.X, Value: math.Log(c.Cost), Bounds: slices.Repeat([]float64{-10}, 4*count)}
	if c.lost {
		p.Value = math.Inf(1)
	}
	for at, f := range c.grid {
		if at == 0 {
			f.Other = max(f.Other, c.Goal)
		}
		for kind, ratio := range [...]float64{f.Peak / l.Peak, f.Noise / l.Noise, f.Unexcited, f.Other} {
			if ratio > 1e-4 {
				p.Bounds[kind*count+at] = math.Log(min(ratio, 1e9) / reserve)
			}
		}
	}
	return p
}

// tightest lists the bounds that a step must heed, and their places on the grid: the highest
// local maxima with their neighbours, and then the highest of the rest.
func (t *Task) tightest(bounds []float64) (rows, places []int) {
	ranks := make([]float64, len(bounds))
	for k := range bounds {
		ranks[k] = -bounds[k]
		if (k == 0 || bounds[k] >= bounds[k-1]) && (k+1 == len(bounds) || bounds[k] > bounds[k+1]) {
			ranks[k] -= nearBound
		}
		rows = append(rows, k)
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	rows = rows[:boundsHeeded]
	for _, row := range rows {
		places = append(places, row%len(t.Angles))
	}
	slices.Sort(places)
	return rows, slices.Compact(places)
}

// Least returns about the least value, up to most, whose limits can be met, with the candidate that
// meets them. It starts from one that failed at a value, and returns zero if there is none.
func (t *Task) Least(
	ctx context.Context,
	c Candidate,
	failed, most float64,
	limits func(float64) Limits,
) (least float64, best Candidate) {
	for factor := 1.02; ctx.Err() == nil && failed < most && !(least > 0 && least < 1.04*failed); factor *= factor {
		value := math.Sqrt(least * failed)
		if least == 0 {
			// A search that fails has lowered its excess, so the value must rise by about that.
			failed *= max(1, min(c.Excess(limits(failed)), 1.5))
			value = min(most, failed*factor)
		}
		if next := t.Resume(ctx, c.Point, limits(value)); next.Within(limits(value)) {
			least, best, c = value, next, next
		} else if failed = value; least == 0 {
			c = next
		}
	}
	return least, best
}
