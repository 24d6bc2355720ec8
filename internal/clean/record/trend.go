package record

import (
	"math"
	"slices"
)

// WithTrend returns a copy of the log with further inputs: the powers, up to a
// degree, of the row's place in the log, from −1 to 1.
func (l *Log) WithTrend(degree int) *Log {
	wider, last := *l, l.Segments[len(l.Segments)-1]
	wider.Width, wider.Segments = l.Width+degree, nil
	wider.Origin = append(slices.Clone(l.Origin), make([]float64, degree)...)
	wider.Mean = append(slices.Clone(l.Mean), make([]float64, degree)...)
	wider.Deviation = append(slices.Clone(l.Deviation), slices.Repeat([]float64{1}, degree)...)
	for _, s := range l.Segments {
		out := Segment{Width: wider.Width, First: s.First}
		for i := range s.Len() {
			out.Data = append(out.Data, s.Data[i*s.Width:][:s.Width]...)
			place := 2*float64(s.First+i)/float64(last.First+last.Len()) - 1
			for power := range degree {
				out.Data = append(out.Data, math.Pow(place, float64(power+1)))
			}
		}
		wider.Segments = append(wider.Segments, out)
	}
	return &wider
}
