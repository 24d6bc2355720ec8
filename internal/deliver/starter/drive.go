package starter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/linalg"
	"alphapi/logfile"
)

// fewestRows is the fewest from which one signal is said to drive or follow another.
const fewestRows = 20

// together returns two signals' outlines from where both have begun. They are nil if that is too short.
func together(a, b logfile.Signal) (x, y []float64) {
	count := min(len(a.Outline), len(b.Outline))
	from := 0
	for from < count && math.IsNaN(a.Outline[from]+b.Outline[from]) {
		from++
	}
	if count-from < fewestRows {
		return nil, nil
	}
	return a.Outline[from:count], b.Outline[from:count]
}

// drive returns the share of an output's movement that the best single lag of a control explains, beyond a drift. A plant
// lags, so that share is higher from the control to the output than the other way.
func drive(control, output logfile.Signal) (share float64) {
	u, y := together(control, output)
	if u == nil || control.Changes == 0 || output.Changes == 0 {
		return 0
	}
	count := len(u)
	ones, line := drift(count)
	y = slices.Clone(y)
	whole := takeOut(y, ones, line)
	start, rest, lagged := make([]float64, count), make([]float64, count), make([]float64, count)
	for _, rate := range rates(count) {
		lagTo(lagged, u, rate)
		start[0] = 1
		for k := 1; k < count; k++ {
			start[k] = (1 - rate) * start[k-1]
		}
		linalg.Flush(start)
		floats.Scale(1/math.Sqrt(takeOut(start, ones, line)), start)
		copy(rest, y)
		all := floats.Dot(lagged, lagged)
		left, own := takeOut(rest, start), takeOut(lagged, ones, line, start)
		if left > roundingShare*whole && own > roundingShare*all {
			share = max(share, math.Pow(floats.Dot(lagged, rest), 2)/own/left)
		}
	}
	return share
}

// leastLeft is the share of an output's movement that a control is taken to leave at least. Any slow signal may explain a
// smaller wander by chance.
const leastLeft = 0.1

// besides returns the share that a single lag of a signal explains, of what a drift and a control leave of an output. The control
// has all its lags at once, so that the signal gets no credit for a plant that is more than one lag.
func besides(s, control, output logfile.Signal) (share float64) {
	w, _ := together(s, output)
	u, y := together(control, output)
	count := min(len(w), len(u))
	if count == 0 {
		return 0
	}
	w, u, y = w[len(w)-count:], u[len(u)-count:], slices.Clone(y[len(y)-count:])
	ones, line := drift(count)
	basis, whole := [][]float64{ones, line}, takeOut(y, ones, line)
	// beyond returns the direction that a series adds to the basis, or nil.
	beyond := func(x []float64) []float64 {
		if all, left := floats.Dot(x, x), takeOut(x, basis...); left > roundingShare*all {
			return floats.ScaleTo(x, 1/math.Sqrt(left), x)
		}
		return nil
	}
	for _, rate := range rates(count) {
		if own := beyond(lagTo(make([]float64, len(u)), u, rate)); own != nil {
			basis = append(basis, own)
		}
	}
	left := max(takeOut(y, basis...), leastLeft*whole)
	for _, rate := range rates(count) {
		if own := beyond(lagTo(make([]float64, len(w)), w, rate)); own != nil && left > 0 {
			share = max(share, math.Pow(floats.Dot(own, y), 2)/left)
		}
	}
	return share
}

// drift returns an orthonormal basis of the straight lines over so many rows.
func drift(count int) (ones, line []float64) {
	ones, line = slices.Repeat([]float64{1 / math.Sqrt(float64(count))}, count), floats.Span(make([]float64, count), -1, 1)
	floats.Scale(1/linalg.Norm(line), line)
	return ones, line
}

// rates lists the shares of its way that a lag goes in a row, from a quick one to one that is longer than so many rows.
func rates(count int) (all []float64) {
	for rate := 0.5; rate*float64(count) > 0.5; rate /= 2.5 {
		all = append(all, rate)
	}
	return all
}

