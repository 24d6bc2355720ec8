package xlsx

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// maxColumns is the width of a sheet.
const maxColumns = 1 << 14

// Kind says what a cell holds.
type Kind int

// The kinds. An error such as #REF! is Text.
const (
	Text Kind = iota
	Number
	// Unsaved is a formula whose value was not saved with it.
	Unsaved
)

// Cell is a value as it is stored, not as it is shown. The zero Cell is empty.
type Cell struct {
	Value  string
	Kind   Kind
	Format Format
	// Label is the text that the format shows beside the number, such as a unit.
	Label string
}

// Sheet reads the rows of one worksheet.
type Sheet struct {
	book    *Workbook
	part    string
	scanner *scanner
	row     int
	cells   []Cell
}

// Sheet opens the worksheet with the given name.
func (w *Workbook) Sheet(name string) (*Sheet, error) {
	s, err := w.scan(w.paths[name])
	if err != nil {
		return nil, damaged(w.paths[name], err)
	}
	return &Sheet{book: w, part: w.paths[name], scanner: s}, nil
}

// Next returns the next row that is stored, which is valid until the next call, and
// its number from 1. It returns io.EOF only once the whole part has been read.
func (s *Sheet) Next() (cells []Cell, row int, err error) {
	for count := 1; err == nil; count++ {
		var found bool
		found, err = s.scanner.nextWithin(0)
		if found && s.scanner.name == "row" && s.scanner.parent() == "sheetData" {
			err = s.readRow()
			if err == nil {
				return s.cells, s.row, s.book.ctx.Err()
			}
		}
		if count%1024 == 0 && err == nil {
			err = s.book.ctx.Err()
		}
	}
	if err != io.EOF {
		err = damaged(s.part, err)
	}
	return nil, s.row, err
}

func (s *Sheet) readRow() error {
	s.row++
	if stated := s.scanner.attribute("r"); stated != "" {
		row, err := strconv.Atoi(stated)
		if err != nil || row < s.row {
			return fmt.Errorf("row %.20q is out of order", stated)
		}
		s.row = row
	}
	s.cells = s.cells[:0]
	for depth := len(s.scanner.open); ; {
		found, err := s.scanner.nextWithin(depth)
		if found && s.scanner.name == "c" {
			err = s.readCell()
		}
		if !found || err != nil {
			return err
		}
	}
}

// column returns the index of a reference's column, or next if it names none.
func column(reference string, next int) int {
	index := 0
	for i := 0; i < len(reference) && i < 4 && reference[i] >= 'A'; i++ {
		index = 26*index + int(reference[i]&0x1f)
	}
	if index == 0 {
		return next
	}
	return index - 1
}

func (s *Sheet) readCell() (err error) {
	in, c := s.scanner, Cell{}
	kind, index := in.attribute("t"), column(in.attribute("r"), len(s.cells))
	if index < len(s.cells) || index >= maxColumns {
		return fmt.Errorf("cell %.20q is out of order", in.attribute("r"))
	}
	if style, _ := strconv.Atoi(cmp.Or(in.attribute("s"), "0")); style >= 0 && style < len(s.book.styles) {
		c = s.book.styles[style]
	}
	formula := false
	for depth, found := len(in.open), true; found && err == nil; {
		switch found, err = in.nextWithin(depth); {
		case found && in.name == "v":
			c.Value, err = in.text()
		case found && in.name == "is":
			c.Value, err = in.richText()
		case found && in.name == "f":
			formula = true
		}
	}
	switch {
	case err != nil:
		return err
	case c.Value == "" && formula && kind != "str":
		c.Kind = Unsaved
	case c.Value == "":
	case kind == "s":
		number, err := strconv.Atoi(strings.TrimSpace(c.Value))
		text, ok := s.book.texts.at(number)
		c.Value = text
		if err != nil || !ok {
			return fmt.Errorf("row %d refers to a text that is not there", s.row)
		}
	case kind == "" || kind == "n" || kind == "b":
		c.Kind, c.Value = Number, strings.TrimSpace(c.Value)
	}
	s.cells = append(append(s.cells, make([]Cell, index-len(s.cells))...), c)
	return nil
}
