package shape

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/optimize"
)

// Candidate is a point with its score.
type Candidate struct {
	Point
	Score
}

// Within reports whether the candidate keeps within the limits, with some in reserve.
func (c Candidate) Within(l Limits) bool { return c.Excess(l) <= (1+reserve)/2 }

// objective is what a search lowers.
type objective func(Score) float64

// leastError is the load error, with a penalty of the given weight on any excess.
func leastError(l Limits, weight float64) objective {
	return func(s Score) float64 {
		return min(unusable, math.Log(s.Error)+weight*max(0, math.Log(s.Excess(l)/reserve)))
	}
}

// search holds one kind of controller, and what is asked of it.
type search struct {
	try    func(Point, Limits) Candidate
	limits Limits
	// trials is the length of a run of the simplex, for each number that it moves.
	trials int
}

// newSearch returns a search of the weights. It is shorter for a large model.
func (t *Task) newSearch(l Limits) search {
	states, controls, _ := t.coarse.Dims()
	effort := math.Pow(float64(cheapStates)/float64(states+3*controls), 2)
	return search{t.try, l, int(trialsPerWeight * max(leastEffort, min(effort, 1)))}
}

// better returns the better of two candidates: one within the limits, or else the one
// with the lower objective.
func (s search) better(a, b Candidate, f objective) Candidate {
	if within := b.Within(s.limits); within != a.Within(s.limits) {
		if within {
			return b
		}
		return a
	}
	if f(b.Score) < f(a.Score) {
		return b
	}
	return a
}

// descend runs Nelder and Mead's simplex from a candidate, with edges of a size. It returns
// the best that it met, and where it ended.
func (s search) descend(ctx context.Context, from Candidate, f objective, size float64) (best, last Candidate) {
	best, last = from, from
	problem := optimize.Problem{
		Func: func(x []float64) float64 {
			c := s.try(Point{from.Form, slices.Clone(x)}, s.limits)
			best = s.better(best, c, f)
			if f(c.Score) < f(last.Score) {
				last = c
			}
			return f(c.Score)
		},
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{FuncEvaluations: s.trials * len(from.X),
		Converger: &optimize.FunctionConverge{Absolute: 1e-3, Iterations: 6 * len(from.X)}}
	// The only error is the context's, which the caller looks at.
	_, _ = optimize.Minimize(problem, from.X, settings, &optimize.NelderMead{SimplexSize: size})
	return best, last
}

// refine descends from the best two starts side by side, and then again from the better
// end. While nothing is within the limits, it raises the penalty.
func (s search) refine(ctx context.Context, starts []Candidate) Candidate {
	weight := float64(penalty)
	f := leastError(s.limits, weight)
	slices.SortStableFunc(starts, func(a, b Candidate) int { return cmp.Compare(f(a.Score), f(b.Score)) })
	best, from := starts[0], [2]Candidate{starts[0], starts[min(1, len(starts)-1)]}
	for _, start := range starts {
		best = s.better(best, start, f)
	}
	for round := 0; round <= restarts || (weight < 1e3 && from[0].Excess(s.limits) > 1); round++ {
		if f(from[0].Score) >= unusable {
			break
		}
		var found [2]Candidate
		var work sync.WaitGroup
		for k, size := range []float64{0.7, -0.4} {
			work.Go(func() { found[k], from[k] = s.descend(ctx, from[k], f, size) })
		}
		work.Wait()
		best = s.better(s.better(best, found[0], f), found[1], f)
		if f(from[1].Score) < f(from[0].Score) {
			from[0] = from[1]
		}
		from[1] = from[0]
		if round > 0 && !from[0].Within(s.limits) {
			weight *= 5
			f = leastError(s.limits, weight)
			from[1] = best
		}
	}
	return best
}

// scan returns the best point of each row, so that the starts that are followed differ.
func (s search) scan(ctx context.Context, rows [][]Point) []Candidate {
	starts, f := make([]Candidate, len(rows)), leastError(s.limits, penalty)
	var work sync.WaitGroup
	for k, row := range rows {
		work.Go(func() {
			starts[k].Error = math.Inf(1)
			for _, p := range row {
				if ctx.Err() != nil {
					return
				}
				if c := s.try(p, s.limits); starts[k].Form == nil || f(c.Score) < f(starts[k].Score) {
					starts[k] = c
				}
			}
		})
	}
	work.Wait()
	return starts
}

// Search returns the point with the least load error within the limits or, if it finds
// none, the one that exceeds them least. Its Error is infinite if none is stable.
func (t *Task) Search(ctx context.Context, structure Structure, l Limits) Candidate {
	s := t.newSearch(l)
	return s.refine(ctx, s.scan(ctx, structure(t)))
}

// Resume is Search from a point that was found for other limits.
func (t *Task) Resume(ctx context.Context, w Point, l Limits) Candidate {
	return t.newSearch(l).refine(ctx, []Candidate{t.try(w, l)})
}

// Least returns the point, near the given one, with the least figure, of those that keep
// within the limits. The figure's own limit should be infinite.
func (t *Task) Least(ctx context.Context, w Point, l Limits, figure func(Score) float64) Candidate {
	s, c := t.newSearch(l), t.try(w, l)
	// The load error counts a little, or the integral action would vanish.
	f := func(score Score) float64 {
		return min(unusable, 100*math.Log(figure(score))+leastError(l, 1000)(score))
	}
	for _, size := range []float64{0.7, -0.4} {
		c, _ = s.descend(ctx, c, f, size)
	}
	return c
}

// Obstacle is what holds a loop back.
type Obstacle string

// The obstacles. Delay includes the hold, and any inverse response.
const (
	Delay       Obstacle = "delay"
	Noise       Obstacle = "noise"
	Uncertainty Obstacle = "uncertainty"
)

// Obstacle eases the noise gain, and apart from that the doubt about the model. It
// returns the one that saves more of the load error, or Delay if neither saves much.
func (t *Task) Obstacle(ctx context.Context, c Candidate, l Limits) Obstacle {
	noisier, surer := l, l
	noisier.Noise *= easedNoise
	surer.Nominal = true
	errors := []float64{c.Error, c.Error}
	var work sync.WaitGroup
	for k, eased := range []Limits{noisier, surer} {
		if eased == l || (k == 1 && t.plausible == nil) {
			continue
		}
		work.Go(func() {
			best, _ := t.newSearch(eased).descend(ctx, t.try(c.Point, eased), leastError(eased, penalty), 0.5)
			errors[k] = best.Error
		})
	}
	work.Wait()
	switch least := slices.Min(errors); {
	case least > (1-worthwhile)*c.Error:
		return Delay
	case least == errors[0]:
		return Noise
	}
	return Uncertainty
}
