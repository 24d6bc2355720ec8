package logfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"alphapi/internal/read/clock"

	"golang.org/x/text/unicode/norm"
)

var timeHeadings = []string{
	"t",
	"time",
	"timestamp",
	"time stamp",
	"datetime",
	"date time",
	"date/time",
	"elapsed",
	"elapsed time",
	"__time",
	"%time",
	"tout",
}

// header is one reading of a record as the header of a log.
type header struct {
	line  int
	cells []string
	// columns has the index of each wanted column, or -1 if it is missing.
	columns  []int
	found    int
	timeUnit string
	// notes state the guesses behind the choice of columns.
	notes []string
	// ambiguity is set if a name could stand for more than one column.
	ambiguity error
	// long is set for a log in long form, and times for one with a column of times for each signal.
	long  *longForm
	times []int
	// held is set for named readings, which may be stored on change, and unnamed if the
	// headings are made up.
	held, unnamed bool
	// firmware names the program that wrote the log, if it is one that is known, and version any release of it.
	firmware, version string
	// lasts is the seconds between a start and an end that are stated above the rows, or zero.
	lasts float64
}

// trim removes spaces, byte-order marks and the DOS end-of-file mark.
func trim(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a' })
}

// isBlank reports whether trim leaves nothing. The first byte usually settles that.
func isBlank(cell string) bool {
	return cell == "" || (cell[0] <= ' ' || cell[0] >= utf8.RuneSelf) && trim(cell) == ""
}

// splitUnit separates a heading from a unit written after it: in brackets, on a
// second line or, for time, as in "t/ms" and "time_ms".
func splitUnit(heading string) (name, unit string) {
	if name, unit, found := strings.Cut(heading, "\n"); found {
		return trim(name), trim(unit)
	}
	if last := len(heading) - 1; last > 1 && (heading[last] == ')' || heading[last] == ']') {
		if open := 1 + strings.IndexAny(heading[1:], "(["); open > 0 {
			return heading[:1] + strings.TrimRight(heading[1:open], " ,/_"), heading[open+1 : last]
		}
	}
	if at := strings.LastIndexAny(heading, "/_ "); at > 0 && len(heading) < 32 {
		name = strings.TrimRight(heading[:at], "/_ ")
		if slices.Contains(timeHeadings, strings.ToLower(name)) {
			if _, known := clock.ParseUnit(heading[at+1:]); known {
				return name, heading[at+1:]
			}
		}
	}
	return heading, ""
}

// matcher finds a layout's columns among headings.
type matcher struct {
	Layout
	names []string
	// exact and folded map a heading, as it is and in lower case, to the names
	// that want it.
	exact, folded map[string][]int
	// placed counts the names that have a position.
	placed int
}

func newMatcher(l Layout) matcher {
	m := matcher{l, l.logged(), map[string][]int{}, map[string][]int{}, 0}
	for k, name := range m.names {
		if l.Positions[name] > 0 {
			m.placed++
			continue
		}
		wanted := norm.NFKC.String(l.heading(name))
		m.exact[wanted] = append(m.exact[wanted], k)
		aliases := []string{strings.ToLower(wanted)}
		if wanted == "t" {
			aliases = timeHeadings
		}
		for _, alias := range aliases {
			m.folded[alias] = append(m.folded[alias], k)
		}
	}
	return m
}

