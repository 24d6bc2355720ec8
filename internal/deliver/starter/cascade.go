package starter

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// sameSignal is the correlation from which the changes of two signals are those of one, in other units. Rounding and a row's
// delay take a little off, while the controls of loops that only share a load stay far below it.
const sameSignal = 0.95

// Feeds reports whether a control is another loop's setpoint, from their values at the same times. Only the times at which the
// setpoint changes count, as it may be local for a while. One that seldom changes is an operator's.
func Feeds(control, setpoint []float64) bool {
	var moves, changes []float64
	for k := 1; k < len(setpoint); k++ {
		if change := setpoint[k] - setpoint[k-1]; change != 0 {
			moves, changes = append(moves, control[k]-control[k-1]), append(changes, change)
		}
	}
	if len(changes) < fewestRows {
		return false
	}
	// A step of an operator's, or a switch of mode, must not outweigh the rest.
	for _, values := range [][]float64{moves, changes} {
		var usual float64
		for _, v := range values {
			usual += math.Abs(v) / float64(len(values))
		}
		for k, v := range values {
			values[k] = max(-2*usual, min(v, 2*usual))
		}
	}
	return math.Abs(stat.Correlation(moves, changes, nil)) > sameSignal
}
