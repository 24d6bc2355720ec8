package logfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"alphapi/internal/read/firmware"
	"alphapi/internal/read/keyed"
)

// maxKeys is the most names that a keyed log may have.
const maxKeys = 1024

// keyedTable reads lines that name their values. Its headings are the names in its first lines.
type keyedTable struct {
	*records
	headings []string
	places   map[string]int
	// dialect is set for a firmware's log. Owned has the names that stand under several headings, and so take those too.
	dialect *firmware.Dialect
	owned   map[string]bool
	// labels names the values of lines that have only numbers after a monitor's time.
	labels []string
	// stamped is set if the first column is the monitor's time. With no time at all, the
	// lines are grouped: a row ends where a name comes again.
	stamped, grouped bool
	cells            []string
	last             int
	// whole is the last report that was not cut short. Clock is the latest of Klipper's times, and restarts what is added to them.
	whole           []keyed.Pair
	clock, restarts float64
}

// sniffKeyed returns nil unless most of the data in a text's first lines is named.
func sniffKeyed(r *records, lines []string) *keyedTable {
	t := &keyedTable{records: r, places: map[string]int{}, dialect: firmware.Recognise(lines)}
	t.owned = t.sharedNames(lines)
	var named, plain, stamps int
	var names []string
	counts := map[string]int{}
	for _, text := range lines {
		if plain > len(lines)/2 {
			return nil
		}
		if !strings.ContainsAny(text, ":=") {
			plain += count(t.dialect == nil && startsWithNumber(strings.TrimLeft(text, `"`)))
			continue
		}
		line := t.parse(text)
		if line.Pairs == nil {
			plain += count(startsWithNumber(strings.TrimLeft(line.Rest, `"`)))
		}
		if !slices.ContainsFunc(line.Pairs, func(p keyed.Pair) bool { return startsWithNumber(p.Value) }) {
			continue
		}
		named, stamps = named+1, stamps+count(line.Stamp != "")
		for _, pair := range line.Pairs {
			if counts[pair.Name]++; counts[pair.Name] == 1 && len(names) < maxKeys {
				names = append(names, strings.Clone(pair.Name))
			}
		}
	}
	// The lines of a preamble name their values too, but each only once.
	if named <= plain || !slices.ContainsFunc(names, func(name string) bool { return counts[name] > 1 }) {
		return nil
	}
	timed := slices.ContainsFunc(names, func(name string) bool { return isTime(name) && 2*counts[name] > named })
	if !timed {
		names = slices.DeleteFunc(names, isTime)
	}
	t.stamped, t.grouped, t.labels = 2*stamps > named, !timed && 2*stamps <= named, nil
	if t.stamped {
		// The device's own clock is better than the monitor's.
		t.headings = []string{map[bool]string{true: "monitor", false: "time"}[timed]}
	}
	for _, name := range names {
		t.places[name], t.headings = len(t.headings), append(t.headings, name)
	}
	t.cells = make([]string, len(t.headings))
	return t
}

