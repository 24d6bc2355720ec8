package record

import (
	"math/bits"
)

// StepFolds returns a bit for each fold around the steps of a test in which no
// input changes more than once. The other folds say nothing of the inputs'
// effect, so they cannot predict those, however good the model. For any other
// log it returns zero.
func (l *Log) StepFolds() (folds uint) {
	for k := l.States; k < l.Width-1; k++ {
		row, ok := l.step(k)
		if !ok {
			return 0
		}
		if row >= 0 {
			folds |= 1<<l.Fold(max(0, row-l.Stretch/2)) | 1<<l.Fold(row+l.Stretch/2)
		}
	}
	if bits.OnesCount(folds) > Folds/3 {
		return 0
	}
	// With steady inputs, the step came as the log began.
	return max(folds, 1)
}

// step returns the row at which signal k changes its level, or −1 if it is
// constant. It reports false if one change leaves over 5% of its variance.
func (l *Log) step(k int) (row int, ok bool) {
	var values []float64
	var rows []int
	l.each(30_000, func(s Segment, i int) {
		values, rows = append(values, s.Signals(i)[k]-l.Mean[k]), append(rows, s.First+i)
	})
	if l.Deviation[k] == 0 {
		return -1, true
	}
	var sum, most float64
	for i, v := range values[:len(values)-1] {
		sum += v / l.Deviation[k]
		if explained := sum * sum / float64(i+1) / float64(len(values)-i-1); explained > most {
			most, row = explained, rows[i+1]
		}
	}
	return row, most > 0.95
}
