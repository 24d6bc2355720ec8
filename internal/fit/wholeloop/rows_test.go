package wholeloop

import (
	"math"
	"slices"
	"testing"

	"alphapi/internal/kernel/lagged"
)

func TestALongRunDoesNotCrowdOutAShortOne(t *testing.T) {
	// The reading follows a setpoint that is always on the move.
	run := func(rows int, level float64) [][]float64 {
		signals := make([][]float64, 3)
		for k := range rows {
			for c, late := range []float64{3, 1, 0} {
				signals[c] = append(signals[c], level+math.Sin((float64(k)-late)/20))
			}
		}
		return signals
	}
	r := newRows(Log{Runs: lagged.Data{run(5*mostRows, 0), run(500, 10)}, Step: 1})
	if highest := slices.Max(r.y) * r.spans[0]; highest < 10 || len(r.y) > mostRows {
		t.Errorf("it takes %d rows, with readings up to %g", len(r.y), highest)
	}
}
