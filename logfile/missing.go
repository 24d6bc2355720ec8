package logfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"alphapi/internal/kernel/phrase"
)

// absent lists the headings that h lacks, and says what may be done about them. A
// signal is taken to be unlogged only if the others were found.
func (h header) absent(m matcher) (names, advice string) {
	var absent, tips []string
	for k, name := range m.names {
		if h.found > 0 && h.columns[k] >= 0 {
			continue
		}
		if position := m.Positions[name]; position > 0 {
			absent = append(absent, fmt.Sprintf("%d (%s)", position, name))
			continue
		}
		absent = append(absent, m.heading(name))
		switch {
		case h.found == 0 || m.Columns[name] != "" || (h.found == 1 && m.SampleTime == 0 && h.columns[0] >= 0):
		case name == "t" && k == 0:
			tips = append(tips, "if there is no time column, set sample_time in [log]")
		case slices.Contains(m.States, name):
			tips = append(tips, "if a state is the derivative of a logged one, say so with rates in [log]")
		case slices.Contains(m.Disturbances, name):
			tips = append(tips, "if a disturbance was not measured, say how it enters with unlogged in [log]")
		}
	}
	return strings.Join(absent, ", "), strings.Join(slices.Compact(slices.Insert(tips, 0, chooseAdvice)), "; ")
}

const chooseAdvice = "choose the columns in the problem file's [log.columns], as alphapi inspect lists them"

// missing explains why h, the best reading found, is not a whole header. Bare is the
// table that was found when no heading was looked for.
func (h header) missing(m matcher, bare *finder) (line int, err error) {
	names, advice := h.absent(m)
	switch {
	case h.found > 0:
	case bare.width > 0 && m.placed == len(m.names):
		return bare.line, fmt.Errorf("the columns are given by position, but the numbers start here with %s, "+
			"and no row has a number in each of %s", phrase.Count(bare.width, "column"), names)
	case bare.width > 0 && bare.headings == nil:
		return bare.line, fmt.Errorf("no header: the file has numbers in %s, and no names; "+
			"give each signal's position in the problem file's [log], as in columns = { %s }", phrase.Count(bare.width, "column"), m.examplePositions(bare.width))
	case bare.width > 0:
		h.cells, h.line = bare.headings, bare.headingLine
	case names == "":
		return 0, fmt.Errorf("it has no rows of numbers in its first %d lines, and a header alone is not enough", MaxPreamble+1)
	default:
		return 0, fmt.Errorf("no header: none of the first %d lines, within %d MiB, names the columns %s", MaxPreamble+1,
			MaxLineLength>>20, names)
	}
	present := strings.Join(h.cells, ", ")
	if !utf8.ValidString(present) {
		advice = "the file is not UTF-8, so set encoding in the problem file's [log], or " + advice
	}
	return h.line, fmt.Errorf("missing column %s: the header has %.300q; %s", names, present, advice)
}

// examplePositions numbers the names in order, without time if there is no room for it.
func (m matcher) examplePositions(width int) string {
	names := m.names
	if len(names) > width && names[0] == "t" {
		names = names[1:]
	}
	var pairs []string
	for k, name := range names[:min(len(names), 4)] {
		pairs = append(pairs, fmt.Sprintf("%s = %d", name, k+1))
	}
	return strings.Join(pairs, ", ")
}
