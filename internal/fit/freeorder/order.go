package freeorder

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// choose fits one output with rising orders, until two in a row are not clearly better on
// held-out rows. It returns the best, and the best of the higher orders if that is
// better, though not clearly. It reports false if the runs are too short.
func (o *output) choose(ctx context.Context, progress func(order int)) (best, rival fitted, ok bool) {
	s, inputs := newSketch(o.runs), lti.Span(0, len(o.runs[0])-1)
	if s == nil {
		return best, rival, false
	}
	delays := s.delays(o.runs.Afford(MaxLags, 1+len(inputs)) - 1)
	if !o.setSkip(s, delays) {
		return best, rival, false
	}
	best.score = math.Inf(1)
	var all []fitted
	for order, worse := 1, 0; order <= MaxOrder && worse < 2 && ctx.Err() == nil; order++ {
		progress(order)
		start, _ := s.fit(order, inputs, delays[min(order, len(delays))-1], sketchRounds)
		if order > 1 && o.rows() < rowsPerWeight*start.weights() {
			break
		}
		var starts []func() Transfer
		for poles := range noisePoles + 1 {
			starts = append(starts, func() Transfer { return o.withNoise(start, poles, s.innovations) })
		}
		// A few sines fit many delays, so a low order is also tried with none.
		if order <= promptOrders && slices.Max(start.Delay) > 0 {
			none := make([]int, len(inputs))
			for j, shift := range s.shift {
				none[j] = -shift
			}
			prompt, _ := s.fit(order, inputs, none, sketchRounds)
			starts = append(starts, func() Transfer { return o.withNoise(prompt, 0, s.innovations) })
		}
		f := o.bestOf(ctx, starts)
		if f.score < best.score+nearScore {
			f = o.settleDelays(ctx, f)
		}
		all, worse = append(all, f), worse+1
		if f.beats(best) {
			best, worse = f, 0
		}
	}
	if math.IsInf(best.score, 1) {
		return best, rival, false
	}
	best = o.demote(ctx, best)
	rival = best
	for _, f := range all {
		if f.Order() > best.Order() && f.score < rival.score {
			rival = f
		}
	}
	return best, rival, true
}

// delays returns the inputs' delays for each of the first few orders. With several
// inputs, each has the delay of the order that suits it alone.
func (s *sketch) delays(longest int) [][]int {
	delays := make([][]int, sketchOrders)
	for j := range s.shift {
		own, least := 0, math.Inf(1)
		for k := range delays {
			delay, loss := s.delay(k+1, j, longest)
			loss += 2 * weightPenalty * float64(2*k)
			if loss < least {
				own, least = delay, loss
			}
			if len(s.shift) > 1 {
				delay = own
			}
			delays[k] = append(delays[k], delay)
		}
	}
	return delays
}

// setSkip leaves out the rows whose past is not in the log, for any of the delays, and
// then the runs that are too short. In a test by a few steps, the inputs are taken to
// have been steady before it. It reports false if too little is left.
func (o *output) setSkip(s *sketch, delays [][]int) bool {
	o.skip = longestPast
	for _, set := range delays {
		for j, delay := range set {
			if !stepTest(o.runs, 1+j) {
				o.skip = max(o.skip, s.shift[j]+delay+longestPast)
			}
		}
	}
	var runs lagged.Data
	var innovations [][]float64
	for r, run := range o.runs {
		if len(run[0]) >= o.skip+shortestRun {
			runs, innovations = append(runs, run), append(innovations, s.innovations[r])
		}
	}
	o.runs, s.innovations = runs, innovations
	return runs != nil
}

// stepTest reports whether signal k changes only a few times in each run.
func stepTest(runs lagged.Data, k int) bool {
	return !slices.ContainsFunc(runs, func(run linalg.Columns) bool { return len(slices.Compact(slices.Clone(run[k]))) > fewSteps })
}

// bestOf refines the starts side by side, and returns the credible fit with the best score.
func (o output) bestOf(ctx context.Context, starts []func() Transfer) fitted {
	fits := iter.Map(starts, func(start *func() Transfer) fitted {
		f := o.refine(ctx, (*start)())
		if !f.credible(o.rows()) {
			f.score = math.Inf(1)
		}
		return f
	})
	return slices.MinFunc(fits, func(a, b fitted) int { return cmp.Compare(a.score, b.score) })
}

// settleDelays moves each delay by a row at a time, for as long as that helps.
func (o output) settleDelays(ctx context.Context, best fitted) fitted {
	for j := range best.Delay {
		directions := []int{-1, 1}
		for range mostMoves {
			var starts []func() Transfer
			for _, direction := range directions {
				if t := best.Transfer; t.Delay[j]+direction >= 0 {
					t.Delay = slices.Clone(t.Delay)
					t.Delay[j] += direction
					starts = append(starts, func() Transfer { return t })
				}
			}
			if starts == nil {
				break
			}
			next := o.bestOf(ctx, starts)
			if !(next.score+next.strain(j) < best.score+best.strain(j)-settledGain) {
				break
			}
			best, directions = next, []int{next.Delay[j] - best.Delay[j]}
		}
	}
	return best
}
