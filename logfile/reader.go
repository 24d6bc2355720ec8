package logfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"alphapi/internal/read/clock"
	"alphapi/internal/read/textio"
)

// reader parses the cells of any layout into rows of numbers. Their times are still in
// the log's own unit. A signal is NaN where its cell is empty, and infinite where the cell
// says that the reading is missing.
type reader struct {
	ctx    context.Context
	name   string
	layout Layout
	names  []string
	table  table
	header header
	// width is the number of cells that a row must have.
	width   int
	numbers numbers
	// units has the unit in the cells of each name, and shortest the least length of the last cell.
	units    []string
	shortest int
	// clock is nil if the layout gives the time between rows.
	clock *timeColumn
	// grid is that time, for a log whose readings have their own times all the same.
	grid float64
	// line is that of the last row read. Rows counts the rows of data among those read,
	// and ticks those and the damaged ones.
	line, rows, ticks, read int
	// unitRows is the number of rows of labels that may still come.
	unitRows        int
	strays, missing tally
	// word describes the first cell that had a word in place of a reading.
	word error
}

func newReader(ctx context.Context, name string, source io.Reader, l Layout) (*reader, error) {
	r := &reader{ctx: ctx, name: name, layout: l, unitRows: maxUnitRows, shortest: math.MaxInt}
	if err := l.Validate(); err != nil {
		return nil, r.errorAt(0, err)
	}
	if len(l.logged()) == 0 {
		return nil, r.errorAt(0, errors.New("the layout names no columns"))
	}
	var err error
	r.table, r.header, err = open(ctx, source, l)
	if err != nil {
		return nil, r.errorAt(r.header.line, err)
	}
	r.numbers = newNumbers(r.table, l.Decimal)
	var readings *readingTable
	if r.header.long != nil {
		t, h := openLong(r.table, r.header, newMatcher(l))
		r.table, r.header, readings = t, h, &t.readingTable
		r.grid, r.layout.SampleTime = l.SampleTime, 0
	} else if r.header.times != nil {
		t, h := openPaired(r.table, r.header)
		r.table, r.header, readings = t, h, &t.readingTable
	}
	r.names, r.width, r.line = r.layout.logged(), max(filled(r.header.cells), 1+slices.Max(r.header.columns)), r.header.line
	r.units = make([]string, len(r.names))
	if r.layout.SampleTime == 0 {
		r.clock = newTimeColumn(r.header, r.header.columns[0], &r.numbers, l.Options)
	}
	if readings != nil {
		readings.clock = r.clock.Clock
	}
	return r, nil
}

// errorAt names the file and, unless it is zero, the line.
func (r *reader) errorAt(line int, err error) error {
	if line == 0 {
		return textio.FileError(r.name, err)
	}
	return fmt.Errorf("%s: %s %d: %w", r.name, r.table.place(), line, err)
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && isBlank(cells[n-1]) {
		n--
	}
	return n
}

// next stores the next row of data in row, or returns io.EOF. It skips stray lines.
func (r *reader) next(row []float64) error {
	for {
		cells, line, repeated, err := r.table.next()
		if err == io.EOF {
			return r.finish()
		}
		r.line = line
		r.read++
		if r.read%batchRows == 0 && r.ctx.Err() != nil {
			return r.ctx.Err()
		}
		if repeated {
			r.unitRows = maxUnitRows
		}
		if err == nil && (filled(cells) == 0 || (r.unitRows > 0 && (r.isRemark(cells) || r.takeUnits(cells)))) {
			continue
		}
		if err == nil {
			err = r.parse(row, cells)
		}
		if err == nil {
			r.rows, r.ticks, r.unitRows = r.rows+1, r.ticks+1, 0
			return nil
		}
		if err == errNoReading || (cells != nil && r.isRemark(cells)) {
			continue
		}
		if _, skipped := errors.AsType[stray](err); !skipped {
			return r.errorAt(line, err)
		}
		r.strays.add(line, func() error { return err })
		// A damaged row still took its time, so it leaves a gap.
		r.ticks += count(r.rows > 0 && slices.ContainsFunc(cells, isNumber))
	}
}

