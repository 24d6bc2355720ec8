package logfile

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// lostSteps is the step, in usual ones, beyond which samples have been lost. It
	// lets a single one be late or missing.
	lostSteps = 2.5
	// A signal is clocked if it has clockedSteps steps, of which clockedShare are near
	// the usual one. One that is logged on a change has more long steps than that.
	clockedSteps, clockedShare = 10, 0.9
)

// series holds the samples of one signal.
type series struct {
	times, values []float64
	lines         []int32
	// spacing is the median step, and at indexes the last sample used.
	spacing float64
	at      int
	// clocked is set if the samples come at a steady rate, and not only on a change.
	clocked bool
}

// seek moves to the last sample at or before t, and reports whether there is one.
func (s *series) seek(t float64) bool {
	for s.at+1 < len(s.times) && s.times[s.at+1] <= t {
		s.at++
	}
	return s.times[s.at] <= t
}

// interpolate reports false outside the samples, and across lost ones.
func (s *series) interpolate(t float64) (float64, bool) {
	if !s.seek(t) || s.times[s.at] == t {
		return s.values[s.at], s.times[s.at] == t
	}
	if s.at+1 == len(s.times) || s.times[s.at+1]-s.times[s.at] > lostSteps*s.spacing {
		return 0, false
	}
	share := (t - s.times[s.at]) / (s.times[s.at+1] - s.times[s.at])
	return s.values[s.at] + share*(s.values[s.at+1]-s.values[s.at]), true
}

// mean returns the mean of the held signal from t to end. It reports false before the
// first sample, and where a clocked signal's samples have been lost.
func (s *series) mean(t, end float64) (float64, bool) {
	known, mean := s.seek(t), s.values[s.at]
	for k := s.at; k < len(s.times) && (k == s.at || s.times[k] < end); k++ {
		next := end
		if k+1 < len(s.times) {
			next = s.times[k+1]
		}
		if s.clocked && next-s.times[k] > lostSteps*s.spacing && min(next, end) > s.times[k]+s.spacing*(1+1e-6) {
			known = false
		}
		if k > s.at {
			mean += (s.values[k] - s.values[k-1]) * (end - s.times[k]) / (end - t)
		}
	}
	return mean, known
}

// merger puts the signals of a sparse log on the times of its slowest state.
type merger struct {
	series []series
	states int
	linear bool

	values, reference, at, rows int
}

func (m *merger) add(values []float64, line int) error {
	for k, v := range values[1:] {
		s := &m.series[k]
		last := len(s.times) - 1
		switch {
		case math.IsNaN(v):
		case last >= 0 && values[0] < s.times[last]:
			return fmt.Errorf("time runs backwards, from %.12g to %.12g; give each run separately", s.times[last], values[0])
		case last >= 0 && values[0] == s.times[last]:
			s.values[last] = v
		case m.values == MaxTableValues:
			return errLargeTable
		default:
			s.times, s.values, s.lines = append(s.times, values[0]), append(s.values, v), append(s.lines, int32(line))
			m.values++
		}
	}
	return nil
}

func (m *merger) start() {
	for k := range m.series {
		s := &m.series[k]
		if steps := floats.SubTo(make([]float64, len(s.times)-1), s.times[1:], s.times[:len(s.times)-1]); len(steps) > 0 {
			slices.Sort(steps)
			s.spacing = steps[len(steps)/2]
			s.clocked = len(steps) >= clockedSteps && steps[int(clockedShare*float64(len(steps)-1))] < 1.5*s.spacing
		}
		if k < m.states && s.spacing > 1.2*m.series[m.reference].spacing {
			m.reference = k
		}
	}
}

// next leaves out a time at which some signal is not known, which makes a gap.
func (m *merger) next(values []float64) (line int, err error) {
	reference := m.series[m.reference]
	for ; m.at < len(reference.times); m.at++ {
		t, known := reference.times[m.at], true
		values[0] = t
		for k := 0; k < len(m.series) && known; k++ {
			if k < m.states || m.linear {
				values[1+k], known = m.series[k].interpolate(t)
			} else {
				values[1+k], known = m.series[k].mean(t, reference.times[min(m.at+1, len(reference.times)-1)])
			}
		}
		if known {
			m.at, m.rows = m.at+1, m.rows+1
			return int(reference.lines[m.at-1]), nil
		}
	}
	return 0, io.EOF
}
