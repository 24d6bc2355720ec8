package logfile

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
)

// merger puts the signals of a sparse log on the times of its slowest state.
type merger struct {
	series []series
	states int
	// linear is set for inputs that are not held, and held if signals may be stored on change.
	linear, held bool
	// grid, if it is not zero, is the step at which a state that is stored on change is repeated.
	grid float64

	// reversed is set if some signal has its newest sample first.
	reversed bool
	// origin is subtracted from the times, and end is the last of them.
	origin, end float64
	// at is the reference's sample, and part counts the rows that have been made from it.
	values, reference, at, part, rows int
}

func (m *merger) add(values []float64, line int) error {
	for k, v := range values[1:] {
		s := &m.series[k]
		last := s.times.length - 1
		switch {
		case math.IsNaN(v):
		case last >= 0 && values[0] == s.times.get(last):
			s.values.set(last, v)
		case last > 0 && (values[0] < s.times.get(last)) != (s.times.get(1) < s.times.get(0)):
			return fmt.Errorf("time runs backwards, from %.12g to %.12g; give each run separately", s.times.get(last), values[0])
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

// start chooses the reference. If the times are relative, they will count from the earliest.
func (m *merger) start(relative bool) {
	m.end = math.Inf(-1)
	for k := range m.series {
		s := &m.series[k]
		if s.times.get(s.times.length-1) < s.times.get(0) {
			s.reverse()
			m.reversed = true
		}
		s.measure(m.held)
		if relative {
			m.origin = min(m.origin, s.times.get(0))
		}
		m.end = max(m.end, s.times.get(s.times.length-1))
		if k < m.states && s.spacing > 1.2*m.series[m.reference].spacing {
			m.reference = k
		}
	}
}

// step returns the start and the end of the next row. While the reference is silent, rows
// go on at its usual rate.
func (m *merger) step() (t, end float64) {
	s := &m.series[m.reference]
	spacing, from := cmp.Or(m.grid, s.spacing), s.times.get(m.at)
	to, parts := from, 1.0
	if m.at+1 < s.times.length {
		to = s.times.get(m.at + 1)
	} else if s.onChange {
		to = from + spacing*math.Floor((m.end-from)/spacing+1+1e-6)
	}
	if s.silent(m.at) {
		parts = max(1, math.Round((to-from)/spacing))
	}
	t, end = from+(to-from)*float64(m.part)/parts, from+(to-from)*float64(m.part+1)/parts
	m.part++
	if !(float64(m.part) < parts) {
		m.at, m.part, end = m.at+1, 0, to
	}
	return t, end
}

// next leaves out a time at which some signal is not known, which makes a gap.
func (m *merger) next(values []float64) (line int, err error) {
	for reference := &m.series[m.reference]; m.at < reference.times.length; {
		if m.part > 0 {
			m.values++
		}
		if m.values > MaxTableValues {
			return 0, errLargeTable
		}
		line = int(reference.lines.get(m.at))
		t, end := m.step()
		known := true
		for k := 0; k < len(m.series) && known; k++ {
			if k < m.states || m.linear {
				values[1+k], known = m.series[k].interpolate(t)
			} else {
				values[1+k], known = m.series[k].mean(t, end)
			}
			known = known && isFinite(values[1+k])
		}
		if known {
			values[0], m.rows = t-m.origin, m.rows+1
			return line, nil
		}
	}
	return 0, io.EOF
}

// method says how the signals were brought to the reference's times.
func (m *merger) method() string {
	switch {
	case slices.ContainsFunc(m.series, func(s series) bool { return s.onChange }):
		return "a signal that is stored on change was held until its next reading"
	case m.linear:
		return "other states were interpolated, and inputs interpolated too"
	}
	return "other states were interpolated, and inputs averaged over each step"
}
