package iterate

import (
	"math"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/state/game"
	"alphapi/internal/kernel/phrase"
)

// crossValidate leaves out each fold in turn and takes one Newton step from c.
// It returns the residual on the folds left out, and the estimated error.
//
// Noise in the regressors adds a bias of about N·e² to a relative standard
// error e, where N counts the instruments or the independent windows.
func (op *OffPolicy) crossValidate(c *game.Controller) (heldOut, uncertainty float64) {
	for fold := len(op.leftOut); fold < record.Folds; fold++ {
		op.leftOut = append(op.leftOut, op.using(op.table.Without(fold)))
	}
	var replicates []game.Weights
	var residual, size float64
	for fold, other := range op.leftOut {
		if other.fit.Count <= game.Of(c).WeightCount() {
			return 0, linalg.Bounded(math.Inf(1))
		}
		z := game.Stack(c.Weights)
		rows := other.rows(game.Of(c), z)
		floats.Sub(z, linalg.Solve(rows.jacobian, rows.residual).Solutions[0])
		replicates = append(replicates, game.Of(c).Unstack(z))
		r, s := op.residual(op.table.Touching(fold), game.NewController(game.Of(c), replicates[fold]))
		residual, size = math.Hypot(residual, r), math.Hypot(size, s)
	}
	e := op.table.Jackknife().StandardError(NewMetric(c, op.points).Distance(replicates...))
	return linalg.Ratio(residual, size), linalg.Bounded(jackknife.Confidence*e + float64(min(op.instruments, op.fit.Count/2))*e*e)
}

// independentError estimates how far the residual of plain intervals could have
// moved V and u. It takes the relative standard error e from the covariance of
// the fit, as if the residuals were independent, and returns 2e + N·e².
func (op *OffPolicy) independentError(c *game.Controller, residual float64) float64 {
	g := game.Of(c)
	ls := linalg.Solve(op.rows(g, game.Stack(c.Weights)).jacobian)
	noise := residual / math.Sqrt(float64(op.fit.Count-g.WeightCount()))

	functional := make([]float64, g.WeightCount())
	var criticSpread, criticSize, actorSpread, actorSize float64
	for _, x := range op.points[:min(len(op.points), 200)] {
		clear(functional)
		g.Critic.Eval(functional[:g.Nc], x)
		criticSpread = math.Hypot(criticSpread, ls.Spread(functional))
		criticSize = math.Hypot(criticSize, c.V(x))
		for j := range g.Nu {
			clear(functional)
			g.Actor.Eval(functional[g.Nc+j*g.Na:][:g.Na], x)
			actorSpread = math.Hypot(actorSpread, math.Sqrt(g.R.At(j, j))*ls.Spread(functional))
		}
		// Q is in the yardstick because the best control may be close to none.
		actorSize += c.Cost(x, c.U(x))
	}
	e := max(linalg.Ratio(noise*criticSpread, criticSize), linalg.Ratio(noise*actorSpread, math.Sqrt(actorSize)))
	return linalg.Bounded(2*e + float64(op.instruments)*e*e)
}

// leastCertain names the weights whose columns are nearest to the others' span.
func (op *OffPolicy) leastCertain(c *game.Controller) string {
	names := op.game.TermNames()
	ls := linalg.Solve(op.rows(game.Of(c), game.Stack(c.Weights)).jacobian)
	spreads := make([]float64, len(names))
	order := make([]int, len(names))
	unit := make([]float64, len(names))
	for k := range names {
		clear(unit)
		unit[k] = ls.Scale[k]
		spreads[k] = -linalg.Bounded(ls.Spread(unit))
	}
	floats.Argsort(spreads, order)
	var worst []string
	for _, k := range order[:min(3, len(order))] {
		worst = append(worst, names[k])
	}
	return phrase.List(worst, 3)
}
