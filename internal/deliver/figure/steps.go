package figure

import (
	"fmt"
	"slices"

	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
	"alphapi/result"
)

// mostSteps is the most loads, and the most setpoints, whose steps are drawn.
const mostSteps = 3

// Responses has those of the controller that an accepted result delivers: its Trials if it is a single PID, or else each signal
// after a step in each load and setpoint. A cascade has both, if it has Trials.
func Responses(r *result.File) (all []Figure) {
	s, p, trials := r.Shaping, r.Problem.Shaping.Problem, Trials(r)
	if own := s.Linear(); own.Cascade != nil {
		return append(trials, cascadeSteps(p, own, s.Controller(loopshape.PresentKind))...)
	}
	if trials != nil && s.Linear() == s.BestPID() {
		return trials
	}
	for j, run := range s.Design.Loads[:min(len(s.Design.Loads), mostSteps)] {
		var present *loopshape.Response
		if c := s.Controller(loopshape.PresentKind); c != nil && c.Steps != nil && j < len(c.Steps.Loads) {
			present = &c.Steps.Loads[j]
		}
		all = append(all, step(p, "a load of 1 at "+p.Controls[j], run, present)...)
	}
	for i := 0; s.Setpoint != nil && i < min(len(s.Setpoint.Moves), mostSteps); i++ {
		event := fmt.Sprintf("the setpoint of %s rises by %s", p.Outputs[i], phrase.Short(s.Setpoint.Sizes[i]))
		all = append(all, step(p, event, s.Setpoint.Moves[i], nil)...)
	}
	return all
}

// step draws each output and then each control of a response. That of the present tuning may be nil.
func step(p loopshape.Problem, event string, run loopshape.Response, present *loopshape.Response) (all []Figure) {
	axis, unit := TimeAxis(run.Time[len(run.Time)-1])
	scaled := func(t float64) float64 { return t / unit }
	for k, name := range slices.Concat(p.Outputs, p.Controls) {
		f := Figure{Name: "step", Caption: fmt.Sprintf("The change in %s after %s.", name, event), X: axis, Y: Axis{Label: name}}
		if present != nil {
			f.line("present tuning", Other, mapped(present.Time, scaled), present.Signals[k])
		}
		f.line("new controller", Main, mapped(run.Time, scaled), run.Signals[k])
		all = append(all, f)
	}
	return all
}

// cascadeSteps has the output, each inner signal and the control after a load at each place, and after a step in the setpoint.
func cascadeSteps(p loopshape.Problem, own, present *loopshape.Record) (all []Figure) {
	for k, run := range own.Cascade.Loads {
		event := "a load of 1 at " + p.Controls[0]
		if k > 0 {
			event = "a load of 1 beyond the sensor of " + p.Outputs[len(p.Outputs)-k]
		}
		var now *loopshape.Response
		if present != nil && present.Cascade != nil {
			now = &present.Cascade.Loads[k]
		}
		all = append(all, step(p, event, run, now)...)
	}
	if run := own.OuterStep; run != nil && len(run.Time) > 0 && own.Trials == nil {
		var now *loopshape.Response
		if present != nil {
			now = present.OuterStep
		}
		const format = "a step of 1 in the setpoint, with no limits and the new tuning at the weight b = %.2g"
		all = append(all, step(p, fmt.Sprintf(format, own.Gains[0].B), *run, now)...)
	}
	return all
}
