package logfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/xuri/excelize/v2"
)

// sheetTable is one sheet of an xlsx workbook.
type sheetTable struct {
	name   string
	rows   *excelize.Rows
	header header
	row    int
}

// guard turns a panic in the workbook's parser into an error.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", cause)
	}
}

// openWorkbook reads the one sheet that has every wanted heading.
func openWorkbook(data []byte, l Layout) (_ table, _ header, err error) {
	defer guard(&err)
	// With both limits equal, nothing is unpacked to a temporary file.
	book, err := excelize.OpenReader(
		bytes.NewReader(data),
		excelize.Options{UnzipSizeLimit: MaxUnpackedSize, UnzipXMLSizeLimit: MaxUnpackedSize},
	)
	if err != nil && strings.Contains(err.Error(), "unzip size exceeds") {
		return nil, header{}, fmt.Errorf(
			"the workbook unpacks to more than the limit of %d MiB; save it as CSV, which has none",
			MaxUnpackedSize>>20,
		)
	}
	if err != nil || book.SheetCount == 0 {
		return nil, header{}, errors.New("this is a binary archive, but not a valid xlsx workbook; unpack it or save it as CSV")
	}
	m, sheets := newMatcher(l), book.GetSheetList()
	if l.Sheet != "" {
		if !slices.Contains(sheets, l.Sheet) {
			return nil, header{}, fmt.Errorf("there is no sheet %.40q; the sheets are %.300q", l.Sheet, sheets)
		}
		sheets = []string{l.Sheet}
	}
	best := &sheetTable{}
	for _, name := range sheets {
		t := &sheetTable{name: name}
		t.rows, err = book.Rows(name)
		if err != nil {
			continue // a chart sheet has no rows
		}
		for t.row <= MaxPreamble && t.header.found < len(m.names) {
			cells, err := t.read()
			if err == io.EOF {
				break
			}
			if err != nil {
				return nil, header{}, err
			}
			if h := m.match(cells); h.found > t.header.found {
				t.header, t.header.line = h, t.row
			}
		}
		if t.header.found == len(m.names) && best.header.found == len(m.names) {
			return nil, header{}, fmt.Errorf(
				"sheets %.40q and %.40q both have the columns; choose one with sheet in the problem file's [log]",
				best.name,
				name,
			)
		}
		if t.header.found > best.header.found {
			best = t
		}
	}
	if best.header.found < len(m.names) {
		return best, best.header, best.header.missing(m)
	}
	if l.SampleTime == 0 {
		best.header.inDays = best.showsClock(book)
	}
	return best, best.header, best.header.ambiguity
}

// showsClock reports whether the time column is formatted as a date or a time
// of day, in which case its numbers are days.
func (t *sheetTable) showsClock(book *excelize.File) bool {
	rows, err := book.Rows(t.name)
	column := t.header.columns[0]
	for row := 1; err == nil && row <= t.row+maxUnitRows+2 && rows.Next(); row++ {
		var cells []string
		cells, err = rows.Columns()
		if row > t.row && column < len(cells) &&
			strings.ContainsFunc(
				cells[column],
				unicode.IsDigit,
			) && (strings.Contains(cells[column], ":") || strings.Count(cells[column], "-")+strings.Count(cells[column], "/") == 2 && !strings.ContainsAny(cells[column], "eE")) {
			return true
		}
	}
	return false
}

func (t *sheetTable) read() (cells []string, err error) {
	defer guard(&err)
	if !t.rows.Next() {
		return nil, cmp.Or(t.rows.Error(), io.EOF)
	}
	t.row++
	return t.rows.Columns(excelize.Options{RawCellValue: true})
}

func (t *sheetTable) place() string { return fmt.Sprintf("sheet %.40q, row", t.name) }

func (t *sheetTable) next() (cells []string, line int, repeated bool, err error) {
	for {
		cells, err = t.read()
		if err != nil {
			return nil, t.row, repeated, err
		}
		// A sheet leaves out empty cells at the end, and may have notes beside the table.
		width := len(t.header.cells)
		cells = append(cells, make([]string, max(0, width-len(cells)))...)[:width]
		if !slices.Equal(cells, t.header.cells) {
			return cells, t.row, repeated, nil
		}
		repeated = true
	}
}
