package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/trial"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
)

const (
	// plottedSamples is about the most samples drawn from a run.
	plottedSamples = 1000
	// maxSteps bounds the work that a problem file can ask of a report.
	maxSteps = 2_000_000
	// runaway is how many times the closed loop's peak an open loop may reach.
	runaway = 100
)

var errRunaway = errors.New("the state runs away")

// response is a run, thinned for plotting.
type response struct {
	trial.Measurement
	samples []sim.Sample
	// failure says why the run ended early.
	failure error
}

// responses simulates the model with and without the controller.
func responses(ctx context.Context, r *result.File, model *problem.File) (section, error) {
	s, p := section{Heading: "Responses"}, r.Problem.Problem
	if model.Plant == nil {
		s.Text = "The problem has no [plant]. To see open- and closed-loop responses, give a model with --model."
		return s, nil
	}
	e := trial.Test(model, r.Controller, trial.Options{})
	steps, err := e.Steps()
	if err != nil || steps > maxSteps {
		return s, fmt.Errorf("%s: simulation: a report takes 1 to %d steps, not %g s in steps of %g s", model.Name, maxSteps, e.Duration, e.Step)
	}
	record := func(e sim.Experiment, limit float64) (run response) {
		count := 0
		run.Measurement, run.failure = trial.Measure(ctx, model.Plant, r.Controller, e, func(s sim.Sample) error {
			if count++; (count-1)%max(1, steps/plottedSamples) == 0 {
				run.samples = append(run.samples, s.Clone())
			}
			if floats.Norm(s.X, math.Inf(1)) > limit {
				return errRunaway
			}
			return nil
		})
		return run
	}
	closed := record(e, math.Inf(1))
	peak := floats.Norm(slices.Concat(closed.Range.Lower, closed.Range.Upper), math.Inf(1))
	open := record(trial.Uncontrolled(e), runaway*peak)
	s.Text = describe(r, closed, open)

	draw := func(run response, caption string, names []string, values func(sim.Sample) []float64) error {
		c := newChart("time (s)", "")
		for k, name := range names {
			c.line(name, len(run.samples), func(i int) (x, y float64) { return run.samples[i].T, values(run.samples[i])[k] })
		}
		if len(names) > maxLines {
			caption += fmt.Sprintf(" Only the first %d are drawn.", maxLines)
		}
		return c.addTo(&s, caption)
	}
	states := func(s sim.Sample) []float64 { return s.X }
	err = errors.Join(
		draw(open, "Open loop: the states with no control.", p.States, states),
		draw(closed, "Closed loop: the states under the controller.", p.States, states),
		draw(closed, "The controls in the closed loop.", p.Controls, func(s sim.Sample) []float64 { return s.U }))
	if len(p.Disturbances) > 0 {
		err = errors.Join(err, draw(closed, "The test disturbance.", p.Disturbances, func(s sim.Sample) []float64 { return s.W }))
	}
	return s, err
}

func describe(r *result.File, closed, open response) string {
	var text string
	ratio, disturbed := closed.Ratio()
	switch bound := r.Gamma * r.Gamma; {
	case closed.failure != nil:
		return fmt.Sprintf("The closed loop failed on this model: %v.", closed.failure)
	case !disturbed:
		text = fmt.Sprintf("With no disturbance, the cost ∫(Q + uᵀRu) is %.4g, where V predicts %.4g.", closed.Cost, closed.Allowance)
	case ratio > bound:
		text = fmt.Sprintf("From rest, the attenuation ratio ∫(Q + uᵀRu) / ∫wᵀw is %.4g, which is ABOVE the bound γ² = %.4g.", ratio, bound)
	default:
		text = fmt.Sprintf("From rest, the attenuation ratio ∫(Q + uᵀRu) / ∫wᵀw is %.4g, within the bound γ² = %.4g.", ratio, bound)
	}
	if open.failure != nil {
		text += " With no control the state runs away, and its plot stops early."
	} else if disturbed {
		text += fmt.Sprintf(" With no control it is %.4g.", open.Cost/open.Energy)
	}
	if outside := closed.Outside(r.Region, r.Problem.Problem.States); outside != nil {
		text += fmt.Sprintf(" In the closed loop, %s left the region over which the controller was checked.", strings.Join(outside, ", "))
	}
	return text
}
