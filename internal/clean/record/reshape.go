package record

import (
	"math"
	"slices"
)

// Narrowed returns the log with only its first so many signals.
func (l *Log) Narrowed(signals int) *Log {
	if signals == l.Width-1 {
		return l
	}
	return l.rebuilt(1+signals, func(_ int, s Segment) []float64 {
		data := make([]float64, 0, s.Len()*(1+signals))
		for row := range slices.Chunk(s.Data, l.Width) {
			data = append(data, row[:1+signals]...)
		}
		return data
	})
}

// Resumed reports whether segment k follows the one before in time, as after a gap.
func (l *Log) Resumed(k int) bool {
	return k > 0 && l.Segments[k].Time(0) > l.Segments[k-1].Time(l.Segments[k-1].Len()-1)
}

// Preceded returns the log with two more rows before each run. They have the values of its first row,
// except for the first inputs, which have those given unless they are NaN.
func (l *Log) Preceded(inputs []float64) *Log {
	return l.rebuilt(l.Width, func(k int, s Segment) (data []float64) {
		for back := 2.0; back > 0 && !l.Resumed(k); back-- {
			row := slices.Clone(s.Data[:l.Width])
			row[0] -= back * l.Step
			for j, v := range inputs {
				if !math.IsNaN(v) {
					row[1+l.States+j] = v
				}
			}
			data = append(data, row...)
		}
		return append(data, s.Data...)
	})
}

// Slewed returns the log with its first inputs as actuators follow them, each at up to a rate a second. Each is its mean up to the next row.
func (l *Log) Slewed(rates []float64) *Log {
	if math.IsInf(slices.Min(rates), 1) {
		return l
	}
	return l.rebuilt(l.Width, func(_ int, s Segment) []float64 {
		s.Data = slices.Clone(s.Data)
		for j, rate := range rates {
			at := s.Signals(0)[l.States+j]
			for i := 0; i+1 < s.Len() && !math.IsInf(rate, 1); i++ {
				command, reach := &s.Signals(i)[l.States+j], rate*(s.Time(i+1)-s.Time(i))
				move := max(-reach, min(*command-at, reach))
				*command, at = at+move*(1-math.Abs(move)/reach/2), at+move
			}
		}
		return s.Data
	})
}

// rebuilt returns the log with other data in each segment.
func (l *Log) rebuilt(width int, data func(k int, s Segment) []float64) *Log {
	out := *l
	out.Width, out.Segments, out.Rows, out.Origin = width, nil, 0, l.Origin[:min(len(l.Origin), width-1)]
	for k, s := range l.Segments {
		out.Segments = append(out.Segments, Segment{Data: data(k, s), Width: width, First: out.Rows})
		out.Rows += out.Segments[k].Len()
	}
	out.Measure()
	return &out
}
