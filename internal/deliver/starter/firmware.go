package starter

import (
	"fmt"
	"slices"
	"strings"

	"alphapi/internal/read/firmware"
	"alphapi/logfile"
)

// marlinPower is the most that Marlin reports, as it halves its count of 255.
const marlinPower = 127

// heaterOf returns the names of the sensor and the setpoint that go with a firmware's name for a heater's power.
func heaterOf(program, power string) (sensor, target string, is bool) {
	if program == firmware.Klipper.Name {
		owner, is := strings.CutSuffix(power, "pwm")
		return owner + "temp", owner + "target", is
	}
	sensor, tool, is := strings.Cut(power, "@")
	if sensor == "" {
		sensor = "T"
	}
	return sensor + tool, firmware.TargetOf(sensor + tool), is && (program == firmware.Marlin.Name || program == firmware.Prusa.Name)
}

// fromFirmware chooses the heater whose temperature moved most, of those whose power was ever on.
func fromFirmware(c logfile.Contents) (r Roles, found bool) {
	find := func(name string) *logfile.Signal {
		if k := slices.IndexFunc(c.Signals, func(s logfile.Signal) bool { return s.Heading == name }); k >= 0 {
			return &c.Signals[k]
		}
		return nil
	}
	for _, u := range c.Signals {
		sensor, target, is := heaterOf(c.Firmware, u.Heading)
		y := find(sensor)
		if !is || y == nil || u.High <= 0 {
			continue
		}
		if found && y.High-y.Low <= r.Output.High-r.Output.Low {
			r.Others = append(r.Others, u, *y)
			continue
		}
		if found {
			r.Others = append(r.Others, r.Control, r.Output)
		}
		r.Control, r.Output, r.Setpoint, found = u, *y, find(target), true
	}
	// Marlin's own tuning run leaves the target at zero.
	if r.Setpoint != nil && r.Setpoint.High <= 0 {
		r.Setpoint = nil
	}
	r.Block, r.FullPower = c.Firmware, 1
	if r.Heater = found; c.Firmware != firmware.Klipper.Name {
		r.FullPower = marlinPower
		r.Block = map[string]string{"T": c.Firmware, "B": c.Firmware + "-bed"}[strings.TrimRight(r.Output.Heading, "0123456789")]
	}
	return r, found
}

const (
	// roomTemperature is the most, in °C, at which a heater is cold.
	roomTemperature = 35
	// cappedRows is the share of a log for which a power must stay at its highest, short of full, to show a cap.
	cappedRows = 0.03
)

// heaterKeys returns what a printer's log shows of its heater: top-level keys, and those of [log].
func heaterKeys(r Roles, control string) (top, log string) {
	if !r.Heater || len(r.Control.Outline) == 0 {
		return "", ""
	}
	top = "known = { integrator = false, sign = 1 }\n"
	u, y := r.Control, r.Output
	atMost := len(slices.DeleteFunc(slices.Clone(u.Outline), func(v float64) bool { return v != u.High }))
	if r.Setpoint != nil && u.High < r.FullPower && float64(atMost) > cappedRows*float64(len(u.Outline)) {
		top += fmt.Sprintf("limits = { %s = [0, %g] }  # the firmware seems to cap the power there\n", control, u.High)
	}
	if u.Outline[0] > 0 && y.Outline[0] < roomTemperature {
		log = fmt.Sprintf("initial = { %s = 0 }  # the heater was cold, and so off, before the log\n", control)
	}
	return top, log
}
