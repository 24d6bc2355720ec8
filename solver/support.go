package solver

import (
	"fmt"
	"math"

	"alphapi/internal/fit/record"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
)

// The estimated relative errors that draw a warning and a rejection. At
// unsupportedError a controller cannot be told from none. The estimate for plain
// intervals is the less cautious, and so has the lower limit.
const (
	doubtfulError    = 0.01
	unsupportedError = 1
	unsupportedPlain = 0.5
)

// support adds the check on m's uncertainty. Detail adds to the advice.
func (m *measurement) support(limit float64, detail string) {
	check := Check{Name: "supported", Passed: m.uncertainty <= limit, Value: m.uncertainty, Limit: limit,
		Detail: fmt.Sprintf("the estimated error in V and u is %s; the limit is %s", percent(m.uncertainty), percent(limit))}
	if m.uncertainty > doubtfulError {
		check.Advice = "excite the plant harder, record for longer or add runs from other initial states"
		if detail != "" {
			check.Advice += "; " + detail
		}
		if check.Passed {
			m.warnings = append(m.warnings, fmt.Sprintf("V and u may be off by as much as %s; to lower that, %s", percent(m.uncertainty), check.Advice))
		} else {
			check.Detail = "the data cannot support the result: " + check.Detail
		}
	}
	m.checks = append(m.checks, check)
}

// gauge measures how far other controllers are from one, in V and in u, relative
// to its own V and u. Each set of states gives two measures.
type gauge struct {
	c    *Controller
	sets [][][]float64
}

// newGauge uses the given states. For a linear controller it also stretches
// them until Q weighs each axis alike, as the states that a log moves least may
// be those that the cost minds most.
func newGauge(c *Controller, points [][]float64) gauge {
	g, points := c.game, points[:min(len(points), 100)]
	m := gauge{c, [][][]float64{points}}
	if !c.linear() || g.stateWeight == nil {
		return m
	}
	stretch := make([]float64, g.n)
	for i := range stretch {
		for _, x := range points {
			stretch[i] = math.Hypot(stretch[i], x[i]*math.Sqrt(g.stateWeight.At(i, i)))
		}
	}
	largest := floats.Max(stretch)
	for i, v := range stretch {
		if stretch[i] = 1; v > 0 {
			stretch[i] = min(largest/v, 30)
		}
	}
	var stretched [][]float64
	for _, x := range points {
		stretched = append(stretched, floats.MulTo(make([]float64, g.n), x, stretch))
	}
	m.sets = append(m.sets, stretched)
	return m
}

// distance returns the largest of the measures, each combined over the others
// by root sum of squares.
func (m gauge) distance(others ...Weights) (largest float64) {
	c, g := m.c, m.c.game
	for _, points := range m.sets {
		var value, effort, offValue, offEffort float64
		for _, x := range points {
			// A little of Q is in the yardstick because the best control may be none.
			value, effort = math.Hypot(value, c.V(x)), effort+g.controlCost(c.U(x))+g.cost(x)/100
		}
		for _, w := range others {
			off := Controller{g.unstack(floats.SubTo(make([]float64, g.weightCount()), w.stack(), c.stack())), g}
			for _, x := range points {
				offValue, offEffort = math.Hypot(offValue, off.V(x)), offEffort+g.controlCost(off.U(x))
			}
		}
		largest = max(largest, linalg.Ratio(offValue, value), math.Sqrt(linalg.Ratio(offEffort, effort)))
	}
	return linalg.Bounded(largest)
}

// crossValidate leaves out each fold in turn and takes one Newton step from c.
// It returns the residual on the folds left out, and the estimated error.
//
// Noise in the regressors adds a bias of about N·e² to a relative standard
// error e, where N counts the instruments or the independent windows.
func (op *offPolicy) crossValidate(c *Controller) (heldOut, uncertainty float64) {
	for fold := len(op.leftOut); fold < record.Folds; fold++ {
		op.leftOut = append(op.leftOut, op.using(op.table.Without(fold)))
	}
	var replicates []Weights
	var residual, size float64
	for fold, other := range op.leftOut {
		if other.fit.Count <= c.game.weightCount() {
			return 0, linalg.Bounded(math.Inf(1))
		}
		z := c.stack()
		rows := other.rows(c.game, z)
		floats.Sub(z, linalg.Solve(rows.jacobian, rows.residual).Solutions[0])
		replicates = append(replicates, c.game.unstack(z))
		r, s := op.residual(op.table.Touching(fold), &Controller{replicates[fold], c.game})
		residual, size = math.Hypot(residual, r), math.Hypot(size, s)
	}
	e := op.table.Jackknife().StandardError(newGauge(c, op.points).distance(replicates...))
	return linalg.Ratio(residual, size), linalg.Bounded(jackknife.Confidence*e + float64(min(op.instruments, op.fit.Count/2))*e*e)
}

// independentError estimates how far the residual of plain intervals could have
// moved V and u. It takes the relative standard error e from the covariance of
// the fit, as if the residuals were independent, and returns 2e + N·e².
func (op *offPolicy) independentError(c *Controller, residual float64) float64 {
	g := c.game
	ls := linalg.Solve(op.rows(g, c.stack()).jacobian)
	noise := residual / math.Sqrt(float64(op.fit.Count-g.weightCount()))

	functional := make([]float64, g.weightCount())
	var criticSpread, criticSize, actorSpread, actorSize float64
	for _, x := range op.points[:min(len(op.points), 200)] {
		clear(functional)
		g.Critic.Eval(functional[:g.nc], x)
		criticSpread = math.Hypot(criticSpread, ls.Spread(functional))
		criticSize = math.Hypot(criticSize, c.V(x))
		for j := range g.m {
			clear(functional)
			g.Actor.Eval(functional[g.nc+j*g.na:][:g.na], x)
			actorSpread = math.Hypot(actorSpread, math.Sqrt(g.R.At(j, j))*ls.Spread(functional))
		}
		// Q is in the yardstick because the best control may be close to none.
		actorSize += c.Cost(x, c.U(x))
	}
	e := max(linalg.Ratio(noise*criticSpread, criticSize), linalg.Ratio(noise*actorSpread, math.Sqrt(actorSize)))
	return linalg.Bounded(2*e + float64(op.instruments)*e*e)
}

// leastCertain names the weights whose columns are nearest to the others' span.
func (op *offPolicy) leastCertain(c *Controller) string {
	names, ls := op.game.termNames(), linalg.Solve(op.rows(c.game, c.stack()).jacobian)
	spreads, order, unit := make([]float64, len(names)), make([]int, len(names)), make([]float64, len(names))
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
	return shortList(worst, 3)
}
