package logfile

import (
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

// series holds the samples of one signal. A missing one is infinite.
type series struct {
	times, values list[float64]
	lines         list[int32]
	// spacing is the usual step, and at indexes the last sample used.
	spacing float64
	at      int
	// clocked is set if the samples come at a steady rate, and onChange if they are known
	// to be stored only when the value changes.
	clocked, onChange bool
	// largest is the largest change between neighbouring samples, apart from silences.
	largest float64
}

func (s *series) reverse() {
	s.times.reverse()
	s.values.reverse()
	s.lines.reverse()
}

// measure finds the rate of the samples. With held set, a signal that never has the same
// value twice running at that rate is taken to be stored on change.
func (s *series) measure(held bool) {
	var steps []float64
	stride := 1 + s.times.length/spacingSamples
	for i := 1; i < s.times.length; i += stride {
		steps = append(steps, s.times.get(i)-s.times.get(i-1))
	}
	if steps == nil {
		return
	}
	slices.Sort(steps)
	s.spacing = steps[len(steps)/2]
	s.clocked = len(steps) >= clockedSteps && steps[int(clockedShare*float64(len(steps)-1))] < 1.5*s.spacing
	if !held {
		return
	}
	scan := scanPeriod(steps)
	s.onChange = true
	for i := 1; i < s.times.length; i++ {
		if change := math.Abs(s.values.get(i) - s.values.get(i-1)); s.times.get(i)-s.times.get(i-1) < 1.5*scan && isFinite(change) {
			s.onChange, s.largest = s.onChange && change > 0, max(s.largest, change)
		}
	}
	if s.onChange || !s.clocked {
		s.spacing, s.onChange, s.clocked = scan, true, false
	}
}

// scanPeriod returns the time between a historian's looks at a signal, from the sorted steps
// between the values that it stored. That is the shortest if the others are multiples of it.
func scanPeriod(steps []float64) float64 {
	short := steps[len(steps)/10]
	off := slices.DeleteFunc(slices.Clone(steps),
		func(step float64) bool { return math.Abs(math.Remainder(step/steps[0], 1)) < 0.01 })
	if len(off) == 0 && short < 10*steps[0] {
		return steps[0]
	}
	end, _ := slices.BinarySearch(steps, 1.5*short)
	return steps[end/2]
}

// seek moves to the last sample at or before t, and reports whether there is one.
func (s *series) seek(t float64) bool {
	for s.at+1 < s.times.length && s.times.get(s.at+1) <= t {
		s.at++
	}
	return s.times.get(s.at) <= t
}

// silent reports whether sample k stands for the time up to the next. A long silence that
// ends in a leap was an outage.
func (s *series) silent(k int) bool {
	return s.onChange && (k+1 == s.times.length || s.times.get(k+1)-s.times.get(k) <= lostSteps*s.spacing ||
		!(math.Abs(s.values.get(k+1)-s.values.get(k)) > 2*s.largest) || math.IsInf(s.values.get(k+1), 0))
}

// interpolate reports false outside the samples, and across lost ones. A signal that is
// stored on change is held.
func (s *series) interpolate(t float64) (float64, bool) {
	if !s.seek(t) || s.times.get(s.at) == t || s.silent(s.at) {
		return s.values.get(s.at), s.times.get(s.at) <= t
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
