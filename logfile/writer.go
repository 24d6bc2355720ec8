package logfile

import (
	"cmp"
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"golang.org/x/text/transform"

	"alphapi/sim"
)

// Writer writes a log as CSV, with values that read back exactly.
type Writer struct {
	csv   *csv.Writer
	cells []string
	// unit is that of the time column in seconds, or zero if there is none.
	unit  float64
	comma bool
}

// NewWriter returns a Writer of plain CSV that has buffered the header. Time is
// in seconds and the columns carry the signals' own names, whatever the layout's
// options say. Layout.NewWriter follows the options.
func NewWriter(w io.Writer, l Layout) *Writer {
	l.Options = Options{}
	return l.NewWriter(w)
}

// NewWriter returns a Writer, with the header buffered, of a log that reads back
// under l: with its headings, time unit, decimal mark and code page. With a
// SampleTime there is no time column, and the rows must be that far apart.
func (l Layout) NewWriter(w io.Writer) *Writer {
	if page := codePage(l.Encoding); page != nil {
		w = transform.NewWriter(w, page.NewEncoder())
	}
	out := &Writer{csv: csv.NewWriter(w), cells: l.logged(), comma: l.Decimal == ","}
	if out.comma {
		out.csv.Comma = ';'
	}
	if l.SampleTime == 0 {
		var c clock
		_, unit := splitUnit(l.heading("t"))
		c.noteUnit(l.TimeUnit)
		c.noteUnit(unit)
		out.unit = cmp.Or(c.unit.Seconds(), 1)
	}
	for k, name := range out.cells {
		out.cells[k] = l.heading(name)
		if isFormula(out.cells[k]) {
			out.cells[k] = "'" + out.cells[k]
		}
	}
	_ = out.csv.Write(out.cells) // an error comes back from the next Write or Flush
	return out
}

// isFormula reports whether a spreadsheet would run a cell.
func isFormula(cell string) bool { return strings.IndexAny(cell, "=+-@\t\r") == 0 }

// Write adds a row. Time is rounded to 15 digits.
func (w *Writer) Write(s sim.Sample) error {
	w.cells = w.cells[:0]
	if w.unit > 0 {
		w.cells = append(w.cells, strconv.FormatFloat(s.T/w.unit, 'g', 15, 64))
	}
	for _, values := range [][]float64{s.X, s.U, s.W} {
		for _, v := range values {
			w.cells = append(w.cells, strconv.FormatFloat(v, 'g', -1, 64))
		}
	}
	for k := 0; k < len(w.cells) && w.comma; k++ {
		w.cells[k] = swapMarks(w.cells[k])
	}
	return w.csv.Write(w.cells)
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}
