package iterate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
)

func (mb *ModelBased) Measure(c *game.Controller) Measurement {
	out := Measurement{Advice: "add terms to the basis, choose a smaller region or raise gamma"}
	var misfit float64
	out.Residuals.Fit, _ = mb.residual(c, mb.Fit)
	out.Residuals.HeldOut, misfit = mb.residual(c, mb.HeldOut)
	if out.Residuals.HeldOut > approximateResidual {
		out.Warnings = append(
			out.Warnings,
			fmt.Sprintf("V and u are approximate: the basis leaves a residual of %s in the equation",
				phrase.Percent(out.Residuals.HeldOut)),
		)
	}
	if misfit > actorMisfit {
		out.Warnings = append(out.Warnings,
			fmt.Sprintf("the actor is %s off the control that V calls for; add terms to the actor basis", phrase.Percent(misfit)))
	}
	return out
}

// residual returns the relative residual at the points, and the actor's
// relative distance from the control that comes from ∇V. A control that is
// off by δ adds δᵀRδ to the residual, so the actor is tested with the critic.
func (mb *ModelBased) residual(c *game.Controller, points [][]float64) (relative, misfit float64) {
	g := game.Of(c)
	m := game.NewEvaluator(g, mb.Plant)
	var residual, size, lost, effort float64
	for _, x := range points {
		cost, inputCost := g.Cost(x), m.Play(c.Critic, x)
		rate, control := floats.Dot(m.Slope, m.Rate), g.ControlCost(m.Policy)
		off := c.U(x)
		floats.Sub(off, m.Policy[:g.Nu])
		loss := g.ControlCost(off)
		emphasis := mb.emphasis(x)
		residual = math.Hypot(residual, emphasis*(math.Abs(cost+inputCost+rate)+loss))
		size = math.Hypot(size, emphasis*math.Hypot(rate, cost+2*control-inputCost))
		lost, effort = lost+emphasis*loss, effort+emphasis*control
	}
	return linalg.Ratio(residual, size), math.Sqrt(linalg.Ratio(lost, effort))
}

// residual returns the norms of the residual and of its terms over some rows.
func (op *OffPolicy) residual(rows weakform.Rows, c *game.Controller) (residual, size float64) {
	return linalg.Norm(op.rowsOf(rows.Columns, game.Of(c), game.Stack(c.Weights)).residual), op.termSize(rows.Columns, c)
}

func (op *OffPolicy) Measure(c *game.Controller) Measurement {
	m := Measurement{Advice: `set critic = "auto" in [basis], or keep the states nearer the operating point`}
	residual, size := op.residual(op.fit, c)
	limit := float64(unsupportedError)
	m.Residuals.Fit = linalg.Ratio(residual, size)
	if op.smooth {
		m.Residuals.HeldOut, m.Uncertainty = op.crossValidate(c)
	} else {
		m.Residuals.HeldOut = linalg.Ratio(op.residual(op.table.Touching(0), c))
		m.Uncertainty = op.independentError(c, residual)
		limit = unsupportedPlain
	}
	m.support(limit, "the least certain terms are "+op.leastCertain(c))
	return m
}

// termSize combines the norms of ΔV and of ∫(Q + uᵀRu + γ²wᵀw).
func (op *OffPolicy) termSize(table linalg.Columns, c *game.Controller) float64 {
	weight := game.Of(c).InputWeight()
	cost := op.policyCost(table, weight, c.Weights, 0)
	floats.Add(cost, table[op.cost])
	if game.Of(c).Nw > 0 {
		floats.Sub(cost, op.policyCost(table, weight, c.Weights, 1))
	}
	return math.Hypot(linalg.Norm(op.change(table).Times(c.Critic)), linalg.Norm(cost))
}
