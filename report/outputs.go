package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"alphapi/internal/deliver/figure"
	"alphapi/internal/deliver/stepsim"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
)

// leadingSections lists the pictures that a design for outputs opens with: the log with its model, and the responses under the new tuning and the old.
func leadingSections(r *result.File) []builder {
	figures, trials := figure.Log(r), figure.Trials(r)
	if r.Shaping.Table != nil {
		figures = figure.Bode(r)
	}
	if figures = append(figures, figure.Bounds(r)...); r.Shaping.Linear() == r.Shaping.BestPID() && trials != nil {
		figures = append(figures, trials[0])
	}
	if figures = append(figures, figure.Feedforward(r)...); figures == nil {
		return nil
	}
	return []builder{func(*result.File) section { return drawn("", "", figures...) }}
}

// outputSections lists the further ones.
func outputSections(r *result.File) (builders []builder) {
	if trials := figure.Trials(r); trials != nil {
		builders = append(builders, func(*result.File) section {
			return drawn("The PID's responses", "These are run through the block's own law.", trials...)
		})
	}
	if r.Shaping.Schedule != nil {
		builders = append(builders, alongTheRange)
	}
	if r.Shaping.Model != nil && r.Shaping.Table == nil {
		builders = append(builders, frequencyResponse)
	}
	if loop := figure.OpenLoop(r); loop != nil {
		builders = append(builders, func(*result.File) section { return drawn("Open loop", "", loop...) })
	}
	if r.Loop != nil {
		builders = append(builders, sensitivity)
	}
	return builders
}

func frequencyResponse(r *result.File) section {
	var text string
	if r.Shaping.Model.Fits != nil {
		text = "The band bounds the fit's uncertainty, at about 95%. Where it widens, the log says little. "
	}
	if len(r.Shaping.Model.Curves) > figure.MostPaths {
		text += fmt.Sprintf("Only the first %d paths are drawn.", figure.MostPaths)
	}
	return drawn("Frequency response", text, figure.Bode(r)...)
}

// rival is another controller's response to a step.
type rival struct {
	name string
	loopshape.Response
}

// steps plots the loop's responses to its loads, beside those of the simpler controllers, and the moves of its setpoints.
func steps(ctx context.Context, r *result.File, model *problem.File) section {
	s, details := section{Heading: "Load and setpoint steps"}, r.Shaping
	p, own := r.Problem.Shaping.Problem, cmp.Or(r.Controllers().Linear().Steps, &loopshape.Steps{})
	s.Text = "These are deviations on the model that was designed for."
	if model != r.Problem {
		var err error
		if own, err = loopshape.Try(r.Sampled, model.Shaping.Plant); err != nil {
			return section{err: model.Locate(err)}
		}
		if own == nil {
			s.Text = "The closed loop is UNSTABLE on the model that was given."
			return s
		}
		s.Text = fmt.Sprintf("These are deviations on the model that was given. The load error there is %.4g.", own.LoadError)
	}
	s.Text += " A load meets no limits."
	var rivals []rival
	names := map[loopshape.Kind]string{loopshape.PresentKind: "the present tuning", loopshape.PIDKind: "the best PID",
		loopshape.PIKind: "the best PI"}
	listed := r.Controllers()
	for _, c := range listed.Controllers {
		single := model == r.Problem && len(p.Controls)*len(p.Outputs) == 1
		if single && names[c.Kind] != "" && c != listed.Linear() && c.Steps != nil && len(c.Steps.Loads) > 0 {
			rivals = append(rivals, rival{"with " + names[c.Kind], c.Steps.Loads[0]})
		}
	}
	for j, run := range own.Loads {
		stepCharts(&s, p, "a load of 1 at "+p.Controls[j], run, rivals)
	}
	moves, sizes := own.Setpoints, slices.Repeat([]float64{1}, len(own.Setpoints))
	if path := details.Setpoint; path != nil {
		moves, sizes = slices.Clone(path.Moves), path.Sizes
		s.Text += " A setpoint moves under the exported update, within the limits."
		for i := 0; i < len(moves) && model != r.Problem && s.err == nil; i++ {
			moves[i], s.err = stepsim.Move(ctx, model, &stepsim.Design{File: r, Steps: own}, i, sizes[i])
		}
	}
	for i, run := range moves {
		stepCharts(&s, p, fmt.Sprintf("the setpoint of %s rises by %.3g", p.Outputs[i], sizes[i]), run, nil)
	}
	return s
}

// stepCharts draws the outputs, and then the controls, after one step.
func stepCharts(s *section, p loopshape.Problem, step string, run loopshape.Response, rivals []rival) {
	draw := func(kind string, names []string, first int) {
		c := newChart("time (s)", "")
		line := func(name string, r loopshape.Response, k int) {
			c.line(name, len(r.Time), func(i int) (x, y float64) { return r.Time[i], r.Signals[k][i] })
		}
		for k, name := range names {
			line(name, run, first+k)
		}
		for _, r := range rivals {
			line(r.name, r.Response, first)
		}
		c.addTo(s, "The "+kind+" after "+step+".")
	}
	draw("outputs", p.Outputs, 0)
	draw("controls", p.Controls, len(p.Outputs))
}
