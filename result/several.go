package result

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/phrase"
	"alphapi/loopshape"
)

// littleGain is the factor on every load error below which a cascade is not worth its second sensor and loop.
const littleGain = 1.3

// goneShare is the share of its largest error within which a load counts as gone.
const goneShare = 0.05

// wholeCascade reports whether its figures have one for each loop.
func wholeCascade(c *loopshape.Cascade, p loopshape.Problem) bool {
	count := len(p.Outputs)
	whole := len(c.Peaks) == count && len(c.LoadErrors) == count && len(c.Loads) == count &&
		(c.Single == nil || len(c.Single) == count)
	for _, load := range c.Loads {
		whole = whole && wholeSteps(loopshape.Steps{Loads: []loopshape.Response{load}}, p)
	}
	return whole
}

// entryOrder returns several loops in the order in which they are to be entered: a cascade's from the inside out.
func (f *File) entryOrder(r *loopshape.Record) []loopshape.PIDLoop {
	loops := slices.Clone(r.Gains)
	if f.Problem.Shaping.Problem.Cascade {
		slices.Reverse(loops)
	}
	return loops
}

// loopName says which of several a loop is.
func (f *File) loopName(l loopshape.PIDLoop) string {
	p := f.Problem.Shaping.Problem
	switch {
	case !p.Cascade:
		return l.Control + " → " + l.Output
	case l.Output == p.Outputs[0]:
		return "Outer loop, " + l.Output
	case l.Control == p.Controls[0]:
		return "Inner loop, " + l.Output
	}
	return "Middle loop, " + l.Output
}

// wrongWay returns the outputs of those of several loops whose gains differ in sign from that of the path which they close.
func (f *File) wrongWay(r *loopshape.Record) (outputs []string) {
	paths := f.Shaping.Model.Paths
	if f.Problem.Shaping.Problem.Cascade {
		paths = f.Shaping.Model.Parts
	}
	for _, l := range r.Gains {
		opposed := func(p loopshape.Path) bool {
			return p.Output == l.Output && p.Control == l.Control && (l.Kp+l.Ki)*p.Gain < 0
		}
		if slices.ContainsFunc(paths, opposed) {
			outputs = append(outputs, l.Output)
		}
	}
	return outputs
}

// pasted returns the settings of each of several loops that has a named block, under its name.
func (f *File) pasted(r *loopshape.Record) string {
	var parts []string
	for _, l := range f.entryOrder(r) {
		if l.Block != nil {
			parts = append(parts, f.loopName(l)+":\n"+l.Block.Text)
		}
	}
	return strings.Join(parts, "\n\n")
}

// severalSettings gives what is to be entered for each of several PIDs, and the notes on those whose settings are pasted.
func (f *File) severalSettings(r *loopshape.Record) (facts, notes []Fact) {
	p := f.Problem.Shaping.Problem
	for _, l := range f.entryOrder(r) {
		name, moved, every := f.loopName(l), l, "every "+phrase.Duration(f.Sampled.Period)+", "
		if !slices.Contains(p.Controls, l.Control) {
			moved.Control = "the setpoint of " + l.Control
		}
		switch {
		case l.Kept:
			facts = append(facts, Fact{name, "kept as it is: " + Gains(l.Tuning)})
		case l.Block != nil:
			text := slices.Concat([]string{"the settings above"}, l.Block.Notes)
			if !p.Cascade {
				text = append(text, Weighting(l))
			}
			notes = append(notes, Fact{name, strings.Join(text, "; ")})
		case p.Cascade:
			facts = append(facts, Fact{name, standardForm(l) + "; or " + Gains(l.Tuning) + "; " + every + action(moved)})
		default:
			facts = append(facts, Fact{name, parallelForm(l) + "; " + Weighting(l)})
		}
	}
	return facts, slices.Concat(notes, f.cascadeNotes(r))
}

// cascadeNotes says how a cascade's loops are to be entered and joined. It is nil for other loops.
func (f *File) cascadeNotes(r *loopshape.Record) (facts []Fact) {
	p := f.Problem.Shaping.Problem
	if !p.Cascade {
		return nil
	}
	var names []string
	for _, l := range f.entryOrder(r) {
		names = append(names, l.Output)
	}
	order := fmt.Sprintf("with all in manual, enter and close the loop of %s; an inner loop must keep the setpoint weight b = %.2g",
		strings.Join(names, ", then that of "), r.Gains[len(r.Gains)-1].B)
	facts = append(facts, Fact{"Order", order})
	if slices.ContainsFunc(r.Gains[:len(r.Gains)-1], func(l loopshape.PIDLoop) bool { return l.Ki != 0 }) {
		facts = append(
			facts,
			Fact{"Windup", "an outer integral must stand still while " + p.Controls[0] + " is at a limit: connect the " +
				"inner loop's limit or back-calculation signal to it" + f.innerRange()},
		)
	}
	return facts
}

