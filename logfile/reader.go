package logfile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"alphapi/internal/format/textio"
)

// maxUnitRows is the most rows of labels between the header and the data.
const maxUnitRows = 3

// reader parses the rows of one log. A blank signal is NaN.
type reader struct {
	ctx    context.Context
	name   string
	layout Layout
	names  []string
	table  table
	header header
	// width is the number of columns up to the last that has a heading.
	width   int
	numbers numbers
	clock   clock
	// line is that of the last row read, and rows counts the rows of data among
	// those read.
	line, rows, read int
	// unitRows is the number of rows of labels that may still come.
	unitRows int
}

func newReader(ctx context.Context, name string, source io.Reader, l Layout) (*reader, error) {
	r := &reader{ctx: ctx, name: name, layout: l, names: l.logged(), unitRows: maxUnitRows}
	if err := l.Validate(); err != nil {
		return nil, r.errorAt(0, err)
	}
	if len(r.names) == 0 {
		return nil, r.errorAt(0, errors.New("the layout names no columns"))
	}
	var err error
	r.table, r.header, err = open(ctx, source, l)
	if err != nil {
		return nil, r.errorAt(r.header.line, err)
	}
	r.width, r.line = filled(r.header.cells), r.header.line
	r.numbers = newNumbers(r.table, l.Decimal)
	r.clock = clock{numbers: &r.numbers, dateOrder: l.DateOrder, stated: l.TimeUnit != ""}
	r.clock.noteUnit(l.TimeUnit)
	r.clock.noteUnit(r.header.timeUnit)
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
	for n > 0 && !startsWithNumber(cells[n-1]) && trim(cells[n-1]) == "" {
		n--
	}
	return n
}

// next stores the next row of data in row, or returns io.EOF.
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
		if err != nil {
			return r.errorAt(line, err)
		}
		if repeated {
			r.unitRows = maxUnitRows
		}
		if filled(cells) == 0 || (r.unitRows > 0 && (r.isRemark(cells) || r.takeUnits(cells))) {
			continue
		}
		err = r.parse(row, cells)
		if err == nil {
			r.rows, r.unitRows = r.rows+1, 0
			return nil
		}
		if !r.isRemark(cells) {
			return r.errorAt(line, err)
		}
	}
}

func (r *reader) finish() error {
	if r.rows == 0 {
		return r.errorAt(r.header.line, errors.New("too little data: there are no rows below the header"))
	}
	if err := r.numbers.finish(); err != nil {
		return r.errorAt(0, err)
	}
	return io.EOF
}

func (r *reader) parse(row []float64, cells []string) (err error) {
	if len(cells) < r.width || (len(cells) > len(r.header.cells) && filled(cells) > len(r.header.cells)) {
		return fmt.Errorf("the row has %d fields, but the header has %d", len(cells), r.width)
	}
	timed := r.layout.SampleTime == 0
	if !timed {
		row[0], row = float64(r.rows)*r.layout.SampleTime, row[1:]
	}
	for k, c := range r.header.columns {
		if k == 0 && timed {
			row[k], err = r.clock.seconds(cells[c], r.table.stored(c))
		} else {
			row[k], _, err = r.parseCell(cells[c], c)
			if err == errBlank {
				row[k], err = math.NaN(), nil
			}
		}
		if err != nil {
			return r.cellError(k, err)
		}
	}
	return nil
}

func (r *reader) parseCell(cell string, column int) (float64, string, error) {
	if _, text := r.table.(*textTable); text {
		return r.numbers.parse(cell)
	}
	return r.numbers.read(cell, r.table.stored(column).Kind)
}

// cellError names the column of logged name k.
func (r *reader) cellError(k int, err error) error {
	return fmt.Errorf("column %d (%s): %w", r.header.columns[k]+1, r.names[k], err)
}

// damaged matches what a spreadsheet puts in place of a value, such as #N/A.
var damaged = regexp.MustCompile(`^#[#\p{Lu}/0!?¡¿.]*$`)

// isError reports whether a cell is a spreadsheet's error, such as #REF!, in any language.
func isError(cell string) bool {
	return damaged.MatchString(cell) && (strings.ContainsAny(cell, "!?/") || cell == "#NV")
}

func (r *reader) isRemark(cells []string) bool {
	first := trim(cells[0])
	if !strings.HasPrefix(first, "#") {
		return strings.HasPrefix(first, "```")
	}
	// A first column that is not read may well hold labels such as #12.
	label := !slices.Contains(r.header.columns, 0) && startsWithNumber(first[1:])
	row := len(cells) >= r.width &&
		(label || isError(first) || (damaged.MatchString(first) && slices.ContainsFunc(cells[1:], isValue)))
	return !row
}

// isValue reports whether a cell holds a number, or stands in place of one.
func isValue(cell string) bool { return startsWithNumber(cell) || damaged.MatchString(trim(cell)) }

// takeUnits reports whether a row above the data holds units or other labels,
// and notes the unit of time. A row with any number in it is data, however
// damaged, unless it names a unit of time.
func (r *reader) takeUnits(cells []string) bool {
	cell := func(c int) string {
		if c >= len(cells) {
			return ""
		}
		return trim(cells[c])
	}
	var unit string
	if r.layout.SampleTime == 0 {
		unit = cell(r.header.columns[0])
	}
	_, known := parseUnit(unit)
	hasNumber := slices.ContainsFunc(r.header.columns, func(c int) bool {
		_, err := strconv.ParseFloat(strings.Replace(cell(c), ",", ".", 1), 64)
		return err == nil || isError(cell(c)) || cell(c) == unsaved
	})
	if !known && (hasNumber || strings.ContainsFunc(unit, unicode.IsDigit)) {
		return false
	}
	r.unitRows--
	r.clock.noteUnit(unit)
	return true
}
