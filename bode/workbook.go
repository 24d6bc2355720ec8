package bode

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/xlsx"
)

// fromWorkbook reads the named sheet, or else the only one with a response, or else the only one with numbers.
func fromWorkbook(ctx context.Context, data []byte, sheet string, most int) (*grid, error) {
	book, err := xlsx.Open(ctx, bytes.NewReader(data), int64(len(data)), MaxSize)
	if err != nil {
		return nil, err
	}
	if sheet != "" && !slices.Contains(book.Sheets, sheet) {
		return nil, fmt.Errorf("there is no sheet %q; it has %s", sheet, phrase.List(book.Sheets, 8))
	}
	grids := map[string]*grid{}
	var all, responses []string
	var failure error
	for _, name := range book.Sheets {
		if name != sheet && (sheet != "" || book.Hidden[name]) {
			continue
		}
		lines, err := sheetLines(book, name, mostPreamble+most)
		if err != nil {
			return nil, fmt.Errorf("sheet %q: %w", name, err)
		}
		g, err := newGrid(lines, fmt.Sprintf("sheet %q, row", name), most)
		if err != nil {
			failure = err
			continue
		}
		if grids[name], all = g, append(all, name); g.isResponse() {
			responses = append(responses, name)
		}
	}
	if responses != nil {
		all = responses
	}
	switch {
	case all == nil:
		return nil, cmp.Or(failure, errNoTable)
	case len(all) > 1 && most > glance:
		return nil, fmt.Errorf("choose a sheet with response.sheet: there are tables in %s", phrase.List(all, 8))
	}
	return grids[all[0]], nil
}

func sheetLines(book *xlsx.Workbook, name string, most int) (lines []line, err error) {
	sheet, err := book.Sheet(name)
	for err == nil && len(lines) < most {
		var stored []xlsx.Cell
		var number int
		stored, number, err = sheet.Next()
		var texts []string
		for _, c := range stored {
			texts = append(texts, c.Value)
		}
		if l := newLine(number, texts); len(l.cells) > 0 {
			lines = append(lines, l)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return lines, err
}
