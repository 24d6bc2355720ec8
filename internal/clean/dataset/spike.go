package dataset

import (
	"math"
	"slices"

	"alphapi/internal/clean/record"
)

const (
	// longestSpike is the most consecutive readings that count as isolated.
	longestSpike = 5
	// neighbours is the number of changes on each side that a jump is judged by.
	neighbours = 8
	// standsOut is how many times the largest of those a jump must be. A smaller
	// spike does little harm.
	standsOut = 4
	// beyondTypical is how many times the typical change it must be too. For Gaussian
	// noise that is nearly eight standard deviations, which chance never gives.
	beyondTypical = 8
	// typicalRows is the number of rows from which the typical change is taken.
	typicalRows = 2000
)

// typicalChange returns the median change in state k from row to row, among those
// that are not zero. For a quantised signal it is at least one count.
func (m *mender) typicalChange(k int) float64 {
	var changes []float64
	m.Each(typicalRows, func(s record.Segment, i int) {
		if change := math.Abs(s.Signals(i)[k] - s.Signals(max(i-1, 0))[k]); change > 0 {
			changes = append(changes, change)
		}
	})
	if changes == nil {
		return math.Inf(1)
	}
	slices.Sort(changes)
	return changes[len(changes)/2]
}

// despike replaces state k's isolated readings by a line between their
// neighbours. It returns their number, and the time of the first.
func (m *mender) despike(k int) (count int, first float64) {
	least := beyondTypical * m.typicalChange(k)
	note := func(time float64, readings int) {
		if count == 0 {
			first = time
		}
		count += readings
	}
	for index := range m.Segments {
		s := m.Segments[index]
		if s.Len() >= 4*neighbours && wildStart(s, k, least) {
			s = m.edit(index)
			s.Signals(0)[k] = s.Signals(1)[k]
			note(s.Time(0), 1)
		}
		for i, at, rows := 1, 1+k, s.Len(); i < rows; i, at = i+1, at+s.Width {
			if math.Abs(s.Data[at+s.Width]-s.Data[at]) <= least {
				continue
			}
			length := spikeAt(s, k, i)
			if length == 0 || m.pulsed(s, i) {
				continue
			}
			s = m.edit(index)
			before, after := s.Signals(i - 1)[k], s.Signals(min(i+length, rows-1))[k]
			if i+length == rows {
				after = before
			}
			for j := range length {
				s.Signals(i + j)[k] = before + (after-before)*float64(j+1)/float64(length+1)
			}
			note(s.Time(i), length)
		}
	}
	return count, first
}

// spikeAt returns the length of the spike that starts at row i, or zero. A spike
// jumps away, and then back to where the signal was heading, or ends the segment.
func spikeAt(s record.Segment, k, i int) int {
	value := func(row int) float64 { return s.Signals(row)[k] }
	// The median of three rows keeps another spike nearby from hiding this one.
	median := func(row int) float64 {
		a, b, c := value(row-1), value(row), value(row+1)
		return max(min(a, b), min(max(a, b), c))
	}
	usual := func(from, to int) (largest float64) {
		for j := max(from, 2); j < min(to, s.Len()-1); j++ {
			largest = max(largest, math.Abs(median(j)-median(j-1)))
		}
		return largest
	}
	jump, before := math.Abs(value(i)-value(i-1)), usual(i-neighbours, i-1)
	if jump <= standsOut*before || s.Len() < 4*neighbours {
		return 0
	}
	if i == s.Len()-1 {
		return 1
	}
	for end := i + 1; end <= i+longestSpike && end < s.Len(); end++ {
		back, apart := math.Abs(value(end)-value(end-1)), math.Abs(value(end)-value(i-1))
		nearby := max(before, usual(end+2, end+2+neighbours), apart/float64(end-i+1))
		if min(jump, back) > standsOut*nearby && 2*apart < min(jump, back) {
			return end - i
		}
	}
	return 0
}

// wildStart reports whether a segment's first reading is further than least from
// the second, and far from the course of those that follow.
func wildStart(s record.Segment, k int, least float64) bool {
	for i := 2; i < neighbours; i++ {
		least = max(least, beyondTypical*math.Abs(s.Signals(i)[k]-s.Signals(i - 1)[k]))
	}
	return math.Abs(s.Signals(1)[k]-s.Signals(0)[k]) > least
}
