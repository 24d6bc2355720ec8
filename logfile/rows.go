package logfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// probeRows is the number of rows from which a log is judged to be sparse.
const probeRows = 256

var errLargeTable = fmt.Errorf(
	"the columns hold more than the limit of %d values for a MAT-file or a log with signals on separate rows; "+
		"export it as a CSV with full rows, or split it",
	MaxTableValues,
)

// row is a parsed row and its line.
type row struct {
	values []float64
	line   int
}

// rowSource yields complete rows. It passes on those of an ordinary log, and
// merges those of a sparse one, which has each signal on rows of its own.
type rowSource struct {
	*reader
	// queue holds the rows read ahead, and err is what came after them.
	queue []row
	err   error
	// merged is set for a sparse log.
	merged *merger
}

func newRowSource(r *reader) (*rowSource, error) {
	s, blanks := &rowSource{reader: r}, 0
	for len(s.queue) < probeRows {
		values := make([]float64, len(r.layout.names()))
		s.err = r.next(values)
		if s.err != nil {
			break
		}
		s.queue = append(s.queue, row{values, r.line})
		if floats.HasNaN(values) {
			blanks++
		}
	}
	// A blank here and there is damage, which must not be papered over.
	if blanks < 2 || len(r.layout.States) == 0 || 5*blanks < len(s.queue) {
		return s, nil
	}
	m := &merger{series: make([]series, len(r.layout.names())-1), states: len(r.layout.States), linear: r.layout.Linear}
	for values := make([]float64, 1+len(m.series)); ; {
		line, err := s.read(values)
		if err == io.EOF {
			break
		}
		if err != nil {
			return nil, err
		}
		if err := m.add(values, line); err != nil {
			return nil, r.errorAt(line, err)
		}
	}
	for k, series := range m.series {
		if series.times.length == 0 || (k < m.states && series.times.length == 1) {
			return nil, r.errorAt(0, s.blankError(k+1, errors.New("the value is missing from all the rows, or all but one")))
		}
	}
	m.start()
	s.merged = m
	return s, nil
}

// blankError names the column of a row's value k.
func (s *rowSource) blankError(k int, err error) error {
	return s.cellError(k-(len(s.layout.names())-len(s.names)), err)
}

func (s *rowSource) read(values []float64) (line int, err error) {
	if len(s.queue) > 0 {
		first := s.queue[0]
		s.queue = s.queue[1:]
		copy(values, first.values)
		return first.line, nil
	}
	if s.err != nil {
		return 0, s.err
	}
	err = s.reader.next(values)
	return s.line, err
}

// next stores the next row in values and returns its line, or returns io.EOF.
func (s *rowSource) next(values []float64) (line int, err error) {
	if s.merged != nil {
		line, err = s.merged.next(values)
		if err == io.EOF && s.merged.rows == 0 {
			err = s.errorAt(0, errors.New("too little data: the signals are on separate rows, and never overlap in time"))
		}
		return line, err
	}
	line, err = s.read(values)
	if err == nil && floats.HasNaN(values) {
		err = s.errorAt(line, s.blankError(slices.IndexFunc(values, math.IsNaN), errBlank))
	}
	return line, err
}

// notes says what was done to the log beyond reading it row for row.
func (s *rowSource) notes() (notes []string) {
	for _, note := range append(slices.Clone(s.header.notes), s.clock.note) {
		if note != "" {
			notes = append(notes, s.name+": "+note)
		}
	}
	if step := s.layout.SampleTime; step > 0 {
		if _, named := s.layout.Columns["t"]; named || s.layout.Positions["t"] > 0 || slices.ContainsFunc(s.header.cells, isTime) {
			notes = append(
				notes,
				fmt.Sprintf("%s: the rows were taken to be %g s apart, as sample_time says, and the time column was not read", s.name, step),
			)
		}
	}
	if m := s.merged; m != nil {
		inputs := "averaged over each step"
		if m.linear {
			inputs = "interpolated too"
		}
		notes = append(
			notes,
			fmt.Sprintf(
				"%s: the signals are on separate rows, so %d rows were merged into %d at the times of %s; "+
					"other states were interpolated, and inputs %s",
				s.name,
				s.rows,
				m.rows,
				s.layout.States[m.reference],
				inputs,
			),
		)
	}
	return notes
}
