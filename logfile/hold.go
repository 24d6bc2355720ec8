package logfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"alphapi/internal/read/xlsx"
)

// MaxHeldSize is the limit in bytes on the cells that Hold keeps. A reading takes about 4 in a wide table, and 14 in long form.
const MaxHeldSize = 512 << 20

// Hold is Inspect for a log that is to be read many times, a few signals at a time, as a plant's export is. Each table then
// has a [Contents.Source]. A text or a sheet is held in memory, so that a reading costs only its own signals' cells.
// Other logs are read again in place, so their source must be a file that stays open.
func Hold(ctx context.Context, name string, source io.Reader, o Options) ([]Contents, error) {
	whole := section(source)
	tables, err := inspect(ctx, name, source, o, true)
	for k := range tables {
		if tables[k].whole = whole; whole == nil && tables[k].held == nil && tables[k].Signals != nil {
			return nil, fmt.Errorf("%s: a log of this kind must be read again for each loop; give it as a file", name)
		}
	}
	return tables, err
}

// Source returns one from which Summarise reads a table that Hold gave. Any number may be in use at once.
func (c Contents) Source() io.Reader {
	switch {
	case c.held != nil:
		return c.held
	case c.whole != nil:
		return io.NewSectionReader(c.whole, 0, c.whole.Size())
	}
	return strings.NewReader("")
}

// heldTable has the rows of a table below its header.
type heldTable struct {
	header header
	labels *finder
	where  string
	// pointIsPlain is as in numbers, and unfinished as in records.
	pointIsPlain, unfinished bool
	// styles has each way in which a sheet's cells are stored. It is nil for a text.
	styles []xlsx.Cell
	size   int

	// A wide table has a strand for each of its columns, and the line and the length of each row in rows.
	rows    *strand
	columns []*strand
	// One in long form has a strand for each tag, with the line and the cells of each of its rows. Damaged has the rest.
	tags    map[string]*strand
	damaged *strand
}

func newHeldTable(t table, h header, labels *finder) *heldTable {
	held := &heldTable{header: h, labels: labels, where: t.place(), pointIsPlain: newNumbers(t, "").pointIsPlain}
	held.rows, held.damaged, held.tags = newStrand(0), newStrand(len(h.cells)), map[string]*strand{}
	if _, isSheet := t.(*sheetTable); isSheet {
		held.styles = []xlsx.Cell{{}}
	}
	for k := 0; h.long == nil && k < min(len(h.cells), maxInspected); k++ {
		held.columns = append(held.columns, newStrand(1))
	}
	return held
}

// Read fails, as only this package can read the cells.
func (t *heldTable) Read([]byte) (int, error) { return 0, errors.New("a held table has no text") }

// holding is a table that holds each row as it passes.
type holding struct {
	table
	held *heldTable
}

func (t holding) next() (cells []string, line int, repeated bool, err error) {
	cells, line, repeated, err = t.table.next()
	if _, skipped := errors.AsType[stray](err); skipped {
		t.held.add(t.table, []string{"?"}, line)
	} else if err == nil && filled(cells) > 0 {
		t.held.add(t.table, cells, line)
	}
	if t.held.size > MaxHeldSize {
		err = fmt.Errorf("the cells up to here fill the limit of %d MiB; export fewer loops, or a shorter time", MaxHeldSize>>20)
	}
	return cells, line, repeated, err
}

func (t *heldTable) add(from table, cells []string, line int) {
	if text, is := from.(*textTable); is {
		t.unfinished = text.unfinished
	}
	if t.header.long == nil {
		t.rows.addNumber(line)
		// Empty cells beyond the header's do not count.
		t.rows.addNumber(min(len(cells), max(filled(cells), len(t.header.cells))))
		for c, s := range t.columns[:min(len(cells), len(t.columns))] {
			t.addCell(s, 0, from, cells, c)
		}
		return
	}
	s := t.damaged
	if form := t.header.long; len(cells) > max(form.time, form.tag, form.value) {
		tag := trim(cells[form.tag])
		if s = t.tags[tag]; s == nil && len(t.tags) == maxInspected {
			return
		} else if s == nil {
			s = newStrand(len(t.header.cells))
			t.tags[strings.Clone(tag)] = s
		}
	}
	cells = cells[:min(len(cells), len(t.header.cells))]
	s.addNumber(line)
	s.addNumber(len(cells))
	for c := range cells {
		t.addCell(s, c, from, cells, c)
	}
}