func (r *reader) finish() error {
	if r.rows == 0 && r.strays.count == 0 {
		return r.errorAt(r.header.line, errors.New("too little data: there are no rows below the header"))
	}
	if r.rows == 0 {
		return r.errorAt(r.strays.line, r.strays.cause)
	}
	if err := r.numbers.finish(); err != nil {
		return r.errorAt(0, err)
	}
	return io.EOF
}

// errNoReading is for a row of named readings that has none of those wanted.
var errNoReading = errors.New("no reading")

// parse reads the time last, so that a stray line cannot move the clock.
func (r *reader) parse(row []float64, cells []string) (err error) {
	if len(cells) < r.width || (len(cells) > len(r.header.cells) && filled(cells) > len(r.header.cells)) {
		return stray{fmt.Errorf("the row has %d fields, but the header has %d", len(cells), r.width)}
	}
	first := count(r.clock != nil)
	values := row[1-first:]
	for k := first; k < len(values); k++ {
		values[k], err = r.parseSignal(k, cells[r.header.columns[k]])
		if err != nil {
			return r.cellError(k, err)
		}
	}
	if r.header.held && !slices.ContainsFunc(row[1:], func(v float64) bool { return !math.IsNaN(v) }) {
		return errNoReading
	}
	if r.isCutShort(cells) {
		return stray{errors.New("the last line is cut short")}
	}
	if r.clock == nil {
		row[0] = float64(r.ticks) * r.layout.SampleTime
		return nil
	}
	row[0], err = r.clock.read(cells, r.table)
	if errors.Is(err, clock.ErrUnlike) {
		err = stray{err}
	}
	if err != nil {
		return r.cellError(0, err)
	}
	return nil
}

// parseSignal reads the cell of logged name k.
func (r *reader) parseSignal(k int, cell string) (float64, error) {
	if r.names[k] == r.layout.Mode {
		if v, named := modeOf(cell); named {
			return v, nil
		}
	}
	if _, text := r.table.(*textTable); text {
		if v, ok := r.numbers.quick(cell); ok {
			return v, nil
		}
	}
	v, unit, err := r.numbers.reading(cell, r.table.stored(r.header.columns[k]).Kind)
	if math.IsInf(v, 0) && r.word == nil && r.names[k] == r.layout.Mode {
		r.word = errMode(cell)
	} else if math.IsInf(v, 0) && r.word == nil {
		_, _, r.word = r.numbers.parse(cell)
	}
	switch {
	case err != nil || unit == "" || unit == r.units[k]:
	case r.units[k] != "":
		err = fmt.Errorf("%.40q has another unit than the cells above it, %.20q; convert them to one", cell, r.units[k])
	case r.rows > probeRows && !r.header.held:
		err = stray{fmt.Errorf("%.40q is not a number", cell)}
	default:
		r.units[k] = unit
	}
	return v, err
}

// cutRows is the number of rows that must show how long the last cell always is.
const cutRows = 10

// isCutShort reports whether a text ends within its last number. That line has no end, and
// its last cell is shorter than any above it.
func (r *reader) isCutShort(cells []string) bool {
	var unfinished bool
	switch t := r.table.(type) {
	case *textTable:
		unfinished = t.unfinished && slices.Contains(r.header.columns, len(cells)-1)
	case *heldRows:
		unfinished = t.isUnfinished() && slices.Contains(r.header.columns, len(cells)-1)
	case *keyedTable:
		unfinished, cells = t.unfinished, cells[:filled(cells)]
	default:
		return false
	}
	length := len(cells[len(cells)-1])
	cut := unfinished && r.rows >= cutRows && length < r.shortest
	r.shortest = min(r.shortest, length)
	return cut
}

// cellError names the column of logged name k.
func (r *reader) cellError(k int, err error) error {
	if r.header.held {
		return fmt.Errorf("%s: %w", r.names[k], err)
	}
	return fmt.Errorf("column %d (%s): %w", r.header.columns[k]+1, r.names[k], err)
}
