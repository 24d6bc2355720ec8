package lagged

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestStaysGiveTheSignalBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		signal := rapid.SliceOf(rapid.SampledFrom([]float64{0, 1, 2})).Draw(t, "signal")
		var levels, rebuilt []float64
		for from, to := range Stays(signal) {
			levels, rebuilt = append(levels, signal[from]), append(rebuilt, slices.Repeat(signal[from:from+1], to-from)...)
		}
		if !slices.Equal(rebuilt, signal) || !slices.Equal(levels, slices.Compact(signal)) {
			t.Errorf("the levels %v give %v", levels, rebuilt)
		}
	})
}