// matchWide finds the columns of a table that has one for each name. An exact heading is preferred to one with a unit,
// and that to one in another letter case or, for time, under another name. Beside
// a clock such as Simulink's tout, a capital T is something else, such as a temperature.
func (m matcher) matchWide(cells []string) header {
	h := header{cells: cells, columns: slices.Repeat([]int{-1}, len(m.names))}
	type claim struct{ name, column int }
	var claims [6][]claim
	timed := slices.Contains(cells, "T") &&
		slices.ContainsFunc(cells, func(cell string) bool { return isTime(cell) && !strings.EqualFold(trim(cell), "time") })
	tidy := func(c int) string { return norm.NFKC.String(trim(cells[c])) }
	for c, cell := range cells {
		if cell == "" || len(cell) > 1<<10 {
			continue
		}
		// The apostrophe keeps a spreadsheet from running a heading as a formula.
		whole := tidy(c)
		if len(whole) > 1 && whole[0] == '\'' && isFormula(whole[1:]) {
			whole = whole[1:]
		}
		bare, _ := splitUnit(whole)
		whole = strings.ReplaceAll(whole, "\n", " ")
		loose := m.folded[strings.ToLower(bare)]
		if bare != whole {
			loose = slices.Concat(loose, m.folded[strings.ToLower(whole)])
		}
		rules := [][]int{m.exact[whole], m.exact[bare], loose, nil, nil, nil}
		switch wanted := m.folded["timestamp"]; {
		case bare == "T" && timed:
			rules[2], rules[4] = nil, loose
		case len(wanted) == 0 || len(m.exact["t"]) == 0:
		case isTime(whole):
			rules[3] = wanted
		case clock.NamesDate(whole):
			rules[5] = wanted
		}
		for rule, names := range rules {
			for _, k := range names {
				if len(claims[rule]) < 1<<12 && (len(claims[rule]) == 0 || claims[rule][len(claims[rule])-1] != claim{k, c}) {
					claims[rule] = append(claims[rule], claim{k, c})
				}
			}
		}
	}
	for k, name := range m.names {
		if position := m.Positions[name]; position > 0 && position <= len(cells) {
			h.columns[k] = position - 1
		}
	}
	for _, rule := range claims {
		taken := slices.Clone(h.columns)
		for _, claim := range rule {
			k, c := claim.name, claim.column
			if taken[k] >= 0 || slices.Contains(taken, c) {
				continue
			}
			if first := h.columns[k]; first >= 0 {
				h.ambiguity = fmt.Errorf("%s is ambiguous: it could be column %d, %.40q, or column %d, %.40q; %s", m.names[k], first+1,
					tidy(first), c+1, tidy(c), renameAdvice)
				taken[k] = first
				continue
			}
			if other := slices.Index(h.columns, c); other >= 0 {
				h.ambiguity = fmt.Errorf("column %d, %.40q, could be %s or %s; %s", c+1, tidy(c), m.names[other], m.names[k], renameAdvice)
			}
			h.columns[k] = c
			h.found++
		}
	}
	if h.found > 0 {
		h.found = len(slices.DeleteFunc(slices.Clone(h.columns), func(c int) bool { return c < 0 }))
	}
	return h
}

// isTime reports whether a heading is one for time.
func isTime(heading string) bool {
	name, _ := splitUnit(trim(heading))
	return name != "T" && (slices.Contains(timeHeadings, strings.ToLower(name)) || clock.Names(name))
}

// guesses describes the columns of a whole header that are not plainly the ones
// asked for: those in another letter case, and one time among several.
func (h header) guesses(m matcher) (notes []string) {
	for k, name := range m.names {
		if h.long != nil {
			break
		}
		cell := trim(h.cells[h.columns[k]])
		bare, _ := splitUnit(cell)
		wanted, rivals := m.heading(name), 0
		for c, other := range h.cells {
			other, _ = splitUnit(trim(other))
			if wanted == "t" && !slices.Contains(h.columns, c) && (isTime(other) || other == "T") {
				rivals++
			}
		}
		if m.Positions[name] == 0 && (rivals > 0 || (bare != wanted && strings.EqualFold(bare, wanted))) {
			notes = append(notes, fmt.Sprintf("%s was read from %.40q; if that is wrong, give its heading in [log.columns]", name, cell))
		}
	}
	return notes
}

const renameAdvice = "rename the columns, or give the headings in the problem file's [log.columns]"

// without returns the matcher of the names that are left.
func (m matcher) without(taken func(k int) bool) matcher {
	var names []string
	for k, name := range m.names {
		if !taken(k) {
			names = append(names, name)
		}
	}
	// The sample time only says that the first name is not time.
	return newMatcher(Layout{States: names, Options: Options{Columns: m.Columns, SampleTime: 1}})
}
