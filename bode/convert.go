package bode

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"alphapi/internal/kernel/phrase"
)

// reading is one row's numbers. The first and the second are the gain and the phase, or the real and imaginary parts.
type reading struct {
	number                              int
	frequency, first, second, coherence float64
}

// convert sets a table's points from its columns.
func (g *grid) convert(t *Table, o Options) error {
	readings, err := g.readings(t, o.Step)
	if err != nil {
		return err
	}
	scale, err := g.frequencyScale(t, o)
	if err != nil {
		return err
	}
	value := func(r reading) complex128 { return complex(r.first, r.second) }
	if t.Columns.Gain > 0 {
		size, err := g.gainRule(t, o, readings)
		if err != nil {
			return err
		}
		angle := g.phaseScale(t, o, readings)
		if g.isLag(t.Columns.Phase, angle, readings) {
			angle = -angle
			t.Assumptions = append(t.Assumptions, g.name(t.Columns.Phase)+" rises with the frequency, so it is read as minus the phase")
		}
		value = func(r reading) complex128 { return cmplx.Rect(size(r.first), angle*r.second) }
	}
	rising := func(a, b reading) int { return cmp.Compare(a.frequency, b.frequency) }
	if !slices.IsSortedFunc(readings, rising) && !slices.IsSortedFunc(readings, func(a, b reading) int { return rising(b, a) }) {
		t.Assumptions = append(t.Assumptions, "the frequencies turn back, so the rows are taken for several sweeps of one response")
	}
	slices.SortStableFunc(readings, rising)
	var repeats int
	var differences []float64
	for first, end := 0, 0; first < len(readings); first = end {
		var sum complex128
		least := 1.0
		for ; end < len(readings) && readings[end].frequency*scale == readings[first].frequency*scale; end++ {
			r := readings[end]
			if sum, least = sum+value(r), min(least, r.coherence); !finite(cmplx.Abs(sum)) || !finite(r.frequency*scale) {
				return fmt.Errorf("%s %d: its numbers are out of range; check the columns and their units", g.place, r.number)
			}
		}
		if repeats += end - first - 1; sum == 0 || readings[first].frequency*scale == 0 {
			continue
		}
		if end-first > 1 {
			differences = append(differences, cmplx.Abs(cmplx.Log(value(readings[end-1])/value(readings[first]))))
		}
		t.Frequencies = append(t.Frequencies, readings[first].frequency*scale)
		t.Values = append(t.Values, sum/complex(float64(end-first), 0))
		if t.Columns.Coherence > 0 {
			t.Coherence = append(t.Coherence, least)
		}
	}
	if slices.Sort(differences); len(differences) > 0 && differences[len(differences)/2] > sameResponse {
		t.Assumptions = append(t.Assumptions, fmt.Sprintf("its sweeps typically differ by a factor of %.2g, and only their mean is "+
			"used; if the plant changed between them, design on each alone", math.Exp(differences[len(differences)/2])))
	} else if repeats > 0 {
		t.Notes = append(t.Notes, "rows with the same frequency were averaged")
	}
	if zeros := len(readings) - repeats - len(t.Values); len(t.Values) < 2 {
		return fmt.Errorf("measure at more frequencies: it has %s with a response", phrase.Count(len(t.Values), "row"))
	} else if zeros > 0 {
		t.Notes = append(t.Notes, "it leaves out "+phrase.Count(zeros, "row")+" where the frequency or the response is zero")
	}
	return nil
}

// sameResponse is the most that the logarithms of two sweeps differ by. Each is then within a tenth of their mean, which
// raises a peak of 1.6 to about 1.7.
const sameResponse = 0.2

// roundedCoherence is the most that rounding makes of a coherence of 1.
const roundedCoherence = 1.001

// readings returns the rows of a step that have all their numbers.
func (g *grid) readings(t *Table, step int) (all []reading, err error) {
	if g.steps > 1 && step == 0 || step > max(1, g.steps) {
		return nil, fmt.Errorf("choose a run with response.step: it has %s", phrase.Count(max(1, g.steps), "run"))
	}
	c, stimulus := t.Columns, g.stimulus(t.Columns)
	if stimulus.Gain > 0 {
		t.Assumptions = append(t.Assumptions, fmt.Sprintf("%s is a level, so it is divided by %s, which is taken for the stimulus",
			g.name(c.Gain), g.name(stimulus.Gain)))
	}
	var skipped []int
	for _, r := range g.rows {
		if g.steps > 1 && r.step != step {
			continue
		}
		w, first, second, sure := r.at(c.Frequency), r.at(c.lead()), r.at(max(c.Phase, c.Imaginary)), r.at(c.Coherence)
		if c.lead() == max(c.Phase, c.Imaginary) {
			second.a = first.b
		}
		if stimulus.Gain > 0 {
			first, second = first.less(r.at(stimulus.Gain)), second.less(r.at(stimulus.Phase))
		}
		if g.heading(c.Coherence).unit == "%" {
			sure.a /= 100
		}
		switch {
		case g.headings != nil && r.at(len(g.headings)+1).shape != noNumber && g.place == "line":
			return nil, fmt.Errorf("line %d: it has more numbers than there are headings; give each column one, and do not use a comma "+
				"both as the separator and as the decimal mark", r.number)
		case w.shape == noNumber || first.shape == noNumber || second.shape == noNumber || c.Coherence > 0 && sure.shape == noNumber:
			skipped = append(skipped, r.number)
		case w.a < 0 || w.b != 0:
			return nil, fmt.Errorf("%s %d: a frequency must be real and positive; check %s", g.place, r.number, g.name(c.Frequency))
		case sure.a < 0 || sure.a > roundedCoherence:
			return nil, fmt.Errorf("%s %d: a coherence is from 0 to 1, not %g; check %s", g.place, r.number, sure.a, g.name(c.Coherence))
		default:
			all = append(all, reading{r.number, w.a, first.a, second.a, sure.a})
		}
	}
	if len(skipped) > len(all) {
		return nil, fmt.Errorf("%s %d: a number is missing, as in most rows; check the file, or %s", g.place, skipped[0], giveColumns)
	}
	if skipped != nil {
		t.Notes = append(t.Notes, fmt.Sprintf("it leaves out %s with a number missing, the first at %s %d",
			phrase.Count(len(skipped), "row"), g.place, skipped[0]))
	}
	return all, nil
}

