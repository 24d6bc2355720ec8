package figure

import (
	"fmt"
	"math"
	"slices"

	"alphapi/goal"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
	"alphapi/result"
)

// Trials has the output and then the control in each trial of a single PID, beside those under the present tuning. That of the goal comes first.
func Trials(r *result.File) (all []Figure) {
	own := r.Shaping.BestPID()
	if own == nil {
		return nil
	}
	p, present := r.Problem.Shaping, r.Shaping.Controller(loopshape.PresentKind)
	kinds := []goal.Kind{goal.LoadError, goal.FullStep, goal.Step, goal.WarmUp}
	switch kind := p.Settings.Goal.Kind(); kind {
	case goal.Band:
		kinds[0] = kind
	case goal.ResponseTime:
		kinds = []goal.Kind{kind, goal.FullStep, goal.LoadError, goal.WarmUp}
	case goal.Move, goal.Profile:
		kinds = append([]goal.Kind{kind}, kinds...)
	}
	output, control := p.Problem.Outputs[0], p.Problem.Controls[0]
	for _, kind := range kinds {
		o := own.Trial(kind)
		if o == nil || o.Trace == nil || len(o.Trace.Time) == 0 {
			continue
		}
		event := event(o, control) + weight(o, own)
		y := Figure{Name: string(kind), Y: Axis{Label: output}, Caption: fmt.Sprintf("%s %s.", output, event)}
		u := Figure{Name: string(kind) + "-control", Y: Axis{Label: control}, Caption: fmt.Sprintf("%s %s.", control, event)}
		axis, unit := TimeAxis(o.Trace.Time[len(o.Trace.Time)-1])
		times := func(t *goal.Trace) []float64 { return mapped(t.Time, func(v float64) float64 { return v / unit }) }
		y.X, u.X = axis, axis
		y.line("setpoint", Reference, times(o.Trace), o.Trace.Setpoint)
		if present != nil && present.Trial(kind) != nil && present.Trial(kind).Trace != nil {
			t := present.Trial(kind).Trace
			y.band("range of the present", Other, times(t), t.Low, t.High)
			y.line("present tuning", Other, times(t), t.Output)
			u.line("present tuning", Other, times(t), t.Control)
		}
		y.band("range of the new", Main, times(o.Trace), o.Trace.Low, o.Trace.High)
		y.line("new tuning", Main, times(o.Trace), o.Trace.Output)
		u.line("new tuning", Main, times(o.Trace), o.Trace.Control)
		if y.Bands != nil {
			y.Caption += " A range covers the plausible models, and each way in which the block may work."
		}
		if all = append(all, y, u); kind == goal.Move || kind == goal.WarmUp {
			all = append(all, arrival(y, o, fmt.Sprintf("%s near its setpoint, %s.", output, event))...)
		}
	}
	return all
}

// closeShare is the share of a move that is left where its close-up starts.
const closeShare = 0.1

// arrival has the end of a move's figure, as an overshoot of a few per cent does not show beside the whole of it. It is nil if
// the new tuning never gets there.
func arrival(whole Figure, o *goal.Outcome, caption string) []Figure {
	k := slices.IndexFunc(o.Trace.Output, func(y float64) bool { return math.Abs(y-o.To) < closeShare*math.Abs(o.To-o.From) })
	if k < 0 || k+1 == len(o.Trace.Output) {
		return nil
	}
	start := whole.Lines[len(whole.Lines)-1].X[k]
	f := Figure{Name: whole.Name + "-end", Caption: caption, X: whole.X, Y: whole.Y}
	for _, b := range whole.Bands {
		at, _ := slices.BinarySearch(b.X, start)
		f.band(b.Name, b.Role, b.X[at:], b.Low[at:], b.High[at:])
	}
	for _, l := range whole.Lines {
		at, _ := slices.BinarySearch(l.X, start)
		f.line(l.Name, l.Role, l.X[at:], l.Y[at:])
	}
	return []Figure{f}
}

// weight says which setpoint weight a trial is for, unless that is plain or has no bearing on it.
func weight(o *goal.Outcome, r *loopshape.Record) string {
	switch b := r.Gains[0].B; {
	case o.Kind == goal.FullStep:
		return ", at the setpoint weight b = 1, which most blocks have"
	case b != 1 && o.Load == 0:
		return fmt.Sprintf(", with the new tuning at the setpoint weight b = %.2g", b)
	}
	return ""
}

// event completes a caption.
func event(o *goal.Outcome, control string) string {
	switch o.Kind {
	case goal.LoadError, goal.Band:
		return fmt.Sprintf("after a load of %s at %s", phrase.Short(o.Load), control)
	case goal.Profile:
		return "along the profile"
	case goal.Step, goal.FullStep, goal.ResponseTime:
		return "after a small step in the setpoint, with no limits"
	}
	return fmt.Sprintf("in a move from %s to %s", phrase.Short(o.From), phrase.Short(o.To))
}
