package starter

import (
	"fmt"
	"slices"

	"alphapi/logfile"
)

// Chain is two readings, of which the Outer follows the Inner, as the Inner follows the control. One of them is the Output.
// A test in manual cannot show whether the Inner has a loop of its own, so it is only offered as a cascade.
type Chain struct{ Inner, Outer logfile.Signal }

// mainShare is the share of what a control leaves of its output that another signal must explain, to be an input too.
const mainShare = 0.5

// findTwin looks for a signal that is the control in other units, or a reading of it. One that is named as the setpoint of a torque
// or the like is the actuator's, and not the output's.
func (r *Roles) findTwin() {
	isTwin := func(s logfile.Signal) bool { return twins(s, r.Control) && !twins(s, r.Output) }
	if r.Setpoint != nil && controlRank(*r.Setpoint) > 0 && isTwin(*r.Setpoint) {
		r.Others, r.Setpoint = append(r.Others, *r.Setpoint), nil
	}
	k := slices.IndexFunc(r.Others[:min(len(r.Others), mostRanked)], func(s logfile.Signal) bool {
		return controlRank(s) >= 0 && isTwin(s)
	})
	if k < 0 {
		return
	}
	if readingName.MatchString(r.Control.Name) {
		r.Control, r.Others[k] = r.Others[k], r.Control
	}
	r.Twin = new(r.Others[k])
}

// findInput takes another signal that moves the output in a test by hand for a disturbance. It must be stepped, or be named as
// one, since a further reading of the plant explains the output too.
func (r *Roles) findInput() {
	if r.Setpoint != nil || r.Mode != nil || r.Second != nil || r.Disturbance != nil {
		return
	}
	best := mainShare
	for _, s := range r.Others[:min(len(r.Others), mostRanked)] {
		if s.Changes == 0 || flagName.MatchString(s.Name) || setpointName.MatchString(s.Name) || twins(s, r.Control) ||
			!noiseless(s) && !loadName.MatchString(s.Name) {
			continue
		}
		if share := besides(s, r.Control, r.Output); share > best {
			r.Disturbance, best = &s, share
		}
	}
	if r.Disturbance == nil {
		return
	}
	r.Others = without(r.Others, *r.Disturbance)
	if controlRank(*r.Disturbance) > controlRank(r.Control) {
		r.Control, *r.Disturbance = *r.Disturbance, r.Control
	}
	r.MaySwap = controlRank(r.Control) < 2 && !loadName.MatchString(r.Disturbance.Name)
}

// findChain looks for another reading that makes one with the output. Under feedback, any reading may seem to.
func (r *Roles) findChain() {
	if r.Setpoint != nil || r.Second != nil || r.Disturbance != nil {
		return
	}
	best := chainShare
	for _, s := range r.Others[:min(len(r.Others), mostOthers)] {
		if noiseless(s) || controlRank(s) > 0 || setpointName.MatchString(s.Name) || loadName.MatchString(s.Name) ||
			twins(s, r.Output) {
			continue
		}
		c := Chain{r.Output, s}
		if drive(s, r.Output) > drive(r.Output, s) {
			c = Chain{s, r.Output}
		}
		if share := min(drive(r.Control, c.Inner), drive(c.Inner, c.Outer)); share > best {
			r.Chain, best = &c, share
		}
	}
}

// doubts returns comments on what the log leaves open, for a function that gives each signal's name in the problem.
func (r Roles) doubts(name func(logfile.Signal) string) (text string) {
	if r.MaySwap {
		text += fmt.Sprintf("# Both %s and %s move %s. The log cannot show which your controller sets, so swap them if need be.\n",
			name(r.Control), name(*r.Disturbance), name(r.Output))
	}
	if r.Twin != nil {
		const format = "# %s moves just as %s does. Take the one that your controller sets: a reading of it comes later,\n" +
			"# which hides some dead time and makes the gains too high.\n"
		text += fmt.Sprintf(format, name(*r.Twin), name(r.Control))
	}
	if c := r.Chain; c != nil {
		const format = "# %[1]s follows %[2]s. To tune them as a cascade, have both in log.columns, and write\n" +
			"# outputs = [%[1]q], with inner = [%[2]q] under [loop].\n"
		text += fmt.Sprintf(format, name(c.Outer), name(c.Inner))
	}
	return text
}
