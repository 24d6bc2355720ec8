package result

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/goal"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/clock"
	"alphapi/loopshape"
	"alphapi/solver"
)

// Brief is what a user needs first of a design for outputs, in about a dozen lines.
type Brief struct {
	// Verdict is a sentence that starts with the status.
	Verdict string
	// Paste has the settings of the user's block, if one was named.
	Paste string
	// Settings gives what is to be installed, Changes what the loop will then do, and Evidence the model and the log.
	Settings, Changes, Evidence []Fact
	// Next is the step to take.
	Next string
	// Parts has the same facts by what they are about.
	Parts Parts
}

// Parts is for a caller that lays a Brief out in its own way. Each list of the Brief is one line of these, in order.
type Parts struct {
	// Controller describes one that is no PID. Gains has what is to be typed, other than the Paste, and Additions the like for
	// filters and feedforward. Notes has what else must be set or known with them.
	Controller, Gains, Additions, Notes []Fact
	// Present judges the present tuning, and Effects says what the new one will do.
	Present, Effects []Fact
	// Model describes the plant, and Reading what was read and used of the logs.
	Model, Reading []Fact
	// KeepsPresent is set if the next step is to leave the present tuning as it is.
	KeepsPresent bool
}

// mostPaths is the most that a brief describes.
const mostPaths = 4

// Brief returns nil for a problem with states.
func (f *File) Brief() *Brief {
	if f.Shaping == nil {
		return nil
	}
	b := &Brief{Verdict: string(f.Status) + ": " + f.Reason, Next: f.Advice}
	parts := &b.Parts
	parts.Model, parts.Reading = f.modelFacts(mostPaths, loopshape.Path.Brief), f.readingFacts()
	b.Evidence = slices.Concat(parts.Model, parts.Reading)
	if f.Status != solver.Accepted {
		return b
	}
	s := f.Controllers()
	own := s.Controller(s.Delivered)
	what := "this " + formNames[own.Form] + " keeps"
	if own.Gains == nil || s.Schedule != nil {
		what = "this controller keeps"
	}
	if own.Block != nil {
		what, b.Paste = "these settings for "+f.blockTitle()+" keep", own.Block.Text
	}
	if len(own.Gains) > 1 {
		what, b.Paste = "these settings keep", f.pasted(own)
	}
	where, bound := "on the model", " or less"
	if s.Table != nil {
		where = "on each plausible model of the table that was tried"
	} else if f.Data != nil {
		where = "on each plausible model that was tried"
	} else if f.Uncertainty != nil {
		where = "over the ranges"
	} else {
		bound = ""
	}
	peak := max(f.Loop.SensitivityPeak, f.Loop.ComplementaryPeak)
	b.Verdict = fmt.Sprintf("accepted: %s the loop stable, with a peak of %.3g%s (under 2 is safe), %s", what,
		*cmp.Or(own.Peak, &peak), bound, where)
	if w := own.Weighted; w != nil {
		b.Verdict = fmt.Sprintf("accepted: this controller reaches γ = %.4g for the weights, and keeps", w.Gamma) +
			strings.TrimPrefix(b.Verdict, "accepted: "+what)
	}
	parts.Controller, parts.Notes = f.briefController(own), f.briefNotes(own)
	parts.Gains, parts.Additions = f.briefGains(own), slices.Concat(f.filterFacts(own), f.feedforwardFacts())
	parts.Present, parts.Effects, parts.KeepsPresent = f.currentFacts(), f.briefChanges(own), f.keepsPresent()
	b.Settings = slices.Concat(parts.Controller, parts.Gains, parts.Additions, parts.Notes)
	b.Changes = slices.Concat(parts.Present, parts.Effects)
	b.Next = f.nextStep(own)
	return b
}

func (f *File) briefNotes(own *loopshape.Record) (facts []Fact) {
	if own.Block != nil {
		for _, note := range own.Block.Notes {
			facts = append(facts, Fact{"Also", note})
		}
	}
	if best := f.Controllers().BestPID(); best != nil && len(best.Gains) > 1 {
		_, facts = f.severalSettings(best)
	}
	if slices.ContainsFunc(f.Read, func(read string) bool { return strings.Contains(read, clock.Assumed) }) {
		facts = append(facts, Fact{"Time unit", "these gains are right only if the log's times are seconds, which it does not say; " +
			"set time_unit in [log]"})
	}
	for _, note := range f.Notes {
		if strings.Contains(note, "set response.frequency_unit") || strings.Contains(note, "is a level") {
			facts = append(facts, Fact{"Unit", "these gains rest on a guess: " + note})
		}
	}
	return facts
}

