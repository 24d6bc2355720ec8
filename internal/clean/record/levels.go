package record

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// lastingRows is how long the inputs must hold still to count as a level.
	// The effect of anything shorter cannot be told from an error of timing.
	lastingRows = 10
	// mostLevels bounds the values that InputValues returns.
	mostLevels = 1024
)

// InputValues returns the inputs' deviations at the points where the log shows
// their effect. For a test in steps, those are the levels that last, without the
// sensor noise if each input steps once. Otherwise they are rows from all over it.
func (l *Log) InputValues() [][]float64 {
	levels := l.levels(func(s Segment, i int) []float64 { return s.Signals(i)[l.States:] })
	if levels == nil {
		if steps := l.steps(); steps != nil {
			clean := make([]float64, len(steps))
			levels = l.levels(func(s Segment, i int) []float64 {
				for j, step := range steps {
					clean[j] = step.after
					if s.First+i < step.row {
						clean[j] = step.before
					}
				}
				return clean
			})
		}
	}
	if levels != nil {
		return levels
	}
	points := l.Points(mostLevels)
	for i := range points {
		points[i] = points[i][l.States:]
	}
	return points
}

// levels returns the deviations of the inputs' values that last. It returns nil
// if they are too many, or leave out over a quarter of the log.
func (l *Log) levels(inputs func(s Segment, i int) []float64) (levels [][]float64) {
	var level []float64
	lasting, held, brief := max(2, min(lastingRows, l.Rows/Folds)), 0, 0
	for _, s := range l.Segments {
		for i := range s.Len() {
			if now := inputs(s, i); !slices.Equal(now, level) {
				level, held = append(level[:0], now...), 0
			}
			held++
			if held < lasting {
				brief++
			} else if held == lasting {
				brief -= lasting - 1
				levels = append(levels, floats.SubTo(make([]float64, len(level)), level, l.Origin[l.States:]))
			}
			if len(levels) > mostLevels || 4*brief > l.Rows {
				return nil
			}
		}
	}
	return levels
}
