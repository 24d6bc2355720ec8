package logfile

import (
	"math"
	"slices"
)

// faultCodes are what common sensors and loggers write in place of a reading: a DS18B20
// that is lost or has just started, an open thermocouple or RTD, and an overrange.
var faultCodes = []float64{
	-127, -196.6, 85, 185, 1023.75, 2047.75, -242.02, 988.79, -273.15,
	-99, -99.9, -999, -999.9, -999.25, -9999, -99999, 999, 999.9, 9999, 99999, 32767, -32768, 3276.7, -3276.8, 9.9e37, -9.9e37,
}

const (
	// faultJump is how many times its largest change so far a signal must jump to a fault value.
	faultJump = 8
	// frozenRows is the number of equal readings that make any value after such a jump a
	// fault value. A shorter run is left to be mended as a spike.
	frozenRows = 6
	// livelyShare is the share of a signal's readings that must differ from the one before,
	// for standing still to be a fault. Otherwise it may simply have no noise.
	livelyShare = 0.25
)

// faultWatch finds a sensor's fault values among one signal's readings.
type faultWatch struct {
	// last is the last sound reading, and largest the largest change to one.
	last, largest     float64
	readings, changes int
	// fault is the value of the run in progress, or NaN.
	fault float64
}

// newFaultWatch starts from a signal's first readings, in case the log opens with a fault.
func newFaultWatch(first []float64) faultWatch {
	w := faultWatch{last: math.NaN(), fault: math.NaN()}
	first = slices.DeleteFunc(first, func(v float64) bool { return slices.Contains(faultCodes, v) })
	var changes []float64
	for k := 1; k < len(first); k++ {
		if change := math.Abs(first[k] - first[k-1]); change > 0 {
			changes = append(changes, change)
		}
	}
	if len(changes) > frozenRows {
		slices.Sort(changes)
		w.last, w.largest = first[0], changes[len(changes)*9/10]
	}
	return w
}

// isFault judges the next reading. Frozen reports whether those that follow it are the same.
func (w *faultWatch) isFault(v float64, frozen func() bool) bool {
	change := math.Abs(v - w.last)
	if v == w.fault {
		return true
	}
	w.fault = math.NaN()
	if change > faultJump*w.largest && w.largest > 0 {
		lively := w.readings > frozenRows && float64(w.changes) > livelyShare*float64(w.readings)
		if slices.Contains(faultCodes, v) || (lively && frozen()) {
			w.fault = v
			return true
		}
		// One spike must not hide the faults that follow it.
		change = 2 * w.largest
	}
	if change > 0 {
		w.changes++
	}
	if change > w.largest {
		w.largest = change
	}
	w.last, w.readings = v, w.readings+1
	return false
}