func (f *File) briefController(own *loopshape.Record) (facts []Fact) {
	best, period := f.Controllers().BestPID(), phrase.Duration(f.Sampled.Period)
	switch {
	case own.Block != nil:
	case f.Shaping.Schedule != nil:
		facts = []Fact{{"Controller",
			"one that follows the plant's changing gain, run every " + period + "; the gains below suit the whole range"}}
	case own.Gains == nil:
		facts = []Fact{{"Controller", fmt.Sprintf("H∞, with %s, run every %s", phrase.Count(len(own.Controller.A), "state"), period)}}
		if best != nil && best.AsGood {
			facts[0].Text += "; the PID below is within 10% of it, and is recommended"
		} else if best != nil {
			facts[0].Text += fmt.Sprintf("; the PID below has %.2g times its load error", best.LoadError()/own.LoadError())
		}
	}
	return facts
}

func (f *File) briefGains(own *loopshape.Record) []Fact {
	best := f.Controllers().BestPID()
	switch {
	case best == nil || own.Block != nil:
		return nil
	case len(best.Gains) > 1:
		gains, _ := f.severalSettings(best)
		return gains
	}
	l := best.Gains[0]
	return []Fact{{"Standard form", standardForm(l)}, {"Parallel form", parallelForm(l)},
		{"Action", fmt.Sprintf("every %s; %s", phrase.Duration(f.Sampled.Period), action(l))}}
}

// briefChanges says what the loop will do, with the like figures of any present tuning.
func (f *File) briefChanges(own *loopshape.Record) []Fact {
	p, s := f.Problem.Shaping, f.Controllers()
	present := s.Controller(loopshape.PresentKind)
	var facts []Fact
	trial := func(label string, kind goal.Kind) {
		if o := own.Trial(kind); o != nil {
			text := o.Words(p.Settings.Goal, p.Problem.Outputs[0], p.Problem.Controls[0])
			if kind == goal.Move && own.Block == nil && own.Gains != nil && own.Gains[0].B != 1 {
				text += fmt.Sprintf(", with the setpoint weight b = %.2g", own.Gains[0].B)
			}
			if present != nil && present.Trial(kind) != nil {
				text += " (now " + present.Trial(kind).Figures() + ")"
			}
			facts = append(facts, Fact{label, text})
		}
	}
	kind := p.Settings.Goal.Kind()
	if kind != goal.LoadError {
		trial("Goal", kind)
	}
	facts = slices.Concat(facts, f.weightFacts(own), f.briefMargins(own), f.pointFacts(own))
	if best := s.BestPID(); best != nil && len(best.Gains) > 1 {
		facts = append(facts, f.interactionFacts(best)...)
	}
	trial("Warm-up", goal.WarmUp)
	if own.Cascade != nil {
		return slices.Concat(facts, f.cascadeFacts(own), f.noiseFacts(own, present))
	}
	if own.Trials == nil {
		facts = append(facts, f.loadFacts(s.Linear())...)
	} else if kind != goal.Band {
		trial("Load", goal.LoadError)
	}
	switch {
	case own.Block != nil && kind != goal.ResponseTime:
		trial("Setpoint", goal.Step)
	case len(own.Gains) == 1 && own.Block == nil:
		facts = append(facts, Fact{"Setpoint", Weighting(own.Gains[0])})
	case own.Block == nil && s.Setpoint != nil && f.pasted(own) == "":
		facts = append(facts, Fact{"Setpoint", f.exportedMoves()})
	}
	return append(facts, f.noiseFacts(own, present)...)
}

// remoteMargin is the share of a loop's gain below which no plant is likely to fall.
const remoteMargin = 0.1

// frequency writes one that is in rad/s, in Hz if it is fast.
func frequency(w float64) string {
	if w >= phrase.Fast {
		return phrase.Hertz(w)
	}
	return phrase.Short(w) + " rad/s"
}

// briefMargins gives those of a loop with one control, on the nominal model.
func (f *File) briefMargins(own *loopshape.Record) []Fact {
	l := cmp.Or(own.Loop, f.Loop)
	text := fmt.Sprintf("the peaks are Ms %.3g and Mt %.3g", l.SensitivityPeak, l.ComplementaryPeak)
	if m := l.GainMargin; m != nil {
		text += fmt.Sprintf(", gain margin %.3g (%.3g dB)", *m, 20*math.Log10(*m))
	}
	if m := l.LowerGainMargin; m != nil && *m > remoteMargin {
		text += fmt.Sprintf(", unstable below %.2g times the gain", *m)
	}
	if m := l.PhaseMargin; m != nil && len(f.Problem.Shaping.Problem.Controls) == 1 && l.Crossover() < l.Bandwidth {
		text += fmt.Sprintf(", least phase margin %.3g°, crossover %s (and last at %s)", *m, frequency(l.Crossover()),
			frequency(l.Bandwidth))
	} else if m != nil {
		text += fmt.Sprintf(", phase margin %.3g°, crossover %s", *m, frequency(l.Bandwidth))
	}
	switch p := f.Problem.Shaping.Problem; {
	case p.Cascade:
		text = "at " + p.Controls[0] + " with all loops closed: " + text
	case len(p.Controls) > 1:
		text += ", for any one control with the others closed"
	}
	if own.Gains == nil || own.Kind == loopshape.ScheduledKind {
		text = "with the exported controller, " + text
	}
	if l.Models > 1 {
		text += ", on the nominal model"
	}
	return []Fact{{"Margins", text}}
}

