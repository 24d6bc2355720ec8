package identify

import (
	"cmp"
	"context"
	"math"
	"slices"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// candidate is a fitted model, with those fitted without each fold.
type candidate struct {
	*regression
	predictor
	all             weakform.Rows
	fitted, heldOut []weakform.Rows

	constant   bool
	supports   [][]int
	model      *Model
	replicates []*Model
	// jackknife is as in a Fit.
	jackknife jackknife.Scale
	// scores remembers the score at each horizon.
	scores map[int]Score
	// link remembers the outcome of the residual test.
	link *lagged.Link
}

// fit returns nil if the windows are too few or the weights are not finite.
// The log has a column for every state. Nil supports are chosen from the data.
func fit(ctx context.Context, l *record.Log, f form, constant bool, supports [][]int) (*candidate, error) {
	r, err := newRegression(ctx, l, f)
	if err != nil {
		return nil, err
	}
	c := &candidate{regression: r, predictor: predictor{log: l, logged: f.logged()}, all: r.table.All()}
	for fold := range record.Folds {
		c.fitted = append(c.fitted, r.table.Without(fold))
		if f.budget > 0 && supports == nil {
			c.heldOut = append(c.heldOut, r.table.Touching(fold))
		}
		if c.fitted[fold].Count < len(r.linear(true)) {
			return nil, nil
		}
	}
	// An input that never changes cannot be told from a constant.
	if constant && supports == nil && slices.Contains(l.Deviation[l.States:], 0) {
		constant = false
	}
	return c.refit(constant, supports), nil
}

// refit returns the fit to the same windows with other terms, or nil.
func (c candidate) refit(constant bool, supports [][]int) *candidate {
	if supports == nil {
		supports = c.chooseTerms(c.all, c.fitted, c.heldOut, constant)
	}
	var replicates []*Model
	for _, rows := range c.fitted {
		replicates = append(replicates, c.solve(rows, supports))
	}
	c.constant, c.supports, c.jackknife = constant, supports, c.table.Jackknife()
	if !c.setModels(c.solve(c.all, supports), replicates) {
		return nil
	}
	return &c
}

// setModels reports false if some weights are not finite.
func (c *candidate) setModels(model *Model, replicates []*Model) bool {
	c.model, c.replicates, c.folds, c.scores = model, replicates, nil, map[int]Score{}
	c.link = nil
	for _, m := range replicates {
		if !(linalg.Largest(m.Weights)+linalg.Largest(model.Weights) < 1e150) {
			return false
		}
		c.folds = append(c.folds, m.simulator(c.log))
	}
	return true
}

// horizon returns the rows in a prediction: several times the log's memory, so
// that a model cannot live off its initial state.
func (c *candidate) horizon() int {
	return c.model.simulator(c.log).horizon(max(2*shortestHorizon, min(c.log.Stretch, horizonMemories*c.log.Memory)))
}

func (c *candidate) scoreAt(horizon int) Score {
	if _, ok := c.scores[horizon]; !ok {
		c.scores[horizon] = c.predictor.score(horizon)
	}
	return c.scores[horizon]
}

func (c *candidate) score() Score { return c.scoreAt(c.horizon()) }

// compare scores two candidates over the same horizon.
func compare(a, b *candidate) (Score, Score) {
	horizon := min(a.horizon(), b.horizon())
	return a.scoreAt(horizon), b.scoreAt(horizon)
}

// better returns the candidate that predicts best. Either may be nil.
func better(a, b *candidate) *candidate {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	if ofA, ofB := compare(a, b); ofB.loss < ofA.loss {
		return b
	}
	return a
}

// search fits a form with windows of every useful length, and returns the fit
// that predicts best, or nil. A form's own window is kept if it is smooth.
func search(ctx context.Context, l *record.Log, f form) (best *candidate, err error) {
	if f.window.Smooth {
		return fit(ctx, l, f, true, nil)
	}
	if len(f.logged()) == len(f.structure) {
		best, err = fit(ctx, l, f, true, nil)
		if err != nil || (best != nil && best.score().Error < exact) {
			return best, err
		}
	}
	// The search runs down from the longest, and ends once it is past the best.
	factor, worse := 2.0, 0
	if f.budget > 0 {
		factor = 3
	}
	var smooth *candidate
	for steps := float64(min(max(l.Stretch/4, 2), max(2*l.Memory, 16), max(l.Rows/40, 2))); steps >= 1 && worse < 2; steps /= factor {
		f.window = weakform.Window{Smooth: true, Steps: int(math.Round(steps))}
		c, err := fit(ctx, l, f, true, nil)
		if err != nil {
			return nil, err
		}
		smooth = better(smooth, c)
		if smooth == c {
			worse = 0
		} else {
			worse++
		}
	}
	return better(best, smooth), nil
}

// standardError is the jackknife's, for state i's weight of term k.
func (c *candidate) standardError(i, k int) float64 {
	var changes []float64
	for _, m := range c.replicates {
		changes = append(changes, m.Weights.At(i, k)-c.model.Weights.At(i, k))
	}
	return c.jackknife.StandardError(changes...)
}

// scatter sums the logarithms of the weights' standard errors.
func (c *candidate) scatter() (sum float64) {
	for _, w := range c.freeWeights() {
		sum += math.Log(c.standardError(w.state, w.term) + 1e-300)
	}
	return sum
}

// weightAt locates one of a model's weights.
type weightAt struct{ state, term int }

// freeWeights lists the model's weights that were fitted.
func (c *candidate) freeWeights() (free []weightAt) {
	for i, target := range c.targets {
		for k, w := range c.model.Weights.RawRowView(i) {
			if target >= 0 && w != 0 {
				free = append(free, weightAt{i, k})
			}
		}
	}
	return free
}
