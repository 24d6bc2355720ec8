package record

import (
	"math"
	"slices"
)

// Source says where a state of a wider log comes from: it is the derivative of
// the given Order, which may be zero, of state From of the narrower one.
type Source struct{ From, Order int }

// WithStates returns a copy of the log with the given states. Derivatives are
// smoothed differences: good enough for a range, a first guess or a nonlinear
// term, but not for the linear part of a model.
func (l *Log) WithStates(sources []Source) *Log {
	n := len(sources)
	wider := *l
	wider.States, wider.Width, wider.Segments = n, 1+n+l.Inputs(), nil
	widen := func(values []float64) []float64 {
		out := slices.Concat(make([]float64, n), values[l.States:])
		for k, source := range sources {
			if source.Order == 0 {
				out[k] = values[source.From]
			}
		}
		return out
	}
	wider.Origin = widen(l.Origin)
	wider.Mean = widen(l.Mean)
	wider.Deviation = widen(l.Deviation)
	for _, s := range l.Segments {
		out := Segment{make([]float64, s.Len()*wider.Width), wider.Width, s.First}
		for i := range s.Len() {
			out.Data[i*out.Width] = s.Time(i)
			copy(out.Signals(i)[n:], s.Signals(i)[l.States:])
			for k, source := range sources {
				out.Signals(i)[k] = s.Signals(i)[source.From]
			}
		}
		wider.Segments = append(wider.Segments, out)
	}
	for k, source := range sources {
		if source.Order == 0 {
			continue
		}
		reach := l.reach(source)
		var squares float64
		for _, s := range wider.Segments {
			for range source.Order {
				differentiate(s, k, reach)
			}
			for i := range s.Len() {
				squares += s.Signals(i)[k] * s.Signals(i)[k]
			}
		}
		wider.Deviation[k] = math.Sqrt(squares / float64(l.Rows))
	}
	return &wider
}

// reach returns the number of rows on each side of a difference that brings
// its noise down to about 3%, within a quarter of the log's memory.
func (l *Log) reach(source Source) int {
	var sum, count float64
	l.Each(5000, func(s Segment, i int) {
		if i+4 < s.Len() {
			at := func(k int) float64 { return s.Signals(i + k)[source.From] }
			fourth := at(0) - 4*at(1) + 6*at(2) - 4*at(3) + at(4)
			sum, count = sum+fourth*fourth/70, count+1
		}
	})
	noise, reach := math.Sqrt(sum/max(count, 1)), 1
	for ; 4*reach < l.Memory; reach += 1 + reach/4 {
		// A derivative is about the deviation over the memory.
		k := float64(reach)
		if noise/math.Sqrt(k)*math.Pow(float64(l.Memory)/k, float64(source.Order)) < 0.03*l.Deviation[source.From] {
			break
		}
	}
	return reach
}

// differentiate replaces a signal by the slope between its means over the rows
// before and the rows after.
func differentiate(s Segment, signal, reach int) {
	n := s.Len()
	values, times := make([]float64, n+1), make([]float64, n+1)
	for i := range n {
		values[i+1] = values[i] + (s.Signals(i)[signal] - s.Signals(0)[signal])
		times[i+1] = times[i] + (s.Time(i) - s.Time(0))
	}
	reach = min(reach, (n-1)/2)
	for i := range n {
		at := max(reach, min(i, n-1-reach))
		across := func(sums []float64) float64 { return sums[at+1+reach] - sums[at+1] - (sums[at] - sums[at-reach]) }
		s.Signals(i)[signal] = 0
		if reach > 0 && across(times) > 0 {
			s.Signals(i)[signal] = across(values) / across(times)
		}
	}
}