// loadFacts describes a record's response to a load of 1.
func (f *File) loadFacts(r *loopshape.Record) []Fact {
	if r.Steps == nil || len(r.Steps.Loads) == 0 {
		return nil
	}
	p, back := f.Problem.Shaping.Problem, phrase.Duration(r.Steps.LoadSettling)
	if len(p.Outputs)*len(p.Controls) > 1 || f.Problem.Shaping.Settings.NoIntegral {
		return []Fact{{"Load", "the effect of a step load is 95% settled in " + back}}
	}
	largest := phrase.Short(floats.Norm(r.Steps.Loads[0].Signals[0], math.Inf(1)))
	text := fmt.Sprintf("a load of 1 at %s moves %s by up to %s, and is 95%% gone in %s", p.Controls[0], p.Outputs[0], largest, back)
	if len(p.Limits)+len(f.Problem.Shaping.Settings.Known.RateLimit) > 0 {
		text += ", if it meets no limit"
	}
	return []Fact{{"Load", text}}
}

func (f *File) noiseFacts(own, present *loopshape.Record) []Fact {
	p := f.Problem.Shaping.Problem
	var parts []string
	for _, name := range p.Controls {
		if noise, known := cmp.Or(own.Loop, f.Loop).ControlNoise[name]; known {
			text := fmt.Sprintf("sensor noise moves %s by about ±%.2g", name, noise)
			if present != nil && present.Loop != nil {
				text += fmt.Sprintf(" (now ±%.2g)", present.Loop.ControlNoise[name])
			}
			if f.Problem.Shaping.Settings.Feedforward != nil {
				text += ", apart from the feedforward"
			}
			parts = append(parts, text)
		}
	}
	if own.Block != nil && own.Block.Ripple > 0 {
		parts = append(parts, fmt.Sprintf("the relay leaves a ripple of up to %.2g in %s, from peak to peak", own.Block.Ripple,
			p.Outputs[0]))
	}
	if parts == nil {
		return nil
	}
	if own.Gains == nil || own.Kind == loopshape.ScheduledKind {
		parts[0] = "with the exported controller, " + parts[0]
	}
	return []Fact{{"Noise", strings.Join(parts, "; ")}}
}

func (f *File) readingFacts() (facts []Fact) {
	for _, read := range f.Read {
		facts = append(facts, Fact{"Read", oneLine(read)})
	}
	return slices.Concat(facts, f.tableFacts(), f.stretchFacts())
}

// stretchFacts lists those that were used, as a problem would state them.
func (f *File) stretchFacts() []Fact {
	var parts []string
	for _, s := range f.Stretches {
		parts = append(parts, fmt.Sprintf("[%.9g, %.9g] %s", s.From, s.To, oneLine(s.Why)))
	}
	if parts == nil {
		return nil
	}
	return []Fact{{"Stretches", "in seconds from the first row: " + strings.Join(parts, "; ")}}
}

func (f *File) nextStep(own *loopshape.Record) string {
	s := f.Shaping
	switch {
	case f.keepsPresent():
		return "keep the present tuning"
	case own.Gains == nil || s.Schedule != nil:
		return "save the result with -o, write its code with alphapi export, and try a small setpoint step first"
	case s.NextTest != "" && own.LimitedBy == loopshape.Uncertainty:
		return "enter these, and try a small setpoint step first; for a faster loop, " + s.NextTest
	}
	return "enter these, and try a small setpoint step first"
}

// WriteBrief writes the Brief for a person to read. For a problem with states, it is WriteSummary. Neither has the warnings.
func (f *File) WriteBrief(w io.Writer) error {
	b := f.Brief()
	if b == nil {
		return f.WriteSummary(w)
	}
	facts := append([]Fact{{"Verdict", b.Verdict}}, b.Settings...)
	if f.Status != solver.Accepted {
		facts = append(facts, Fact{"Next", b.Next})
	}
	if facts = append(append(facts, b.Changes...), b.Evidence...); f.Status == solver.Accepted {
		facts = append(facts, Fact{"Next", b.Next + "; --details shows the rest"})
	}
	var width int
	for _, fact := range facts {
		width = max(width, len([]rune(fact.Label)))
	}
	var text strings.Builder
	if title := f.Problem.Title; title != "" {
		text.WriteString(oneLine(title) + "\n")
	}
	for k, fact := range facts {
		fmt.Fprintf(&text, "%-*s  %s\n", width, fact.Label, fact.Text)
		// Some blocks would misread an indented line.
		if k == 0 && b.Paste != "" {
			text.WriteString("\n" + b.Paste + "\n\n")
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
