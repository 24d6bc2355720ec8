package logfile

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/transform"

	"alphapi/internal/textio"
)

const (
	bufferSize = 1 << 16
	// maxUnitRows is the most rows of labels between the header and the data.
	maxUnitRows = 3
)

var errLongLine = fmt.Errorf("the line is longer than the limit of %d MiB, or a quote is never closed", MaxLineLength>>20)

// lineLimit fails once more than a line's worth is read between two resets.
type lineLimit struct {
	r    io.Reader
	used int
}

func (l *lineLimit) Read(p []byte) (int, error) {
	if l.used > MaxLineLength+bufferSize {
		return 0, errLongLine
	}
	n, err := l.r.Read(p)
	l.used += n
	return n, err
}

// reader parses the rows of one log.
type reader struct {
	name   string
	names  []string
	header header
	// width is the number of columns up to the last that has a heading.
	width   int
	limit   *lineLimit
	csv     *csv.Reader
	numbers numbers
	clock   clock
	// line is that of the last row read.
	line     int
	unitRows int
}

func newReader(name string, source io.Reader, l Layout) (*reader, error) {
	r := &reader{name: name, names: l.names()}
	if err := l.Validate(); err != nil {
		return nil, r.errorAt(0, err)
	}
	r.limit = &lineLimit{r: textio.NewReader(source, codePage(l.Encoding))}
	buffered := bufio.NewReaderSize(r.limit, bufferSize)
	var err error
	if r.header, err = findHeader(buffered, l); err != nil {
		return nil, r.errorAt(r.header.line, err)
	}
	var body io.Reader = buffered
	if r.header.page != nil {
		body = transform.NewReader(buffered, r.header.page.NewDecoder())
	}
	r.csv, r.width, r.line = newCSV(body, r.header.delimiter), filled(r.header.cells), r.header.line
	r.numbers.pointIsPlain = r.header.delimiter != ';'
	if l.Decimal != "" {
		r.numbers.mark, r.numbers.stated = l.Decimal[0], true
	}
	r.clock = clock{numbers: &r.numbers, dateOrder: l.DateOrder}
	r.clock.noteUnit(l.TimeUnit)
	r.clock.noteUnit(r.header.timeUnit)
	return r, nil
}

// errorAt names the file and, unless it is zero, the line.
func (r *reader) errorAt(line int, err error) error {
	if line == 0 {
		return textio.FileError(r.name, err)
	}
	return fmt.Errorf("%s: line %d: %w", r.name, line, err)
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells []string) int {
	n := len(cells)
	for n > 0 && trim(cells[n-1]) == "" {
		n--
	}
	return n
}

// next stores the next row of data in row, or returns io.EOF.
func (r *reader) next(row []float64) error {
	for {
		r.limit.used = 0
		cells, err := r.csv.Read()
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			cause := syntax.Err
			if r.limit.used > MaxLineLength {
				cause = errLongLine
			}
			return r.errorAt(r.header.line+syntax.StartLine, cause)
		}
		if err == io.EOF {
			return r.finish()
		}
		if err != nil {
			return r.errorAt(r.line+1, err)
		}
		line, _ := r.csv.FieldPos(0)
		r.line = r.header.line + line
		if r.clock.rows == 0 && (r.ignorable(cells) || r.takeUnits(cells)) {
			continue
		}
		if err = r.parse(row, cells); err == nil {
			return nil
		}
		if !r.ignorable(cells) {
			return r.errorAt(r.line, err)
		}
	}
}

func (r *reader) finish() error {
	if r.clock.rows == 0 {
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
	for k, c := range r.header.columns {
		if k == 0 {
			row[k], err = r.clock.seconds(cells[c])
		} else {
			row[k], _, err = r.numbers.parse(cells[c])
		}
		if err != nil {
			return fmt.Errorf("column %d (%s): %w", c+1, r.names[k], err)
		}
	}
	return nil
}

// ignorable reports whether a row is blank, a remark or the header again.
func (r *reader) ignorable(cells []string) bool {
	first := trim(cells[0])
	// A spreadsheet's #N/A and #### are damaged values, not remarks.
	remark := strings.HasPrefix(first, "```") || (strings.HasPrefix(first, "#") && (len(cells) < r.width || strings.HasPrefix(first, "# ")))
	return remark || filled(cells) == 0 || slices.Equal(cells, r.header.cells)
}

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
	unit := cell(r.header.columns[0])
	_, known := parseUnit(unit)
	hasNumber := slices.ContainsFunc(r.header.columns, func(c int) bool {
		_, err := strconv.ParseFloat(strings.Replace(cell(c), ",", ".", 1), 64)
		return err == nil
	})
	if r.unitRows == maxUnitRows || (!known && (hasNumber || strings.ContainsFunc(unit, unicode.IsDigit))) {
		return false
	}
	r.unitRows++
	r.clock.noteUnit(unit)
	return true
}
