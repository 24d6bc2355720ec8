package lagged

import "iter"

// Stays yields each series of rows over which a signal keeps one value, from its first row up to the next change.
func Stays(signal []float64) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from, to := 0, 1; to <= len(signal); to++ {
			if to < len(signal) && signal[to] == signal[from] {
				continue
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}
