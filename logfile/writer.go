package logfile

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"alphapi/sim"
)

// Writer writes a log as plain CSV, with values that read back exactly.
type Writer struct {
	csv   *csv.Writer
	cells []string
}

// NewWriter returns a Writer that has buffered the header. The columns carry
// the signals' own names, whatever the layout's options say.
func NewWriter(w io.Writer, l Layout) *Writer {
	out := &Writer{csv: csv.NewWriter(w), cells: l.names()}
	for k, name := range out.cells {
		// A spreadsheet would run such a name as a formula.
		if strings.IndexAny(name, "=+-@\t\r") == 0 {
			out.cells[k] = "'" + name
		}
	}
	_ = out.csv.Write(out.cells) // an error comes back from the next Write or Flush
	return out
}

// Write adds a row. Time is rounded to 15 digits.
func (w *Writer) Write(s sim.Sample) error {
	w.cells = append(w.cells[:0], strconv.FormatFloat(s.T, 'g', 15, 64))
	for _, values := range [][]float64{s.X, s.U, s.W} {
		for _, v := range values {
			w.cells = append(w.cells, strconv.FormatFloat(v, 'g', -1, 64))
		}
	}
	return w.csv.Write(w.cells)
}

// Flush writes what is buffered.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}
