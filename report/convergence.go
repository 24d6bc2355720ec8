package report

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"alphapi/result"
)

// convergence plots the course of the iteration.
func convergence(r *result.File) (section, error) {
	s, history := section{Heading: "Convergence"}, r.History
	if len(history) == 0 {
		s.Text = "The iteration made no steps."
		return s, nil
	}
	steps, weights := newChart("iteration", ""), newChart("iteration", "weight")
	steps.X.Tick.Marker, weights.X.Tick.Marker, steps.Y.Tick.Marker = wholeTicks("%d"), wholeTicks("%d"), wholeTicks("1e%d")
	decades := func(v float64) float64 { return math.Log10(max(v, 1e-17)) }
	steps.line("change", len(history), func(i int) (x, y float64) { return float64(i + 1), decades(history[i].Change) })
	steps.line("residual", len(history), func(i int) (x, y float64) { return float64(i + 1), decades(history[i].Residual) })
	steps.Y.Min, steps.Y.Max = math.Floor(steps.Y.Min), math.Ceil(steps.Y.Max)

	terms := r.Problem.Problem.Critic.Terms()
	sizes, order := make([]float64, len(terms)), make([]int, len(terms))
	for k, w := range r.Controller.Critic {
		sizes[k] = -math.Abs(w)
	}
	floats.ArgsortStable(sizes, order)
	for _, k := range order {
		weights.line(terms[k], len(history), func(i int) (x, y float64) { return float64(i + 1), history[i].Critic[k] })
	}
	caption := "The weights of V."
	if len(terms) > maxLines {
		caption = fmt.Sprintf("The %d largest of the %d weights of V.", maxLines, len(terms))
	}
	return s, errors.Join(steps.addTo(&s, "The change in the weights, and the residual relative to the state cost."), weights.addTo(&s, caption))
}
