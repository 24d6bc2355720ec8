package bode

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"alphapi/internal/kernel/phrase"
)

const giveColumns = "give response.columns, such as { frequency = 1, gain = 2, phase = 3 }"

// traces returns the responses that the headings offer, without their frequencies:
//  1. cells that hold both parts, and each phase with its gain;
//  2. failing those, each real part with its imaginary one.
func (g *grid) traces() (all []Columns) {
	for k, h := range g.headings {
		if s := g.shape(k + 1); h.role != frequency && s == decibels {
			all = append(all, Columns{Gain: k + 1, Phase: k + 1})
		} else if h.role != frequency && s == cartesian {
			all = append(all, Columns{Real: k + 1, Imaginary: k + 1})
		}
	}
	for _, position := range g.with(phase) {
		for _, partner := range g.partners(position, gain) {
			all = append(all, Columns{Gain: partner, Phase: position})
		}
	}
	if all != nil {
		return all
	}
	for _, position := range g.with(imaginaryPart) {
		for _, partner := range g.partners(position, realPart) {
			// An analyser repeats these for each of its displays.
			if !slices.ContainsFunc(all, func(c Columns) bool { return g.same(c.Real, partner) && g.same(c.Imaginary, position) }) {
				all = append(all, Columns{Real: partner, Imaginary: position})
			}
		}
	}
	return all
}

// partners returns the columns with a role and with another's label, or else all with that role. Of gains, those in dB come first.
func (g *grid) partners(position int, r role) []int {
	all := g.with(r)
	for _, wanted := range []func(h heading) bool{
		func(h heading) bool { return h.label == g.heading(position).label },
		func(h heading) bool { return strings.EqualFold(h.unit, "dB") },
	} {
		if some := slices.DeleteFunc(slices.Clone(all), func(k int) bool { return !wanted(g.heading(k)) }); len(some) > 0 {
			all = some
		}
	}
	return all
}

// stimulus returns the trace that a trace of levels is relative to: the only other one in that unit. It is zero if there is none.
func (g *grid) stimulus(c Columns) Columns {
	others := slices.DeleteFunc(g.traces(), func(other Columns) bool {
		return other.Gain == c.Gain || other.Phase == c.Phase || g.heading(other.Gain).unit != g.heading(c.Gain).unit
	})
	if !g.heading(c.Gain).isLevel() || len(others) != 1 {
		return Columns{}
	}
	return others[0]
}

func (g *grid) same(a, b int) bool {
	return !slices.ContainsFunc(g.rows, func(r row) bool { return r.at(a) != r.at(b) })
}

// lead returns the column that names a trace.
func (c Columns) lead() int { return max(c.Gain, c.Real) }

// name writes a column for a message.
func (g *grid) name(position int) string {
	if text := g.heading(position).text; text != "" {
		return fmt.Sprintf("column %d (%.60q)", position, text)
	}
	return fmt.Sprint("column ", position)
}

// choose sets a table's columns, and what it measures.
func (g *grid) choose(t *Table, o Options) (err error) {
	if t.Columns = o.Columns; t.Columns == (Columns{}) {
		if t.Columns, err = g.byHeadings(t, o.Of); err != nil {
			return err
		}
	}
	c := t.Columns
	var names []string
	for _, position := range slices.Compact([]int{c.Frequency, c.lead(), max(c.Phase, c.Imaginary), c.Coherence}) {
		if position > 0 && g.shape(position) == noNumber {
			return fmt.Errorf("%s has no numbers; %s", g.name(position), giveColumns)
		} else if position > 0 {
			names = append(names, g.name(position))
		}
	}
	want := map[bool]shape{true: decibels, false: cartesian}[c.Gain > 0]
	if both := c.lead() == max(c.Phase, c.Imaginary); both != (g.shape(c.lead()) == want) {
		return fmt.Errorf("%s does not hold what response.columns says: only cells with both parts are given twice", g.name(c.lead()))
	}
	t.Notes = append(t.Notes, "the response is read from "+strings.Join(names, ", "))
	if strings.Contains(g.heading(c.Phase).label, "margin") {
		t.Assumptions = append(t.Assumptions, g.name(c.Phase)+" is read as the phase; if it is 180° above that, the table has the "+
			"negative of the response")
	}
	t.Of = g.heading(c.lead()).meaning()
	// TI's SFRA has the plant beside the loop, both from within the processor.
	t.Held = t.Of == Plant && slices.ContainsFunc(g.headings, func(h heading) bool { return h.label == "ol" })
	if t.Of == Unknown && g.trailer != "" && strings.HasPrefix(g.heading(c.Gain).text, "Amp") {
		if t.Of = ClosedLoop; o.Of == Unknown {
			t.Assumptions = append(t.Assumptions, "the layout is that of MEI's Bode Tool, so it is taken for the closed loop; "+
				"state response.of if it is not")
		}
	}
	return nil
}

func (g *grid) byHeadings(t *Table, of Meaning) (c Columns, err error) {
	frequencies, traces := g.with(frequency), g.traces()
	if swept := slices.DeleteFunc(slices.Clone(frequencies), func(k int) bool { return !g.sweeps(k) }); len(swept) > 0 {
		frequencies = swept
	}
	switch {
	case frequencies == nil:
		return c, errors.New(giveColumns + ": no heading names a frequency")
	case traces == nil && g.with(gain) != nil:
		return c, fmt.Errorf("export the phase too, or if it is there, %s: %w, and a gain alone shows neither the dead time nor "+
			"whether a loop is stable", giveColumns, ErrNoPhase)
	case traces == nil:
		return c, errors.New(giveColumns + ": no headings name a gain and a phase, or a real and an imaginary part")
	}
	if of == Unknown {
		of = Plant
	}
	other := func(c Columns) bool { return g.heading(c.lead()).meaning() != of }
	if meant := slices.DeleteFunc(slices.Clone(traces), other); len(meant) > 0 {
		traces = meant
	}
	// Each trace may have its own frequencies, to its left.
	own := func(c Columns) int {
		before, _ := slices.BinarySearch(frequencies, c.lead())
		return frequencies[max(0, before-1)]
	}
	if len(traces) > 1 {
		var choices []string
		for _, c := range traces {
			parts := fmt.Sprintf("gain = %d, phase = %d", c.Gain, c.Phase)
			if c.Real > 0 {
				parts = fmt.Sprintf("real = %d, imaginary = %d", c.Real, c.Imaginary)
			}
			choices = append(choices, fmt.Sprintf("{ frequency = %d, %s } for %.60q", own(c), parts, g.heading(c.lead()).text))
		}
		return c, fmt.Errorf("choose one of its %d responses with response.columns: %s", len(traces), phrase.List(choices, 6))
	}
	c = traces[0]
	c.Frequency = own(c)
	if found := g.partners(c.lead(), coherence); len(found) == 1 {
		c.Coherence = found[0]
	}
	if h := g.heading(c.Gain); strings.HasPrefix(h.label, "channel") && len(g.with(gain)) > 1 {
		t.Assumptions = append(t.Assumptions, g.name(c.Gain)+" is taken to be relative to the stimulus already, "+
			"and is not divided by another channel")
	}
	return c, nil
}
