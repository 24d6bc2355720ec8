package logfile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// probeRows is the number of rows from which a log's unit of time, its direction and
// its sparseness are judged.
const probeRows = 256

var errLargeTable = fmt.Errorf(
	"the columns hold more than the limit of %d values for a MAT-file, or for a log with signals on separate rows "+
		"or the newest row first; export it as a CSV with full rows in order of time, or split it",
	MaxTableValues,
)

// row is a parsed row and its line.
type row struct {
	values []float64
	line   int
}

// rowSource is the stage that turns any layout's readings into whole rows, in seconds and in
// order of time. It passes on those of an ordinary log, turns round one that has the newest
// first, and merges those of a sparse one. A row with a missing reading is left out.
type rowSource struct {
	*reader
	// queue holds the rows read ahead, and err is what came after them.
	queue   []row
	err     error
	watches []faultWatch
	// One of these may be set.
	merged   *merger
	reversed *stack
}

func newRowSource(r *reader) (*rowSource, error) {
	s := &rowSource{reader: r}
	s.readAhead(probeRows)
	var times []float64
	var blanks int
	for _, row := range s.queue {
		times, blanks = append(times, row.values[0]), blanks+count(floats.HasNaN(row.values))
	}
	if r.clock != nil && times != nil {
		if err := r.clock.Settle(times); err != nil {
			return nil, r.errorAt(s.queue[0].line, r.cellError(0, err))
		}
	}
	for k := range r.layout.States {
		s.watches = append(s.watches, newFaultWatch(s.ahead(1+k, probeRows)))
	}
	switch {
	// A blank here and there is a missing reading.
	case blanks >= 2 && len(r.layout.States) > 0 && 5*blanks >= len(times):
		return s, s.merge()
	case len(times) > 2 && times[0] > times[len(times)-1] && slices.IsSortedFunc(times, descending):
		return s, s.reverse()
	}
	return s, nil
}

func descending(a, b float64) int { return count(a < b) - count(a > b) }

func (s *rowSource) readAhead(rows int) {
	for len(s.queue) < rows && s.err == nil {
		values := make([]float64, len(s.layout.names()))
		s.err = s.reader.next(values)
		if s.err == nil {
			s.queue = append(s.queue, row{values, s.line})
		}
	}
}

// ahead returns up to so many of the next readings in place k of a row.
func (s *rowSource) ahead(k, most int) (readings []float64) {
	for i := 0; len(readings) < most && i < probeRows; i++ {
		s.readAhead(i + 1)
		if i < len(s.queue) && isFinite(s.queue[i].values[k]) {
			readings = append(readings, s.queue[i].values[k])
		}
	}
	return readings
}

func isFinite(v float64) bool { return v-v == 0 }

// read returns the next row as logged, in seconds, with a sensor's fault values marked
// as missing. It reports whether the row has every reading.
func (s *rowSource) read(values []float64, sparse bool) (line int, whole bool, err error) {
	if len(s.queue) > 0 {
		copy(values, s.queue[0].values)
		line, s.queue = s.queue[0].line, s.queue[1:]
	} else if s.err == nil {
		s.err = s.reader.next(values)
		line, err = s.line, s.err
	} else {
		err = s.err
	}
	if err != nil {
		return 0, false, s.end(err)
	}
	if s.clock != nil {
		values[0] = s.clock.Seconds(values[0])
	}
	whole = true
	for k := 1; k < len(values); k++ {
		v := values[k]
		fault := k <= len(s.watches) && isFinite(v) && s.watches[k-1].isFault(v, func() bool { return s.isFrozen(k, v) })
		if !fault && (isFinite(v) || (sparse && math.IsNaN(v))) {
			continue
		}
		if whole {
			s.missing.add(line, func() error { return s.missingError(k, v) })
		}
		values[k], whole = math.Inf(1), false
	}
	return line, whole, nil
}

// end returns the error that ends the log, which is io.EOF if it is sound.
func (s *rowSource) end(err error) error {
	if err != io.EOF {
		return err
	}
	if err := s.checkSkipped(); err != nil {
		return err
	}
	if s.clock == nil {
		return io.EOF
	}
	if _, err := s.clock.Finish(); err != nil {
		return s.errorAt(0, err)
	}
	return io.EOF
}

func (s *rowSource) isFrozen(k int, v float64) bool {
	next := s.ahead(k, frozenRows-1)
	return len(next) == frozenRows-1 && slices.Min(next) == v && slices.Max(next) == v
}

// missingError describes the missing reading in place k of a row.
func (s *rowSource) missingError(k int, v float64) error {
	if isFinite(v) {
		return s.blankError(k, fmt.Errorf("%g is a sensor's fault value", v))
	}
	if math.IsInf(v, 0) {
		return s.blankError(k, s.word)
	}
	return s.blankError(k, errBlank)
}

// blankError names the column of a row's value k.
func (s *rowSource) blankError(k int, err error) error {
	return s.cellError(k-count(s.clock == nil), err)
}

func (s *rowSource) merge() error {
	m := &merger{series: make([]series, len(s.layout.names())-1), states: len(s.layout.States), linear: s.layout.Linear}
	m.held, m.grid = s.header.held, s.grid
	for values := make([]float64, 1+len(m.series)); ; {
		line, _, err := s.read(values, true)
		if err == io.EOF {
			break
		}
		if err != nil {
			return err
		}
		if err := m.add(values, line); err != nil {
			return s.errorAt(line, err)
		}
	}
	for k, series := range m.series {
		if series.times.length == 0 || (k < m.states && series.times.length == 1) {
			return s.errorAt(0, s.blankError(k+1, errors.New("the value is missing from all the rows, or all but one")))
		}
	}
	m.start(s.clock != nil && s.clock.Relative())
	s.merged = m
	return nil
}

func (s *rowSource) reverse() error {
	rows := &stack{}
	for values := make([]float64, len(s.layout.names())); ; {
		line, err := s.next(values)
		switch {
		case err == io.EOF:
			s.reversed, rows.relative = rows, s.clock.Relative()
			return nil
		case err != nil:
			return err
		case rows.values.length+len(values) > MaxTableValues:
			return s.errorAt(line, errLargeTable)
		}
		rows.push(values, line)
	}
}

// next stores the next row in values and returns its line, or returns io.EOF.
func (s *rowSource) next(values []float64) (line int, err error) {
	if s.reversed != nil {
		return s.reversed.pop(values)
	}
	if s.merged != nil {
		line, err = s.merged.next(values)
		if err == io.EOF && s.merged.rows == 0 {
			err = errors.New("too little data: the signals are on separate rows, and never overlap in time")
		}
		if err != nil && err != io.EOF {
			err = s.errorAt(0, err)
		}
		return line, err
	}
	for whole := false; !whole && err == nil; {
		line, whole, err = s.read(values, false)
	}
	return line, err
}

// stack holds the rows of a log that has the newest first.
type stack struct {
	values list[float64]
	lines  list[int32]
	// relative is set if the times are to count from the first row popped, which is at start.
	relative bool
	start    float64
}

func (s *stack) push(values []float64, line int) {
	for _, v := range values {
		s.values.add(v)
	}
	s.lines.add(int32(line))
	s.start = values[0]
}

func (s *stack) pop(values []float64) (line int, err error) {
	if s.lines.length == 0 {
		return 0, io.EOF
	}
	s.lines.length--
	for k := range values {
		values[k] = s.values.get(s.lines.length*len(values) + k)
	}
	if s.relative {
		values[0] -= s.start
	}
	return int(s.lines.get(s.lines.length)), nil
}
