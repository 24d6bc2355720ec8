package report

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/deliver/statesim"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
	"alphapi/solver"
)

const (
	// plottedSamples is about the most samples drawn from a run.
	plottedSamples = 1000
	// recordedSamples is about the most that are kept to choose those from.
	recordedSamples = 20_000
	// settled is the share of its peak within which a signal has come to rest.
	settled = 0.01
	// maxSteps bounds the work that a problem file can ask of a report.
	maxSteps = 2_000_000
	// runaway is how many times the closed loop's peak an open loop may reach.
	runaway = 100
)

var errRunaway = errors.New("the state runs away")

// response is a run with some of its samples.
type response struct {
	statesim.Measurement
	samples []sim.Sample
	// failure says why the run ended early.
	failure error
}

// responses simulates the model with and without the controller.
func responses(ctx context.Context, r *result.File, model *problem.File) section {
	s, p := section{Heading: "Responses"}, r.Problem.Problem
	if model.Plant == nil && r.Model != nil {
		model, s.err = withFittedPlant(r)
		if s.err != nil {
			return s
		}
		s.Text = "The problem has no [plant], so these runs use the model fitted to the log. "
	}
	if model.Plant == nil {
		s.Text = "The problem has no [plant]. To see open- and closed-loop responses, give a model with --model."
		return s
	}
	model = withTestDuration(model, r)
	e := statesim.Test(model, &r.Result, statesim.Options{})
	steps, err := e.Steps()
	if err != nil || steps > maxSteps {
		return section{err: fmt.Errorf("%s: simulation: a report takes 1 to %d steps, not %g s in steps of %g s", model.Name,
			maxSteps, e.Duration, e.Step)}
	}
	record := func(e sim.Experiment, limit float64) (run response) {
		count := 0
		run.Measurement, run.failure = statesim.Measure(ctx, model.Plant, r.Controller, r.Guarantee, e, func(s sim.Sample) error {
			count++
			if (count-1)%max(1, steps/recordedSamples) == 0 {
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
	if _, invalid := errors.AsType[*solver.FieldError](closed.failure); invalid {
		return section{err: model.Locate(closed.failure)}
	}
	peak := floats.Norm(slices.Concat(closed.Range.Lower, closed.Range.Upper), math.Inf(1))
	open := record(statesim.Uncontrolled(e), runaway*peak)
	s.Text += describe(r, closed, open)
	if r.Loop != nil {
		s.Text += fmt.Sprintf(" The controller runs as it will on the rig, every %.4g s.", r.Loop.Period)
	}
	shown := closed.active()
	closed.show(shown)
	open.show(max(shown, min(open.active(), 3*shown)))

	draw := func(run response, caption string, names []string, values func(sim.Sample) []float64) {
		c := newChart("time (s)", "")
		if r.OperatingPoint != nil {
			c.Y.Label.Text = "deviation"
		}
		for k, name := range names {
			c.line(name, len(run.samples), func(i int) (x, y float64) {
				return run.samples[i].T, values(run.samples[i])[k]
			})
		}
		if len(names) > maxLines {
			caption += fmt.Sprintf(" Only the first %d are drawn.", maxLines)
		}
		c.addTo(&s, caption)
	}
	states := func(s sim.Sample) []float64 { return s.X }
	draw(open, "Open loop: the states with no control.", p.States, states)
	draw(closed, "Closed loop: the states under the controller.", p.States, states)
	draw(closed, "The controls in the closed loop.", p.Controls, func(s sim.Sample) []float64 { return s.U })
	if len(p.Disturbances) > 0 {
		draw(closed, "The test disturbance.", p.Disturbances, func(s sim.Sample) []float64 { return s.W })
	}
	return s
}

// active counts the samples until every signal has settled, and a few more.
func (run response) active() (count int) {
	var peaks []float64
	for _, s := range run.samples {
		signals := slices.Concat(s.X, s.U, s.W)
		peaks = append(peaks, make([]float64, len(signals)-len(peaks))...)
		for k, v := range signals {
			peaks[k] = max(peaks[k], math.Abs(v))
		}
	}
	for i, s := range run.samples {
		for k, v := range slices.Concat(s.X, s.U, s.W) {
			if math.Abs(v) > settled*peaks[k] {
				count = i + 1
			}
		}
	}
	return count + count/5 + 2
}

// show keeps so many samples, thinned for plotting.
func (run *response) show(count int) {
	var kept []sim.Sample
	for i := 0; i < min(count, len(run.samples)); i += max(1, count/plottedSamples) {
		kept = append(kept, run.samples[i])
	}
	run.samples = kept
}

// withTestDuration returns the model with a test of a few settling times, unless it
// has a test of its own.
func withTestDuration(model *problem.File, r *result.File) *problem.File {
	sized := *model
	if s := &sized.Simulation; s.TestDuration == 0 && s.Disturbance == nil {
		usual := statesim.Test(model, &r.Result, statesim.Options{})
		s.TestDuration = min(4*statesim.SettlingTime(model, &r.Result), usual.Step*maxSteps/5)
	}
	return &sized
}

// withFittedPlant returns r's problem with the fitted model as its plant, and
// with tests of a size that the log can speak for.
func withFittedPlant(r *result.File) (*problem.File, error) {
	model, p := *r.Problem, r.Problem.Problem
	var err error
	model.Plant, err = r.Model.Plant(p)
	if err != nil {
		return nil, err
	}
	model.Region = r.Region
	if r.Guarantee == nil || r.Guarantee.Extent == nil {
		return &model, nil
	}
	// A run with no disturbance starts at half of Upper.
	model.Region.Upper = slices.Clone(r.Guarantee.Extent.Upper)
	half := make([]float64, len(p.States))
	for k := 0; k < 20 && !r.Guarantee.Contains(r.Controller, floats.ScaleTo(half, 0.5, model.Region.Upper)); k++ {
		floats.Scale(0.7, model.Region.Upper)
	}
	if len(p.Disturbances) > 0 && model.Simulation.Disturbance == nil {
		// The default disturbance has an energy of about a²·duration/31.
		duration := statesim.Test(withTestDuration(&model, r), &r.Result, statesim.Options{}).Duration
		amplitude := math.Sqrt(25 * r.Guarantee.Energy / duration / float64(len(p.Disturbances)))
		model.Simulation.Amplitude = slices.Repeat([]float64{amplitude}, len(model.Simulation.Amplitude))
	}
	return &model, nil
}

func describe(r *result.File, closed, open response) string {
	var text string
	ratio, disturbed := closed.Ratio()
	switch bound := r.Gamma * r.Gamma; {
	case closed.failure != nil:
		return fmt.Sprintf("The closed loop failed on this model: %v.", closed.failure)
	case !disturbed:
		text = fmt.Sprintf("With no disturbance, the cost ∫(Q + uᵀRu) is %.4g, where V predicts %.4g.", closed.Cost, closed.Allowance)
	case ratio > bound && ratio <= closed.Bound(r.Evidence):
		text = fmt.Sprintf("From rest, the attenuation ratio ∫(Q + uᵀRu) / ∫wᵀw is %.4g, within the checked bound of %.4g.", ratio,
			closed.Bound(r.Evidence))
	case ratio > bound:
		text = fmt.Sprintf("From rest, the attenuation ratio ∫(Q + uᵀRu) / ∫wᵀw is %.4g, which is ABOVE the bound γ² = %.4g.", ratio,
			bound)
	default:
		text = fmt.Sprintf("From rest, the attenuation ratio ∫(Q + uᵀRu) / ∫wᵀw is %.4g, within the bound γ² = %.4g.", ratio, bound)
	}
	if open.failure != nil {
		text += " With no control the state runs away, and its plot stops early."
	} else if disturbed {
		text += fmt.Sprintf(" With no control it is %.4g.", open.Cost/open.Energy)
	}
	if closed.Left != nil {
		text += fmt.Sprintf(" At t = %.4g s the closed loop left the set on which the controller was checked.", *closed.Left)
	} else if outside := closed.Outside(r.Region, r.Problem.Problem.States); outside != nil && r.Guarantee == nil {
		text += fmt.Sprintf(" In the closed loop, %s left the region over which the controller was checked.",
			strings.Join(outside, ", "))
	}
	return text
}
