package record

import (
	"math"
	"slices"
)

// Delayed returns a copy of the log in which the first so many inputs come a
// number of rows later. For part of a row, an input is the mean of the two
// values that it would take in that row. Rows whose inputs are then unknown are
// left out, and it returns nil if that leaves less than half.
func (l *Log) Delayed(inputs int, rows float64) *Log {
	lost, whole := int(math.Ceil(rows)), int(rows)
	later := *l
	later.Segments, later.Rows, later.Delay = nil, 0, rows*l.Step
	for _, s := range l.Segments {
		if s.Len() < lost+2 {
			continue
		}
		out := s.Slice(lost, s.Len())
		out.Data = slices.Clone(out.Data)
		for i := range out.Len() {
			newer, older := s.Signals(i+lost-whole), s.Signals(i)
			for k := l.States; k < l.States+inputs; k++ {
				out.Signals(i)[k] = newer[k] + (rows-float64(whole))*(older[k]-newer[k])
			}
		}
		later.Segments, later.Rows = append(later.Segments, out), later.Rows+out.Len()
	}
	if 2*later.Rows < l.Rows {
		return nil
	}
	return &later
}
