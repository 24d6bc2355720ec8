package record

import (
	"math/bits"
)

// jump is a signal's one change of level. The row is −1 if it is constant.
type jump struct {
	row           int
	before, after float64
}

// StepFolds returns a bit for each fold around the steps of a test in which no
// input changes more than once. The other folds say nothing of the inputs'
// effect, so they cannot predict those, however good the model. For any other
// log it returns zero.
func (l *Log) StepFolds() (folds uint) {
	steps := l.steps()
	for _, s := range steps {
		if s.row >= 0 {
			folds |= 1<<l.Fold(max(0, s.row-l.Stretch/2)) | 1<<l.Fold(s.row+l.Stretch/2)
		}
	}
	if steps == nil || bits.OnesCount(folds) > Folds/3 {
		return 0
	}
	// With steady inputs, the step came as the log began.
	return max(folds, 1)
}

// steps returns each input's step, or nil if some input does more than that.
func (l *Log) steps() (steps []jump) {
	for k := l.States; k < l.Width-1; k++ {
		s, ok := l.stepOf(k)
		if !ok {
			return nil
		}
		steps = append(steps, s)
	}
	return steps
}

// stepOf returns the step that best describes signal k. It reports false if
// that leaves over 5% of its variance.
func (l *Log) stepOf(k int) (best jump, ok bool) {
	if l.Deviation[k] == 0 {
		return jump{-1, l.Mean[k], l.Mean[k]}, true
	}
	var values []float64
	var rows []int
	l.Each(30_000, func(s Segment, i int) {
		values, rows = append(values, s.Signals(i)[k]-l.Mean[k]), append(rows, s.First+i)
	})
	var sum, most float64
	for i, v := range values[:len(values)-1] {
		sum += v
		before, after := sum/float64(i+1), -sum/float64(len(values)-i-1)
		if explained := -(before / l.Deviation[k]) * (after / l.Deviation[k]); explained > most {
			most, best = explained, jump{rows[i+1], l.Mean[k] + before, l.Mean[k] + after}
		}
	}
	return best, most > 0.95
}
