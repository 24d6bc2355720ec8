package logfile

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/transform"

	"alphapi/internal/read/clock"
	"alphapi/sim"
)

// Writer writes a log as CSV, with values that read back exactly.
type Writer struct {
	csv   *csv.Writer
	cells []string
	// unit is that of the time column in seconds, or zero if there is none.
	unit  float64
	comma bool
	// places has the column of each value, if some have a position.
	places []int
}

// NewWriter returns a Writer of plain CSV that has buffered the header. Time is
// in seconds and the columns carry the signals' own names, whatever the layout's
// options say. Layout.NewWriter follows the options.
func NewWriter(w io.Writer, l Layout) *Writer {
	l.Options = Options{}
	return l.NewWriter(w)
}

// NewWriter returns a Writer, with the header buffered, of a log that reads back
// under l: with its headings, positions, time unit, decimal mark and code page. With a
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
		out.unit = clock.New(l.heading("t"), l.TimeUnit, "").Unit().Seconds()
	}
	for k, name := range out.cells {
		out.cells[k] = AsText(l.heading(name))
	}
	out.places = l.places()
	_ = out.csv.Write(out.placed()) // an error comes back from the next Write or Flush
	return out
}

// places returns the column of each logged name: its position, or the first that is
// free. It returns nil if there are no positions.
func (l Layout) places() (places []int) {
	taken, free := slices.Collect(maps.Values(l.Positions)), 0
	for _, name := range l.logged() {
		position := l.Positions[name]
		for position == 0 {
			free++
			if !slices.Contains(taken, free) {
				position = free
			}
		}
		places = append(places, position-1)
	}
	if len(taken) == 0 {
		return nil
	}
	return places
}

// placed returns the cells in their columns.
func (w *Writer) placed() []string {
	if w.places == nil {
		return w.cells
	}
	row := make([]string, slices.Max(w.places)+1)
	for k, c := range w.places {
		row[c] = w.cells[k]
	}
	return row
}

// AsText returns a cell that a spreadsheet shows as it is, and does not run as a formula.
func AsText(cell string) string {
	if isFormula(cell) {
		return "'" + cell
	}
	return cell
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
	return w.csv.Write(w.placed())
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}