// assume records the unit that a column is taken to have.
func (g *grid) assume(t *Table, position int, taken, setting, otherwise string) {
	const format = "%s has no clear unit, and is taken to be %s; if not, set response.%s_unit = %q"
	t.Assumptions = append(t.Assumptions, fmt.Sprintf(format, g.name(position), taken, setting, otherwise))
}

// frequencyScale returns the rad/s in the column's unit.
func (g *grid) frequencyScale(t *Table, o Options) (float64, error) {
	position := t.Columns.Frequency
	h := g.heading(position)
	if scale := frequencyUnit(cmp.Or(o.FrequencyUnit, h.unit)); scale != 0 {
		return scale, nil
	}
	name := strings.ToLower(h.text[strings.LastIndex(h.text, ".")+1:])
	switch {
	case h.unit != "":
		return 0, fmt.Errorf("set response.frequency_unit: %s is not in Hz or rad/s", g.name(position))
	case h.text == "Freq." && g.shape(t.Columns.lead()) != single:
		// LTspice has no other unit.
	case name == "w" || name == "ω" || strings.HasPrefix(name, "omega") || g.angular && name != "f":
		g.assume(t, position, "in rad/s", "frequency", "Hz")
		return 1, nil
	default:
		g.assume(t, position, "in Hz", "frequency", "rad/s")
	}
	return 2 * math.Pi, nil
}

// gainRule returns the function that makes a ratio of the column's numbers.
func (g *grid) gainRule(t *Table, o Options, readings []reading) (func(float64) float64, error) {
	position := t.Columns.Gain
	unit := strings.ToLower(cmp.Or(o.GainUnit, g.heading(position).unit))
	negative := slices.IndexFunc(readings, func(r reading) bool { return r.first < 0 })
	switch {
	case g.shape(position) == decibels || unit == "db" || g.stimulus(t.Columns).Gain > 0:
	case g.heading(position).isLevel() && o.GainUnit == "":
		t.Assumptions = append(t.Assumptions, g.name(position)+" is a level, and is taken for the gain in dB; "+
			"unless the stimulus was at 0 in that unit, subtract its level first, or the gains will be wrong by that much")
	case strings.Contains(unit, "db") || unit == "" && negative >= 0:
		g.assume(t, position, "a gain in dB", "gain", "ratio")
	case negative >= 0:
		return nil, fmt.Errorf(`%s %d: a ratio cannot be negative; if %s is in dB, set response.gain_unit = "dB"`,
			g.place, readings[negative].number, g.name(position))
	case unit == "%":
		return func(v float64) float64 { return v / 100 }, nil
	default:
		if unit == "" {
			g.assume(t, position, "a plain ratio", "gain", "dB")
		}
		return func(v float64) float64 { return v }, nil
	}
	return func(v float64) float64 { return math.Pow(10, v/20) }, nil
}

// isLag reports whether a column of phases, with so many radians in its unit, is headed as a lag and rises as one does.
func (g *grid) isLag(position int, angle float64, readings []reading) bool {
	var rise float64
	for k, r := range readings[min(1, len(readings)):] {
		before := readings[k]
		rise += math.Remainder(angle*(r.second-before.second), 2*math.Pi) * math.Copysign(1, r.frequency-before.frequency)
	}
	return rise > 0 && slices.Contains(strings.Fields(g.heading(position).label), "lag")
}

// phaseScale returns the radians in the column's unit.
func (g *grid) phaseScale(t *Table, o Options, readings []reading) float64 {
	position := t.Columns.Phase
	if g.shape(position) == decibels {
		return math.Pi / 180
	}
	if scale := phaseUnit(cmp.Or(o.PhaseUnit, g.heading(position).unit)); scale != 0 {
		return scale
	}
	if !slices.ContainsFunc(readings, func(r reading) bool { return math.Abs(r.second) > 2*math.Pi }) {
		g.assume(t, position, "in radians", "phase", "deg")
		return 1
	}
	g.assume(t, position, "in degrees", "phase", "rad")
	return math.Pi / 180
}
