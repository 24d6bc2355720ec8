package logfile

import (
	"fmt"
	"io"
	"math"
	"slices"
)

const (
	// lostSteps is the step, in usual ones, beyond which samples have been lost. It
	// lets a single one be late or missing.
	lostSteps = 2.5
	// A signal is clocked if it has clockedSteps steps, of which clockedShare are near
	// the usual one. One that is logged on a change has more long steps than that.
	clockedSteps, clockedShare = 10, 0.9
	// spacingSamples bounds the steps from which the usual one is taken.
	spacingSamples = 100_000
)

// series holds the samples of one signal.
type series struct {
	times, values list[float64]
	lines         list[int32]
	// spacing is the median step, and at indexes the last sample used.
	spacing float64
	at      int
	// clocked is set if the samples come at a steady rate, and not only on a change.
	clocked bool
}

// seek moves to the last sample at or before t, and reports whether there is one.
func (s *series) seek(t float64) bool {
	for s.at+1 < s.times.length && s.times.get(s.at+1) <= t {
		s.at++
	}
	return s.times.get(s.at) <= t
}

// interpolate reports false outside the samples, and across lost ones.
func (s *series) interpolate(t float64) (float64, bool) {
	if !s.seek(t) || s.times.get(s.at) == t {
		return s.values.get(s.at), s.times.get(s.at) == t
	}
	if s.at+1 == s.times.length || s.times.get(s.at+1)-s.times.get(s.at) > lostSteps*s.spacing {
		return 0, false
	}
	share := (t - s.times.get(s.at)) / (s.times.get(s.at+1) - s.times.get(s.at))
	return s.values.get(s.at) + share*(s.values.get(s.at+1)-s.values.get(s.at)), true
}

// mean returns the mean of the held signal from t to end. It reports false before the
// first sample, and where a clocked signal's samples have been lost.
func (s *series) mean(t, end float64) (float64, bool) {
	known, mean := s.seek(t), s.values.get(s.at)
	for k := s.at; k < s.times.length && (k == s.at || s.times.get(k) < end); k++ {
		next := end
		if k+1 < s.times.length {
			next = s.times.get(k + 1)
		}
		if s.clocked && next-s.times.get(k) > lostSteps*s.spacing && min(next, end) > s.times.get(k)+s.spacing*(1+1e-6) {
			known = false
		}
		if k > s.at {
			mean += (s.values.get(k) - s.values.get(k-1)) * (end - s.times.get(k)) / (end - t)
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
		last := s.times.length - 1
		switch {
		case math.IsNaN(v):
		case last >= 0 && values[0] < s.times.get(last):
			return fmt.Errorf("time runs backwards, from %.12g to %.12g; give each run separately", s.times.get(last), values[0])
		case last >= 0 && values[0] == s.times.get(last):
			s.values.set(last, v)
		case m.values == MaxTableValues:
			return errLargeTable
		default:
			s.times.add(values[0])
			s.values.add(v)
			s.lines.add(int32(line))
			m.values++
		}
	}
	return nil
}

func (m *merger) start() {
	for k := range m.series {
		s := &m.series[k]
		var steps []float64
		for i := 1; i < s.times.length; i += 1 + s.times.length/spacingSamples {
			steps = append(steps, s.times.get(i)-s.times.get(i-1))
		}
		if steps != nil {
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
	for ; m.at < reference.times.length; m.at++ {
		t, known := reference.times.get(m.at), true
		values[0] = t
		for k := 0; k < len(m.series) && known; k++ {
			if k < m.states || m.linear {
				values[1+k], known = m.series[k].interpolate(t)
			} else {
				values[1+k], known = m.series[k].mean(t, reference.times.get(min(m.at+1, reference.times.length-1)))
			}
		}
		if known {
			m.at, m.rows = m.at+1, m.rows+1
			return int(reference.lines.get(m.at - 1)), nil
		}
	}
	return 0, io.EOF
}
