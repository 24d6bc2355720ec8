package report

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/deliver/figure"
	"alphapi/result"
	"alphapi/solver"
)

// plottedIterations is the most iterations drawn from a history.
const plottedIterations = 400

// convergence plots the course of an iteration that made several steps.
func convergence(r *result.File) section {
	s, history := section{Heading: "Convergence"}, r.History
	// The plotted iterations are spread over the history, from first to last.
	count := min(len(history), plottedIterations)
	plot := func(c *chart, name string, value func(solver.Iteration) float64) {
		c.line(name, count, func(i int) (x, y float64) {
			k := i * (len(history) - 1) / max(1, count-1)
			return float64(k + 1), value(history[k])
		})
	}
	steps, weights := newChart("iteration", ""), newChart("iteration", "weight")
	steps.X.Tick.Marker = wholeTicks("%d")
	weights.X.Tick.Marker = wholeTicks("%d")
	steps.Y.Tick.Marker = wholeTicks("1e%d")
	plot(steps, "change", func(it solver.Iteration) float64 { return figure.Decades(it.Change) })
	plot(steps, "residual", func(it solver.Iteration) float64 { return figure.Decades(it.Residual) })
	steps.Y.Min, steps.Y.Max = math.Floor(steps.Y.Min), math.Ceil(steps.Y.Max)

	terms := r.Controller.Problem().Critic.Terms()
	sizes, order := make([]float64, len(terms)), make([]int, len(terms))
	for k, w := range r.Controller.Critic {
		sizes[k] = -math.Abs(w)
	}
	floats.ArgsortStable(sizes, order)
	for _, k := range order {
		plot(weights, terms[k], func(it solver.Iteration) float64 { return it.Critic[k] })
	}
	caption := "The weights of V."
	if len(terms) > maxLines {
		caption = fmt.Sprintf("The %d largest of the %d weights of V.", maxLines, len(terms))
	}
	steps.addTo(&s, "The change in the weights, and the relative residual.")
	weights.addTo(&s, caption)
	return s
}