// innerRange completes that advice with the range of the innermost signal that its control can hold, if that is known.
func (f *File) innerRange() string {
	p, parts := f.Problem.Shaping.Problem, f.Shaping.Model.Parts
	part := parts[len(parts)-1]
	limit, limited := p.Limits[part.Control]
	if !limited || f.OperatingPoint == nil || part.Integrators > 0 {
		return ""
	}
	at := func(u float64) float64 {
		return f.OperatingPoint[part.Output] + part.Gain*(u-f.OperatingPoint[part.Control])
	}
	return fmt.Sprintf(", or else limit the setpoint of %s to what it can hold, about %s to %s on the model", part.Output,
		phrase.Short(min(at(limit.Low), at(limit.High))), phrase.Short(max(at(limit.Low), at(limit.High))))
}

// cascadeFacts gives a cascade's peaks and load errors, and sets it beside a single loop.
func (f *File) cascadeFacts(r *loopshape.Record) []Fact {
	c, p := r.Cascade, f.Problem.Shaping.Problem
	if c == nil {
		return nil
	}
	var peaks, loads, ratios []string
	var most float64
	for k := range c.Peaks {
		i, state := len(c.Peaks)-1-k, "with those inside it closed"
		place := "at " + p.Controls[0]
		if k == 0 {
			state = "alone"
		} else {
			place = "after the sensor of " + p.Outputs[i+1]
		}
		peaks = append(peaks, fmt.Sprintf("%.3g for %s %s", c.Peaks[i], p.Outputs[i], state))
		response, after := c.Loads[k].Signals[0], "IAE "+phrase.Short(c.LoadErrors[k])
		largest := floats.Norm(response, math.Inf(1))
		if last := len(response) - 1; r.Gains[0].Ki == 0 && last >= 0 && math.Abs(response[last]) > goneShare*largest {
			after = fmt.Sprintf("of which about %.2g stays", math.Abs(response[last]))
		}
		loads = append(loads, fmt.Sprintf("%s (%s) if it enters %s", phrase.Short(largest), after, place))
		if c.Single != nil {
			most = max(most, linalg.Ratio(c.Single[k], c.LoadErrors[k]))
			ratios = append(ratios,
				fmt.Sprintf("%s times the IAE for a load %s", phrase.Short(linalg.Ratio(c.Single[k], c.LoadErrors[k])), place))
		}
	}
	facts := []Fact{
		{"Peaks", fmt.Sprintf("%s; %.3g at %s", strings.Join(peaks, "; "), c.ControlPeak, p.Controls[0])},
		{"Load", fmt.Sprintf("a load of 1 moves %s by up to %s", p.Outputs[0], strings.Join(loads, ", and "))},
	}
	if c.Single != nil {
		text := fmt.Sprintf("one loop from %s straight to %s would have %s", p.Outputs[0], p.Controls[0], phrase.And(ratios))
		if most < 1 {
			text = "the cascade gains nothing: " + text
		} else if most < littleGain {
			text = "the cascade gains little: " + text
		}
		facts = append(facts, Fact{"Single loop", text})
	}
	return append(facts, Fact{"Setpoint", Weighting(r.Gains[0])})
}

// interactionFacts gives the relative gains of PIDs side by side, and the peak with each in manual.
func (f *File) interactionFacts(r *loopshape.Record) (facts []Fact) {
	p := f.Problem.Shaping.Problem
	var relative, manual []string
	for i, l := range r.Gains {
		if j := slices.Index(p.Controls, l.Control); f.Shaping.RelativeGains != nil && j >= 0 {
			relative = append(relative, fmt.Sprintf("%.3g for %s", f.Shaping.RelativeGains[i][j], f.loopName(l)))
		}
		if r.InManual != nil {
			manual = append(manual, fmt.Sprintf("%.3g with %s in manual", r.InManual[i], l.Output))
		}
	}
	if relative != nil {
		facts = append(facts, Fact{"Relative gains", phrase.And(relative) + " (the RGA at rest; 1 means no interaction)"})
	}
	if manual != nil {
		facts = append(facts, Fact{"In manual", "the rest peaks at " + phrase.And(manual)})
	}
	return facts
}
