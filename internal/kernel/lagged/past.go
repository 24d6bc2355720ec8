package lagged

import "alphapi/internal/kernel/linalg"

// A Memory has the latest recentChanges, and then how far the signal is from its mean over firstMemory rows, memoryRatio times as
// many, and so on for as long as the signal has memoriesEach of those, up to longestMemory.
const recentChanges, firstMemory, memoryRatio, memoriesEach, longestMemory = 4, 3, 3, 12, 100

// Memory sums up what came before a row of a signal, in a few Values that reach far back and are free of its level.
type Memory struct {
	Values []float64
	// kept has the share of each long memory that outlasts a row.
	kept []float64
}

// NewMemory returns an empty one, for a signal of so many rows.
func NewMemory(length int) *Memory {
	m := &Memory{}
	for rows := firstMemory; rows*memoriesEach < length && rows <= longestMemory; rows *= memoryRatio {
		m.kept = append(m.kept, float64(rows)/float64(1+rows))
	}
	m.Values = make([]float64, recentChanges+len(m.kept))
	return m
}

// Add moves on by a row, in which the signal changed by so much.
func (m *Memory) Add(change float64) {
	v := m.Values
	v[0], v[1], v[2], v[3] = change, v[0], v[1], v[2]
	for n, kept := range m.kept {
		// The last term keeps a fading memory from the subnormal numbers, which are slow.
		v[recentChanges+n] = kept*v[recentChanges+n] + change + 1e-100
	}
}

// Past returns a signal's changes, and the Memory before each. Starts has the first row of each of its runs, and then its length.
func Past(signal []float64, starts []int) (changes []float64, past linalg.Columns) {
	all := linalg.NewColumns(len(signal), 1+len(NewMemory(len(signal)).Values))
	PastTo(all[0], all[1:], signal, starts)
	return all[0], all[1:]
}

// PastTo is Past, into what that returned for another signal of the same length.
func PastTo(changes []float64, past linalg.Columns, signal []float64, starts []int) {
	m := NewMemory(len(signal))
	for w, from := range starts[:len(starts)-1] {
		clear(m.Values)
		changes[from] = 0
		past.SetRow(from, m.Values)
		for k := from + 1; k < starts[w+1]; k++ {
			for c, v := range m.Values {
				past[c][k] = v
			}
			changes[k] = signal[k] - signal[k-1]
			m.Add(changes[k])
		}
	}
}
