package dataset

import (
	"math"
	"slices"

	"alphapi/internal/clean/record"
)

// turns are the sizes of a full turn: in radians, in degrees, and in the counts of
// common encoders.
var turns = []float64{2 * math.Pi, 360, 1024, 2048, 4096, 8192, 16384, 65536}

// wrapTolerance is how far, as a share of a turn, a wrap may be from a whole one.
// It allows for the movement within a row, and stays well short of half a turn.
const wrapTolerance = 0.1

// unwrap removes state k's jumps of a whole turn, and returns their size and
// number. If given is set, it puts the state on the turn nearest to near.
func (m *mender) unwrap(k int, near float64, given bool) (turn float64, wraps int) {
	turn = m.turnOf(k)
	if turn == 0 {
		return 0, 0
	}
	if !given {
		near = m.Segments[0].Signals(0)[k]
	}
	for index := range m.Segments {
		s := m.edit(index)
		var offset, sum float64
		last := s.Signals(0)[k]
		for i := range s.Len() {
			v := s.Signals(i)[k]
			if isWrap(v-last, turn) {
				offset -= math.Copysign(turn, v-last)
				wraps++
			}
			s.Signals(i)[k], last = v+offset, v
			sum += v + offset
		}
		mean := sum / float64(s.Len())
		shift := turn * math.Round((near-mean)/turn)
		for i := range s.Len() {
			s.Signals(i)[k] += shift
		}
		if !given {
			near = s.Signals(s.Len() - 1)[k]
		}
	}
	return turn, wraps
}

func isWrap(change, turn float64) bool { return math.Abs(math.Abs(change)-turn) < wrapTolerance*turn }

// turnOf returns the turn by which state k wraps, or zero. A wrap goes from one
// end of the turn's range to the other, with no change in an input to cause it.
func (m *mender) turnOf(k int) float64 {
	wraps, others := make([]int, len(turns)), make([]int, len(turns))
	for _, s := range m.Segments {
		for i, at, rows := 1, 1+k, s.Len(); i < rows; i, at = i+1, at+s.Width {
			from, to := s.Data[at], s.Data[at+s.Width]
			for t := 0; t < len(turns) && 2*math.Abs(to-from) > turns[t]; t++ {
				turn := turns[t]
				centre := math.Abs(math.Remainder(from+to, turn))
				if isWrap(to-from, turn) && centre < wrapTolerance*turn && math.Abs(from+to) < 1.5*turn && !m.driven(s, i) {
					wraps[t]++
				} else {
					others[t]++
				}
			}
		}
	}
	for t, turn := range turns {
		if wraps[t] > others[t] {
			return turn
		}
	}
	return 0
}

// driven reports whether the inputs changed just before row i, and were steady for
// a while on both sides.
func (m *mender) driven(s record.Segment, i int) bool {
	var just bool
	for j := max(1, i-2*neighbours); j < min(s.Len(), i+neighbours); j++ {
		if slices.Equal(s.Signals(j)[m.States:], s.Signals(j - 1)[m.States:]) {
			continue
		}
		if j < i-2 || j > i {
			return false
		}
		just = true
	}
	return just
}