// addCell adds the cell at a place in a table's row to a column of a strand.
func (t *heldTable) addCell(s *strand, column int, from table, cells []string, place int) {
	t.size -= len(s.data)
	if s.addCell(column, cells[place]); t.styles != nil {
		style := from.stored(place)
		style.Value = ""
		k := slices.Index(t.styles, style)
		if k < 0 {
			k, t.styles = len(t.styles), append(t.styles, style)
		}
		s.addNumber(k)
	}
	t.size += len(s.data)
}

// open returns the rows for some names, with their header.
func (t *heldTable) open(m matcher) (table, header, error) {
	h := m.match(t.header.cells)
	h.line, h.unnamed = t.header.line, t.header.unnamed
	if h.found < len(m.names) {
		var err error
		h.line, err = h.missing(m, t.labels)
		return nil, h, err
	}
	h.notes = h.guesses(m)
	r := &heldRows{heldTable: t, cells: make([]string, len(h.cells)+1), typed: make([]xlsx.Cell, len(h.cells)+1)}
	if t.header.long != nil {
		signals := m.without(func(k int) bool { return k == 0 && m.SampleTime == 0 })
		for tag, s := range t.tags {
			if slices.Contains(signals.matchWide([]string{tag}).columns, 0) {
				r.follow(s)
			}
		}
		r.follow(t.damaged)
		return r, h, nil
	}
	// The cells that nobody reads are filled, so that a row is seen to be whole at once.
	for c := range r.cells {
		r.cells[c] = "0"
	}
	r.lengths, r.wanted = t.rows.rewound(), map[int]*strand{}
	wanted := slices.Concat([]int{0}, h.columns, h.times)
	if m.SampleTime == 0 {
		clock := newTimeColumn(h, h.columns[0], nil, m.Options)
		h.timeUnit, wanted = t.labels.timeUnit(h.columns[0]), append(wanted, clock.column, clock.date)
	}
	for _, c := range wanted {
		if c >= len(t.columns) {
			return nil, h, fmt.Errorf("column %d is beyond the %d that are held", c+1, maxInspected)
		} else if c >= 0 {
			r.wanted[c] = t.columns[c].rewound()
		}
	}
	return r, h, h.ambiguity
}

// heldRows is one reading of a heldTable.
type heldRows struct {
	*heldTable
	cells []string
	typed []xlsx.Cell
	// Of a wide table, it takes the lengths of the rows and the wanted columns.
	lengths *strand
	wanted  map[int]*strand
	// Of one in long form, it takes the strands of some tags. Lines has the next of each.
	followed []*strand
	lines    []int
}

func (r *heldRows) follow(s *strand) {
	if s = s.rewound(); !s.isEmpty() {
		r.followed, r.lines = append(r.followed, s), append(r.lines, s.takeNumber())
	}
}

func (r *heldRows) place() string { return r.where }

func (r *heldRows) stored(column int) xlsx.Cell { return r.typed[column] }

// isUnfinished reports whether the last row of a wide table was a last line with no end.
func (r *heldRows) isUnfinished() bool { return r.unfinished && r.lengths.isEmpty() }

func (r *heldRows) take(s *strand, column, place int) {
	if r.cells[place] = s.takeCell(column); r.styles != nil {
		r.typed[place] = r.styles[s.takeNumber()]
		r.typed[place].Value = r.cells[place]
	}
}

func (r *heldRows) next() (cells []string, line int, repeated bool, err error) {
	if r.header.long != nil {
		return r.nextReading()
	}
	if r.lengths.isEmpty() {
		return nil, 0, false, io.EOF
	}
	line = r.lengths.takeNumber()
	length := r.lengths.takeNumber()
	for c, s := range r.wanted {
		if c < length {
			r.take(s, 0, c)
		}
	}
	for len(r.cells) < length {
		r.cells = append(r.cells, "0")
	}
	return r.cells[:length], line, false, nil
}

// nextReading returns the rows of the tags in the order in which the file has them.
func (r *heldRows) nextReading() (cells []string, line int, repeated bool, err error) {
	if len(r.lines) == 0 {
		return nil, 0, false, io.EOF
	}
	line = slices.Min(r.lines)
	k := slices.Index(r.lines, line)
	s := r.followed[k]
	cells = r.cells[:s.takeNumber()]
	for c := range cells {
		r.take(s, c, c)
	}
	if s.isEmpty() {
		r.followed, r.lines = slices.Delete(r.followed, k, k+1), slices.Delete(r.lines, k, k+1)
	} else {
		r.lines[k] = s.takeNumber()
	}
	return cells, line, false, nil
}