// sharedNames returns those that come under more than one heading, if their lines are mostly of named values.
func (t *keyedTable) sharedNames(lines []string) map[string]bool {
	owners, shared := map[string]string{}, map[string]bool{}
	for _, text := range lines {
		if !strings.ContainsAny(text, "=[") && strings.Count(text, ":") < 2 || startsWithNumber(text) &&
			!strings.ContainsFunc(text, unicode.IsLetter) {
			continue
		}
		for _, pair := range t.parse(text).Pairs {
			if owner, seen := owners[pair.Name]; !seen && pair.Owner != "" {
				owners[pair.Name] = pair.Owner
			} else if pair.Owner != "" && pair.Owner != owner && !isTime(pair.Name) {
				shared[pair.Name] = true
			}
		}
	}
	t.labels = nil
	return shared
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// parse returns a line's named values. Numbers after a monitor's arrow take the names
// in the last line of as many words above the first of them.
func (t *keyedTable) parse(text string) keyed.Line {
	if t.dialect != nil {
		return t.dialect.Parse(text)
	}
	line := keyed.Parse(text)
	for k, pair := range line.Pairs {
		if t.owned[pair.Name] && pair.Owner != "" {
			line.Pairs[k].Name = pair.Owner + "." + pair.Name
		}
	}
	if t.owned != nil {
		// Two headings that were not seen at the start must not share a name in silence either.
		for k := range line.Pairs {
			line.Pairs[k].Owner = ""
		}
		line.Pairs = keyed.Numbered(line.Pairs)
	}
	if !keyed.Arrow(text) || (line.Pairs != nil && !startsWithNumber(line.Rest)) {
		if startsWithNumber(strings.TrimLeft(line.Rest, `"`)) {
			line.Pairs = nil
		}
		return line
	}
	cells, _ := split(nil, line.Rest, delimiterOf(line.Rest))
	cells, line.Pairs = cells[:filled(cells)], nil
	if !slices.ContainsFunc(cells, startsWithNumber) {
		if len(cells) > 1 && len(cells) >= len(t.labels) && t.last == 0 {
			t.labels, _ = split(nil, strings.Clone(line.Rest), delimiterOf(line.Rest))
		}
		return line
	}
	if !startsWithNumber(line.Rest) || (t.last > 0 && len(cells) != len(t.labels)) {
		return line
	}
	if len(t.labels) != len(cells) {
		t.labels = nil
		for c := range cells {
			t.labels = append(t.labels, fmt.Sprint("value ", c+1))
		}
	}
	for c, cell := range cells {
		line.Pairs = append(line.Pairs, keyed.Pair{Name: trim(t.labels[c]), Value: cell})
	}
	return line
}

func (t *keyedTable) next() (cells []string, number int, repeated bool, err error) {
	clear(t.cells)
	for number = 0; ; {
		text, size, err := t.lineAt(0)
		if err == io.EOF && number > 0 {
			return t.cells, number, false, nil
		}
		if err != nil {
			return nil, t.line + 1, false, err
		}
		line := t.parse(strings.Clone(text))
		again := slices.ContainsFunc(line.Pairs, func(p keyed.Pair) bool {
			c, known := t.places[p.Name]
			return known && t.cells[c] != ""
		})
		if number > 0 && again {
			return t.cells, number, false, nil
		}
		t.consume(size, 1)
		line.Pairs = t.mended(line.Pairs)
		if line.Pairs == nil && number == 0 && strings.Trim(line.Rest, "[]") != "" {
			return nil, t.line, false, stray{errors.New("it has no named values")}
		}
		for _, pair := range line.Pairs {
			if c, known := t.places[pair.Name]; known {
				t.cells[c], number, t.last = pair.Value, t.line, t.line
			}
		}
		if t.stamped && number > 0 {
			t.cells[0] = line.Stamp
		}
		if !t.grouped || number == 0 {
			return t.cells, t.line, false, nil
		}
	}
}

// restartGap is the seconds that are put between the runs of a log whose clock began again.
const restartGap = 3600

// mended returns a firmware's report with the last one's values where it was cut short, and with a clock that runs on after a restart.
func (t *keyedTable) mended(pairs []keyed.Pair) []keyed.Pair {
	if t.dialect == nil || t.dialect == firmware.ESPHome || pairs == nil {
		return pairs
	}
	if now, err := strconv.ParseFloat(pairs[0].Value, 64); err == nil && t.dialect == firmware.Klipper {
		if now+t.restarts < t.clock {
			t.restarts = t.clock + restartGap - now
		}
		if t.clock = now + t.restarts; t.restarts != 0 {
			pairs[0].Value = strconv.FormatFloat(t.clock, 'f', 3, 64)
		}
	}
	named := func(a, b keyed.Pair) bool { return a.Name == b.Name }
	if count := len(pairs); count < len(t.whole) && slices.EqualFunc(pairs, t.whole[:count], named) {
		pairs = append(pairs[:count-1], t.whole[count-1:]...)
		t.whole = nil
		return pairs
	}
	t.whole = pairs
	return pairs
}

// header finds the wanted columns among the names.
func (t *keyedTable) header(m matcher) (header, error) {
	h := m.match(t.headings)
	if h.held = true; t.dialect != nil {
		h.firmware = t.dialect.Name
	}
	if h.found < len(m.names) {
		names, advice := h.absent(m)
		return h, fmt.Errorf("missing column %s: the lines name %.300q; %s", names, strings.Join(t.headings, ", "), advice)
	}
	h.notes = h.guesses(m)
	return h, h.ambiguity
}
