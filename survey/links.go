package survey

import (
	"slices"

	"alphapi/checkup"
)

// Swing is some loops that oscillate with one period, and so may have one cause.
type Swing struct {
	// Period is in seconds. Tags has the worst loop first.
	Period float64  `json:"period"`
	Tags   []string `json:"tags"`
	// Sources has those whose own valve or tuning is the likely cause of their swing.
	Sources []string `json:"sources"`
}

// samePeriod is the factor within which periods are taken for one. A valve's cycle wanders, so two readings of it over different
// parts of a record differ by a few per cent.
const samePeriod = 1.07

func onePeriod(a, b float64) bool { return max(a, b) <= samePeriod*min(a, b) }

// swings groups some loops that are in order of rank.
func swings(loops []*Loop) []Swing {
	period := func(l *Loop) float64 { return finding(l.Report, checkup.Oscillation).Period }
	left := slices.DeleteFunc(slices.Clone(loops), func(l *Loop) bool { return finding(l.Report, checkup.Oscillation) == nil })
	all := []Swing{}
	for len(left) > 0 {
		s := Swing{Period: period(left[0]), Sources: []string{}}
		left = slices.DeleteFunc(left, func(l *Loop) bool {
			if !onePeriod(period(l), s.Period) {
				return false
			}
			s.Tags = append(s.Tags, l.Tag)
			if cause := finding(l.Report, checkup.Oscillation).Cause; cause == checkup.Valve || cause == checkup.Tuning {
				s.Sources = append(s.Sources, l.Tag)
			}
			return true
		})
		if len(s.Tags) > 1 {
			all = append(all, s)
		}
	}
	return all
}

// Cascade is two loops, of which the Inner's setpoint is the Outer's control.
type Cascade struct {
	Outer string `json:"outer"`
	Inner string `json:"inner"`
}

func cascades(loops []*Loop) []Cascade {
	all := []Cascade{}
	for _, inner := range loops {
		for _, outer := range loops {
			if outer != inner && outer.outline.feeds(inner.outline) {
				all = append(all, Cascade{outer.Tag, inner.Tag})
			}
		}
	}
	return all
}
