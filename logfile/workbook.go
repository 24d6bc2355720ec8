package logfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"alphapi/internal/read/xlsx"
)

// sheetTable is one sheet of an xlsx workbook.
type sheetTable struct {
	name   string
	sheet  *xlsx.Sheet
	header header
	// finder has the labels of a table that was found by its numbers, and bare the
	// first such table, whatever its columns.
	finder, bare *finder

	row   int
	typed []xlsx.Cell
	cells []string
	// again is set if the last row is to be returned once more.
	again bool
}

// sheetNames lists the sheets that may hold the log.
func sheetNames(book *xlsx.Workbook, chosen string) ([]string, error) {
	switch {
	case chosen == "":
		// The visible ones come first, so that a hidden copy loses.
		return slices.SortedStableFunc(slices.Values(book.Sheets), func(a, b string) int {
			return count(book.Hidden[a]) - count(book.Hidden[b])
		}), nil
	case !slices.Contains(book.Sheets, chosen):
		return nil, fmt.Errorf("there is no sheet %.40q; the sheets are %.300s", chosen, fmt.Sprintf("%q", book.Sheets))
	}
	return []string{chosen}, nil
}

// openWorkbook reads the one sheet that has every wanted column.
func openWorkbook(book *xlsx.Workbook, m matcher) (table, header, error) {
	names, err := sheetNames(book, m.Sheet)
	if err != nil {
		return nil, header{}, err
	}
	var best *sheetTable
	for _, name := range names {
		t, err := openSheet(book, name, m)
		switch {
		case err != nil:
			return nil, header{}, err
		case best == nil || t.header.found > best.header.found || (best.header.found == 0 && best.bare.width == 0):
			best = t
		case t.header.found == len(m.names) && book.Hidden[name] == book.Hidden[best.name]:
			return nil, header{}, fmt.Errorf("sheets %.40q and %.40q both have the columns; "+
				"choose one with sheet in the problem file's [log]", best.name, name)
		}
	}
	if best.header.found < len(m.names) {
		best.header.line, err = best.header.missing(m, best.bare)
		return best, best.header, err
	}
	return best, best.header, best.header.ambiguity
}

// openSheet reads a sheet up to its header, or through its first rows if it has none.
func openSheet(book *xlsx.Workbook, name string, m matcher) (t *sheetTable, err error) {
	t = &sheetTable{name: name, finder: newFinder(m), bare: &finder{}}
	var preamble int
	if m.placed == len(m.names) {
		preamble = sheetPreamble(book, name)
	}
	t.sheet, err = book.Sheet(name)
	var above []string
	for err == nil && t.row <= MaxPreamble {
		err = t.read()
		if err != nil {
			break
		}
		if t.bare.width == 0 {
			t.offer(t.bare)
		}
		if form := findLongForm(t.cells, m); form != nil && len(m.names) == 0 {
			t.header = header{line: t.row, cells: slices.Clone(t.cells), long: form}
			break
		}
		if m.placed == len(m.names) {
			if t.row <= preamble {
				t.finder.pass(t.cells, t.row)
				continue
			}
			t.again = t.offer(t.finder)
			if t.again {
				t.header = t.finder.header(m, t.cells)
				break
			}
			continue
		}
		// A heading that is merged over two rows is stored in the upper one.
		for _, cells := range [][]string{slices.Clone(t.cells), overlaid(t.cells, above)} {
			if h := m.match(cells); h.found > t.header.found {
				t.header, t.header.line = h, t.row
			}
		}
		above = overlaid(t.cells, above)
		if t.header.found == len(m.names) {
			t.header.notes = t.header.guesses(m)
			break
		}
	}
	if err == io.EOF {
		err = nil
	}
	return t, err
}

// sheetPreamble returns the number of the last row before a sheet's table. Any damage is
// left for the reading of that table to find.
func sheetPreamble(book *xlsx.Workbook, name string) int {
	sheet, err := book.Sheet(name)
	t := sheetTable{sheet: sheet}
	var shapes []string
	for err == nil && t.row < sniffLines {
		err = t.read()
		shapes = append(shapes, make([]string, max(0, min(t.row, sniffLines)-1-len(shapes)))...)
		shapes = append(shapes, shapeOf(t.cells))
	}
	return preambleRows(shapes)
}

// overlaid returns a row with its blank cells taken from the one above.
func overlaid(cells, above []string) []string {
	row := append(slices.Clone(cells), make([]string, max(0, len(above)-len(cells)))...)
	for c, cell := range above {
		row[c] = cmp.Or(row[c], cell)
	}
	return row
}

// offer shows the last row to a finder, and reports whether it starts the data.
func (t *sheetTable) offer(f *finder) bool {
	if f.isData(t.cells, false) {
		f.start(t.cells, t.row)
		return true
	}
	row := t.cells
	if last := len(f.above) - 1; last >= 0 && filled(row) > 1 && trim(row[0]) == "" {
		row = overlaid(row, f.above[last])
	}
	f.pass(row, t.row)
	return false
}

// unsaved stands for a formula that has no value.
const unsaved = "=…"

var errUnsaved = errors.New(
	"the cell is a formula with no saved value; open the workbook in a spreadsheet program and save it again",
)

func (t *sheetTable) read() (err error) {
	if t.again {
		t.again = false
		return nil
	}
	t.typed, t.row, err = t.sheet.Next()
	t.cells = t.cells[:0]
	for _, c := range t.typed {
		if c.Kind == xlsx.Unsaved {
			c.Value = unsaved
		}
		t.cells = append(t.cells, c.Value)
	}
	return err
}

func (t *sheetTable) place() string { return fmt.Sprintf("sheet %.40q, row", t.name) }

func (t *sheetTable) stored(column int) xlsx.Cell {
	if column >= len(t.typed) {
		return xlsx.Cell{}
	}
	return t.typed[column]
}

func (t *sheetTable) next() (cells []string, line int, repeated bool, err error) {
	for {
		if err := t.read(); err != nil {
			return nil, t.row, repeated, err
		}
		// A sheet leaves out empty cells at the end, and may have notes beside the table.
		width := len(t.header.cells)
		t.cells = append(t.cells, make([]string, max(0, width-len(t.cells)))...)[:width]
		if !slices.Equal(t.cells, t.header.cells) {
			return t.cells, t.row, repeated, nil
		}
		repeated = true
	}
}
