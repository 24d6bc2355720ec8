package dataset

import (
	"fmt"
	"slices"

	"alphapi/internal/clean/record"
	"alphapi/internal/kernel/phrase"
)

// mend returns l with its states mended, and a note on each change. Names labels
// the states. An unwrapped angle is put on the turn nearest to its entry in
// steady, if it has one. The rows of l are left as they are.
func mend(l *record.Log, names []string, steady map[string]float64) (*record.Log, []string) {
	m := &mender{Log: *l}
	var notes []string
	for k, name := range names[:l.States] {
		near, given := steady[name]
		if turn, wraps := m.unwrap(k, near, given); wraps > 0 {
			notes = append(notes, fmt.Sprintf("%s wraps round by %.6g, %s, and was unwrapped; "+
				"give the controller the unwrapped angle too", name, turn, phrase.Count(wraps, "time")))
		}
		if count, first := m.despike(k); count > 0 {
			notes = append(
				notes,
				fmt.Sprintf("%s has %s far from its neighbours, as a spike or a dropped reading is, the first at t = %.6g s; "+
					"each was set aside and filled in from its neighbours", name, phrase.Count(count, "isolated reading"), first),
			)
		}
	}
	if notes == nil {
		return l, nil
	}
	m.Measure()
	return &m.Log, notes
}

// mender is a log whose segments are copied before they are changed.
type mender struct {
	record.Log
	copied []bool
}

// edit returns segment s for writing.
func (m *mender) edit(s int) record.Segment {
	if m.copied == nil {
		m.Segments, m.copied = slices.Clone(m.Segments), make([]bool, len(m.Segments))
	}
	if !m.copied[s] {
		m.Segments[s].Data, m.copied[s] = slices.Clone(m.Segments[s].Data), true
	}
	return m.Segments[s]
}

// pulsed reports whether an input has an isolated pulse just before row i. A fast
// plant follows such a pulse.
func (m *mender) pulsed(s record.Segment, i int) bool {
	for k := m.States; k < m.Width-1; k++ {
		for j := max(1, i-longestSpike); j < i; j++ {
			if s.Signals(j)[k] != s.Signals(j - 1)[k] && spikeAt(s, k, j) > 0 {
				return true
			}
		}
	}
	return false
}
