package starter

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"alphapi/logfile"
	"alphapi/multiloop"
)

// Level is one loop of a cascade. Its Setpoint is nil if the log shows it only in manual.
type Level struct {
	Output   logfile.Signal
	Setpoint *logfile.Signal
}

// withInner returns the roles of a loop, with those among some others that it gives their setpoints.
func withInner(outer Tagged, loops []Tagged) Roles {
	r, taken := outer.Roles, []string{outer.Tag}
	for len(r.Inner) < multiloop.MostInner {
		k := slices.IndexFunc(loops, func(l Tagged) bool {
			return !slices.Contains(taken, l.Tag) && l.Setpoint != nil && !copies(*l.Setpoint, l.Output) &&
				Feeds(together(r.Control, *l.Setpoint))
		})
		if k < 0 {
			break
		}
		r.Control, r.Mode, taken = loops[k].Control, nil, append(taken, loops[k].Tag)
		r.Inner = append(r.Inner, Level{loops[k].Output, loops[k].Setpoint})
	}
	return r
}

// copies reports whether a setpoint is its reading throughout, as it is in a block that tracks while in manual.
func copies(setpoint, s logfile.Signal) bool {
	r, y := together(setpoint, s)
	return r != nil && setpoint.Changes > 0 && slices.Equal(r, y)
}

// chainShare is the share of a reading's movement that the next inner one must explain, for the two to be a chain.
const chainShare = 0.5

// findCascade returns the roles of one whose signals have no tags. It takes one control, and two or three readings that each
// have a setpoint and drive each other in a chain. A second sensor with no setpoint is no sign of a second loop.
func findCascade(signals []logfile.Signal) (r Roles, found bool) {
	isSetpoint := func(s logfile.Signal) bool { return setpointName.MatchString(s.Name) && !tagEnd.MatchString(s.Name) }
	rest := slices.DeleteFunc(slices.Clone(signals), func(s logfile.Signal) bool { return isSetpoint(s) || s.Changes == 0 })
	var levels []Level
	for _, setpoint := range signals {
		readings := slices.DeleteFunc(slices.Clone(rest), func(s logfile.Signal) bool { return controlRank(s) > 0 })
		if !isSetpoint(setpoint) || unused(setpoint) || len(readings) == 0 {
			continue
		}
		y := slices.MinFunc(readings, func(a, b logfile.Signal) int {
			return cmp.Compare(distance(a, setpoint), distance(b, setpoint))
		})
		if apart(y, setpoint) > trackedShare {
			continue
		}
		if levels, rest = append(levels, Level{Output: y}), without(rest, y); !copies(setpoint, y) {
			levels[len(levels)-1].Setpoint = &setpoint
		}
	}
	// An outer loop's output may be logged beside the setpoint that it is.
	controls := slices.DeleteFunc(slices.Clone(rest), func(u logfile.Signal) bool {
		return controlRank(u) <= 0 && len(rest) > 1 ||
			slices.ContainsFunc(levels, func(l Level) bool { return l.Setpoint != nil && isCopy(u, *l.Setpoint) })
	})
	if len(levels) < 2 || len(levels) > 1+multiloop.MostInner || len(controls) != 1 {
		return r, false
	}
	slices.SortStableFunc(levels, func(a, b Level) int {
		return cmp.Compare(drive(a.Output, b.Output), drive(b.Output, a.Output))
	})
	for k, l := range levels[1:] {
		if drive(l.Output, levels[k].Output) < chainShare {
			return r, false
		}
	}
	return Roles{Control: controls[0], Output: levels[0].Output, Setpoint: levels[0].Setpoint, Inner: levels[1:],
		Others: without(rest, controls[0])}, true
}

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

// exactCopy is the correlation from which a signal is another but for its rounding. A control that is mostly proportional moves
// with its setpoint too, but not so closely.
const exactCopy = 0.9999

// isCopy reports whether a signal is a setpoint in other units.
func isCopy(s, setpoint logfile.Signal) bool {
	x, r := together(s, setpoint)
	return x != nil && math.Abs(stat.Correlation(x, r, nil)) > exactCopy
}
