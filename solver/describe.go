package solver

import (
	"fmt"
	"slices"

	"alphapi/internal/check/state/diagnose"
	"alphapi/internal/design/state/game"
	"alphapi/internal/fit/weakform"
)

func (l *learner) logModel(g *game.Game) *LogModel {
	fit, names := l.Fit, g.Signals()
	m := &LogModel{
		Dynamics:  map[string]map[string]float64{},
		Error:     fit.Error,
		Noise:     fit.NoiseLevel,
		Horizon:   fit.Horizon,
		Delay:     fit.Log.Delay,
		Amplitude: g.BySignal(l.settings.Recording, fit.Log.Deviation),
	}
	model := fit.WithInputs(entriesOf(g, l.settings.Recording))
	for i, state := range g.States {
		delete(m.Amplitude, state)
		m.Dynamics[state] = map[string]float64{}
		for k, term := range model.Terms {
			factors := slices.Clone(term.Monomial)
			if term.Input != weakform.NoInput {
				factors = append(factors, g.Nx+term.Input)
			}
			if w := model.Weights.At(i, k); w != 0 && len(factors) > 0 {
				m.Dynamics[state][factors.Name(names)] = w
			}
		}
	}
	logged := l.settings.Recording.Logged(g.States)
	for _, s := range fit.Stretches {
		p := Prediction{Time: s.Time, Logged: map[string][]float64{}, Predicted: map[string][]float64{}}
		for o := range s.Logged {
			p.Logged[logged[o]], p.Predicted[logged[o]] = s.Logged[o], s.Predicted[o]
		}
		m.Predictions = append(m.Predictions, p)
	}
	return m
}

// describe fills in what every result says about the logs, of which so many
// rows were kept.
func (l *learner) describe(g *game.Game, d *Dataset, rows int) {
	t, fit := &l.Template, l.Fit
	t.Method, t.OperatingPoint, t.Model = FittedModel, g.SteadyValues(), l.logModel(g)
	lower, upper := fit.Log.Range()
	t.Region = Region{Lower: lower[:g.Nx], Upper: upper[:g.Nx]}
	t.Data = new(d.rows.Totals)
	t.Data.Step, t.Data.Unknowns = fit.Log.Step, fit.Unknowns
	t.Data.Smooth = fit.Window.Smooth
	t.Data.Intervals = fit.Stats.Windows
	t.Data.HeldOut = fit.Stats.Windows
	t.Data.Interval = fit.Stats.Length
	if rows < d.rows.Totals.Rows {
		t.Data.Used = rows
		t.Notes = append(
			t.Notes,
			fmt.Sprintf("the logs are too long to keep whole, so %d of their %d rows were used, in stretches from all over them", rows,
				d.rows.Totals.Rows),
		)
	}
	if d.rows.Repeats > 0 {
		t.Notes = append(t.Notes,
			fmt.Sprintf("rows with a repeated time: %d; the later row gives the values from then on", d.rows.Repeats))
	}
	if delay := fit.Log.Delay; delay > 0 {
		t.Notes = append(
			t.Notes,
			fmt.Sprintf(
				"the inputs act %.3g s after they are logged; the model was fitted with that delay, and the loop is checked with it",
				delay,
			),
		)
	}
	t.Checks, t.Warnings = diagnose.Log(g, l.settings.Recording, fit, l.Second)
}
