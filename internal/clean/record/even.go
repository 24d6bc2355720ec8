package record

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// unevenShare is how far, in mean steps, a step may be from the mean and be taken as
// even. A stamp is often that far off although its sample was on time.
const unevenShare = 0.3

// Even returns the log on a clock that ticks at its mean step, which is l itself if
// it is near enough to that already. States are interpolated, and inputs averaged
// over each step.
func (l *Log) Even() *Log {
	var uneven int
	for _, s := range l.Segments {
		for i := 1; i < s.Len(); i++ {
			if math.Abs(s.Time(i)-s.Time(i-1)-l.Step) > unevenShare*l.Step {
				uneven++
			}
		}
	}
	if 100*uneven <= l.Rows {
		return l
	}
	even := *l
	even.Segments, even.Rows = nil, 0
	for _, s := range l.Segments {
		out := Segment{Width: l.Width, First: even.Rows}
		for i, k := 0, 0.0; s.Time(0)+(k+1)*l.Step <= s.Time(s.Len()-1); k++ {
			from := s.Time(0) + k*l.Step
			for s.Time(i+1) <= from {
				i++
			}
			out.Data = append(append(out.Data, from), l.rowAt(s, i, from)...)
		}
		if out.Len() > 0 {
			even.Segments, even.Rows = append(even.Segments, out), even.Rows+out.Len()
		}
	}
	if even.Rows < 2 {
		return l
	}
	even.Measure()
	return &even
}

// rowAt returns the signals for the step that starts at a time within row i.
func (l *Log) rowAt(s Segment, i int, from float64) []float64 {
	row, share := make([]float64, l.Width-1), (from-s.Time(i))/(s.Time(i+1)-s.Time(i))
	floats.ScaleTo(row, 1-share, s.Signals(i))
	floats.AddScaled(row, share, s.Signals(i+1))
	if l.Ramp {
		return row
	}
	clear(row[l.States:])
	for ; i+1 < s.Len() && s.Time(i) < from+l.Step; i++ {
		floats.AddScaled(row[l.States:], (min(s.Time(i+1), from+l.Step)-max(s.Time(i), from))/l.Step, s.Signals(i)[l.States:])
	}
	return row
}
