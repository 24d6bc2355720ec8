package result

import (
	"fmt"
	"slices"
	"strings"

	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
)

var obstacles = map[loopshape.Obstacle]string{
	loopshape.Delay: "the delay: dead time, the period or an inverse response; " +
		"a higher noise gain or a surer model would gain little",
	loopshape.Noise:       "the noise: a higher loop.noise_gain, or a quieter sensor, allows a faster loop",
	loopshape.Uncertainty: "the log's uncertainty: a longer log, with larger and faster steps, allows a faster loop",
}

// outputFacts describes a design for outputs.
func (f *File) outputFacts() []Fact {
	s := f.Shaping
	method := "H∞ loop shaping"
	if s.Design != nil {
		method += fmt.Sprintf(" at γ = %.3g, with its Riccati equations solved by α-policy iteration", f.Gamma)
	}
	facts := []Fact{{"Method", method}}
	if d := f.Data; d != nil {
		facts = append(facts,
			Fact{"Data", fmt.Sprintf("rows %d, runs %d, gaps %d; %.4g s between rows", d.Rows, d.Runs, d.Gaps, d.Step)})
	}
	facts = slices.Concat(facts, f.settingFacts(), f.modelFacts())
	if s.Design == nil || f.Sampled == nil {
		return facts
	}
	controller := fmt.Sprintf("%s, run every %.4g s", phrase.Count(len(f.Sampled.A), "state"), f.Sampled.Period)
	if s.PI != nil && s.PI.Delivered {
		controller = "the PI below, with " + controller
	} else if s.Design.FullOrder > len(f.Sampled.A) {
		controller += fmt.Sprintf("; it had %d before they were reduced", s.Design.FullOrder)
	}
	facts = slices.Concat(facts, []Fact{{"Controller", controller}}, marginFacts(f.Loop), f.stepFacts())
	if f.Data != nil {
		facts = append(facts, fittedEvidence)
	}
	return facts
}

// modelFacts describes each path, and how well each output is predicted.
func (f *File) modelFacts() (facts []Fact) {
	m := f.Shaping.Model
	if m == nil {
		return nil
	}
	p := f.Problem.Shaping.Problem
	for k, path := range m.Paths {
		names := p.Controls[k%len(p.Controls)] + " → " + p.Outputs[k/len(p.Controls)]
		facts = append(facts, Fact{"Model", names + ": " + path.String()})
	}
	for i, fit := range m.Fits {
		facts = append(
			facts,
			Fact{"Fit", fmt.Sprintf("%s: order %d; free runs of %.4g s miss by %s of its movement; its sensor noise is %.3g",
				p.Outputs[i], fit.Order, fit.Horizon, phrase.Percent(fit.Error), fit.Noise)},
		)
	}
	return facts
}

// stepFacts describes the responses to steps, and those of the best PI.
func (f *File) stepFacts() []Fact {
	d, pi, p := f.Shaping.Design, f.Shaping.PI, f.Problem.Shaping
	load := fmt.Sprintf("%.4g, the integral of |error| after a step of 1 at the control", d.LoadError)
	if len(p.Problem.Controls)*len(p.Problem.Outputs) > 1 {
		load = fmt.Sprintf("%.4g, the integral of |error| summed over a step at each control, in scaled units", d.LoadError)
	}
	if p.Settings.NoIntegral {
		load += ", leaving out the steady error"
	}
	facts := []Fact{
		{
			"Settling time",
			fmt.Sprintf("%.4g s after a step load and %.4g s after a new setpoint, to within 5%%", d.LoadSettling, d.SetpointSettling),
		},
		{"Load error", load},
		{"Speed limited by", obstacles[d.LimitedBy]},
	}
	if pi == nil {
		if len(p.Problem.Controls) == 1 && !p.Settings.NoIntegral {
			facts = append(facts, Fact{"Best PI", "none was found that passes the same checks"})
		}
		return facts
	}
	text := fmt.Sprintf("gain %.4g, integral time %.4g s; its load error is %.4g", pi.Gain, pi.IntegralTime, pi.LoadError)
	switch {
	case pi.Delivered:
		text += "; it beats the H∞ design here, and is delivered in its place"
	case pi.AsGood:
		text += ", so a PI is as good here"
	default:
		text += fmt.Sprintf(", which is %.2g times as much", pi.LoadError/d.LoadError)
	}
	return append(facts, Fact{"Best PI", text})
}

// windupListing gives the update under limits, or nil if the controller has none.
func (f *File) windupListing() []string {
	c := f.Sampled
	if c == nil || len(c.AntiWindup) == 0 {
		return nil
	}
	return []string{
		fmt.Sprintf("if a limit cuts %s, add E·(applied − computed) to that z, so that it does not wind up",
			strings.Join(c.Controls, " or ")),
		matrix("E", c.AntiWindup),
	}
}
