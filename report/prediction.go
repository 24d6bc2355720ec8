package report

import (
	"fmt"

	"alphapi/internal/deliver/figure"
	"alphapi/result"
)

// prediction plots the log against the fitted model's free runs.
func prediction(r *result.File) section {
	m := r.Model
	s := section{Heading: "The log and the fitted model", Text: fmt.Sprintf(
		"Each stretch of %.3g s is predicted from its inputs and a fitted initial state, "+
			"by a model that did not see it. For the worst state, the error is %.3g%% of its movement; "+
			"sensor noise alone accounts for up to %.3g%%.",
		m.Horizon,
		100*m.Error,
		100*m.Noise,
	)}
	stretches := m.Predictions[:min(len(m.Predictions), figure.MostStretches)]
	for _, name := range r.Problem.Problem.States {
		c := newChart("time in the stretches shown (s)", name)
		label := []string{"logged", "predicted"}
		// The stretches are laid end to end, as they may come from several runs.
		var start float64
		for _, p := range stretches {
			count := min(len(p.Logged[name]), figure.MostPoints)
			if count == 0 {
				continue
			}
			for k, series := range [][]float64{p.Logged[name], p.Predicted[name]} {
				c.piece(label[k], k, count, func(i int) (x, y float64) { return start + p.Time[i] - p.Time[0], series[i] })
			}
			start = start + (p.Time[count-1]-p.Time[0])*(1+1/float64(count))
			label = []string{"", ""}
		}
		if label[0] == "" && len(s.Figures) < maxLines {
			c.addTo(&s, name+", as logged and as predicted.")
		}
	}
	return s
}
