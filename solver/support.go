package solver

import (
	"fmt"
	"math"

	"alphapi/internal/linalg"

	"gonum.org/v1/gonum/floats"
)

// The estimated relative errors that draw a warning and a rejection.
const (
	doubtfulError    = 0.01
	unsupportedError = 0.5
)

// measureSupport estimates how far the residual could have moved V and u.
//
// If the residuals were independent errors in the targets, the relative
// standard error e would follow from the covariance of the fit. Sensor noise
// is in the regressors too, which adds a bias of about N·e², where N counts the
// instruments or, without them, the intervals. The estimate is 2e + N·e².
func (op *offPolicy) measureSupport(m *measurement, c *Controller, residual float64) {
	g := c.game
	ls := linalg.Solve(op.linearise(g, c.stack()).jacobian)
	noise := residual / math.Sqrt(float64(op.fitted-g.unknowns()))

	functional := make([]float64, g.unknowns())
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
	m.uncertainty = linalg.Bounded(2*e + float64(op.instruments)*e*e)

	check := Check{Name: "supported", Passed: m.uncertainty <= unsupportedError, Value: m.uncertainty, Limit: unsupportedError,
		Detail: fmt.Sprintf("the estimated relative error in V and u is %.2g; the limit is %.2g", m.uncertainty, unsupportedError)}
	if m.uncertainty > doubtfulError {
		check.Advice = "excite the plant harder or from more initial states, lengthen the interval if the log is noisy, or change the basis; the least certain terms are " + op.leastCertain(ls)
		if check.Passed {
			m.warnings = append(m.warnings, fmt.Sprintf("the data supports this result only to about %s: %s", percent(m.uncertainty), check.Advice))
		} else {
			check.Detail = "the data cannot support the result: " + check.Detail
		}
	}
	m.checks = append(m.checks, check)
}

// leastCertain names the weights whose columns are nearest to the others' span.
func (op *offPolicy) leastCertain(ls linalg.LeastSquares) string {
	names := op.game.termNames()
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
