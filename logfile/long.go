package logfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/clock"
	"alphapi/internal/read/xlsx"
)

// maxTags is the most names of a long form that are remembered.
const maxTags = 100_000

// badQuality matches a historian's marks for a value that is not to be used.
var badQuality = regexp.MustCompile(`(?i)^\s*(bad|invalid|uncertain|questionable|error|fault)`)

// readingTable has one reading in each row: a time, a cell for each signal of which
// all but one are empty, and a date.
type readingTable struct {
	table
	cells []string
	// from has the source's column for each cell, or −1.
	from []int
	// last is the signal, from 1, that the last row was for.
	last int
	// clock is told how each time follows from the one before.
	clock *clock.Clock
}

func (t *readingTable) stored(column int) xlsx.Cell {
	if t.from[column] < 0 {
		return xlsx.Cell{}
	}
	return t.table.stored(t.from[column])
}

// set makes the row for signal k, from 1, out of some columns of the source's.
func (t *readingTable) set(source []string, k, time, value, date int) []string {
	for _, c := range []int{0, t.last, len(t.cells) - 1} {
		t.cells[c], t.from[c] = "", -1
	}
	t.last = k
	for _, pair := range [][2]int{{0, time}, {k, value}, {len(t.cells) - 1, date}} {
		if to, from := pair[0], pair[1]; from >= 0 && from < len(source) {
			t.cells[to], t.from[to] = source[from], from
		}
	}
	return t.cells
}

// newReadingTable returns the table for so many signals, and its header.
func newReadingTable(source table, h header, time, signals int) (readingTable, header) {
	t := readingTable{table: source, cells: make([]string, signals+2), from: slices.Repeat([]int{-1}, signals+2)}
	own := header{line: h.line, cells: make([]string, signals+2), held: true, notes: h.notes}
	own.cells[0], own.cells[signals+1] = h.cells[time], "date"
	for k := range signals + 1 {
		own.columns = append(own.columns, k)
	}
	return t, own
}

// longTable reads a table of times, tags and values.
type longTable struct {
	readingTable
	form        longForm
	date, width int
	// signals matches a tag with a signal. If it has no names, each tag is one.
	signals matcher
	// places has the signal of each tag, from 1, or 0. Tags has the tag of each signal.
	places       map[string]int
	tags, others []string
}

func openLong(source table, h header, m matcher) (*longTable, header) {
	t := &longTable{form: *h.long, date: dateBeside(h.cells, h.long.time), places: map[string]int{}}
	t.width = 1 + max(t.form.time, t.form.tag, t.form.value)
	t.signals = m.without(func(k int) bool { return k == 0 && m.SampleTime == 0 })
	t.tags = make([]string, len(t.signals.names))
	count := len(t.tags)
	if count == 0 {
		count = maxInspected
	}
	var own header
	t.readingTable, own = newReadingTable(source, h, t.form.time, count)
	return t, own
}

// signal returns the signal that a tag stands for, from 1, or 0.
func (t *longTable) signal(tag string) (int, error) {
	k, known := t.places[tag]
	if known || len(t.places) == maxTags {
		return k, nil
	}
	tag = strings.Clone(tag)
	k = 1 + slices.Index(t.signals.matchWide([]string{tag}).columns, 0)
	switch {
	case len(t.signals.names) == 0 && len(t.tags) < maxInspected:
		t.tags, k = append(t.tags, ""), len(t.tags)+1
	case k == 0:
		t.others = append(t.others, fmt.Sprintf("%.60q", tag))
	case t.tags[k-1] != "":
		return 0, fmt.Errorf("%s is ambiguous: it could be the tag %.60q or %.60q; %s", t.signals.names[k-1], t.tags[k-1], tag,
			renameAdvice)
	}
	if k > 0 {
		t.tags[k-1] = tag
		t.clock.NewSignal()
	}
	t.places[tag] = k
	return k, nil
}

func (t *longTable) next() (cells []string, line int, repeated bool, err error) {
	cells, line, _, err = t.table.next()
	switch {
	case err == io.EOF:
		return nil, 0, false, t.finish()
	case err != nil || filled(cells) == 0:
		return nil, line, false, err
	case len(cells) < t.width:
		return nil, line, false, stray{errors.New("it has no time, tag and value")}
	}
	k, err := t.signal(trim(cells[t.form.tag]))
	if err != nil || k == 0 {
		return nil, line, false, err
	}
	row := t.set(cells, k, t.form.time, t.form.value, t.date)
	if q := t.form.quality; trim(row[k]) == "" || (q >= 0 && q < len(cells) && badQuality.MatchString(cells[q])) {
		row[k], t.from[k] = "bad", -1
	}
	return row, line, false, nil
}

func (t *longTable) finish() error {
	if k := slices.Index(t.tags, ""); k >= 0 && len(t.signals.names) > 0 {
		var held []string
		for _, tag := range t.tags {
			if tag != "" {
				held = append(held, fmt.Sprintf("%.60q", tag))
			}
		}
		return fmt.Errorf("no row has the tag %.60q; the other tags are [%s]; %s",
			t.signals.heading(t.signals.names[k]), phrase.List(append(t.others, held...), 12), chooseAdvice)
	}
	return io.EOF
}

// pairedTable reads a table that has a column of times for each signal.
type pairedTable struct {
	readingTable
	times, values []int
	// row is the source's, with its line. At is the next signal to be taken from it.
	row      []string
	line, at int
}

func openPaired(source table, h header) (*pairedTable, header) {
	t := &pairedTable{times: h.times, values: h.columns[1:], at: len(h.times)}
	var own header
	t.readingTable, own = newReadingTable(source, h, h.times[0], len(h.times))
	own.notes = []string{"each signal was read with the column of times before it"}
	return t, own
}

func (t *pairedTable) next() (cells []string, line int, repeated bool, err error) {
	if t.at == len(t.times) {
		t.row, t.line, repeated, err = t.table.next()
		if err != nil {
			return nil, t.line, repeated, err
		}
		t.at = 0
	}
	t.clock.Column(t.at)
	t.at++
	return t.set(t.row, t.at, t.times[t.at-1], t.values[t.at-1], -1), t.line, repeated, nil
}