// lagTo sets lagged to the change in a signal, through a lag with a rate, and returns it.
func lagTo(lagged, u []float64, rate float64) []float64 {
	lagged[0] = 0
	for k := 1; k < len(u); k++ {
		lagged[k] = lagged[k-1] + rate*(u[k-1]-u[0]-lagged[k-1])
	}
	return lagged
}

// roundingShare is that of a sum of squares below which what is left of it is rounding.
const roundingShare = 1e-12

// takeOut removes from a signal its parts along some orthonormal ones, and returns the sum of the squares that are left.
func takeOut(signal []float64, basis ...[]float64) float64 {
	for _, unit := range basis {
		floats.AddScaled(signal, -floats.Dot(signal, unit), unit)
	}
	return floats.Dot(signal, signal)
}

// apart returns the usual distance of a signal from a setpoint, against its own range and the setpoint's.
func apart(s, setpoint logfile.Signal) float64 {
	return linalg.Ratio(distance(s, setpoint), max(s.High-s.Low, setpoint.High-setpoint.Low))
}

// distance returns the usual one of a signal from a setpoint.
func distance(s, setpoint logfile.Signal) float64 {
	y, r := together(s, setpoint)
	if y == nil {
		return math.Abs(s.Mean - setpoint.Mean)
	}
	return history.Quantile(0.5, 0, len(y), func(k int) float64 { return math.Abs(y[k] - r[k]) })
}

// tracks reports whether a signal stays near a setpoint, and moves with it if that moves often.
func tracks(s, setpoint logfile.Signal) bool {
	y, r := together(s, setpoint)
	return apart(s, setpoint) < trackedShare && (y == nil || setpoint.Changes < fewestRows || stat.Correlation(y, r, nil) > 0.5)
}

// trails reports whether a signal is all but another, and moves towards it, as a servo does after its reference.
func trails(s, reference logfile.Signal) bool {
	y, r := together(s, reference)
	return y != nil && apart(s, reference) <= trackedShare/10 && closing(y, r) > 0.8
}

// closing returns the correlation of a signal's next change with its gap to a reference.
func closing(y, r []float64) float64 {
	last := len(y) - 1
	return stat.Correlation(floats.SubTo(make([]float64, last), r[:last], y[:last]),
		floats.SubTo(make([]float64, last), y[1:], y[:last]), nil)
}

// commands reports whether a signal is the setpoint of another, whatever its name: that follows it with a gain of one, and one
// of the rest acts on the gap between them, as a controller's output does.
func commands(setpoint, s logfile.Signal, rest []logfile.Signal) bool {
	y, r := together(s, setpoint)
	if y == nil || setpoint.Changes == 0 || apart(s, setpoint) > trackedShare/5 || !(closing(y, r) > 0.1) {
		return false
	}
	gap := floats.SubTo(make([]float64, len(y)), r, y)
	return slices.ContainsFunc(rest, func(u logfile.Signal) bool {
		values, _ := together(u, s)
		return len(values) == len(gap) && u.Changes > 0 && math.Abs(stat.Correlation(values, gap, nil)) > 0.3
	})
}

// twoValued reports whether a signal is only ever at its ends, as a flag or a relay is.
func twoValued(s logfile.Signal) bool {
	return !slices.ContainsFunc(s.Outline, func(v float64) bool { return v > s.Low && v < s.High })
}

// noiseless reports whether a signal is made of steps and straight ramps.
func noiseless(s logfile.Signal) bool {
	var turns int
	for k := 2; k < len(s.Outline); k++ {
		if (s.Outline[k]-s.Outline[k-1])*(s.Outline[k-1]-s.Outline[k-2]) < 0 {
			turns++
		}
	}
	held := float64(s.Changes) < steadyShare*float64(s.Length)
	return held || turns == 0 && 3*s.Changes < 2*s.Length
}

// twins reports whether two signals are the same but for their units.
func twins(a, b logfile.Signal) bool {
	x, y := together(a, b)
	return x != nil && math.Abs(stat.Correlation(x, y, nil)) > 0.98
}
