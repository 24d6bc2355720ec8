package export

import (
	"fmt"
	"strconv"

	"alphapi/sampled"
)

// signal returns reading k as it is given, and the table that straightens it. The outputs come before the disturbances.
func (u *update) signal(k int) (raw string, straight *sampled.Table) {
	if k < len(u.Measured) {
		return u.at("y", k), u.curves.Output
	}
	return u.at("d", k-len(u.Measured)), nil
}

// valid writes the condition that a reading is no fault of its sensor.
func (u *update) valid(raw string, s sampled.Sensor) string {
	conditions := []string{u.helper("finite", raw)}
	if s.Low > -sampled.Largest {
		conditions = append(conditions, raw+" >= "+u.bound(s.Low))
	}
	if s.High < sampled.Largest {
		conditions = append(conditions, raw+" <= "+u.bound(s.High))
	}
	return u.all(conditions...)
}

// watch keeps the readings of the start, for the first step's to be held against.
func (u *update) watch() {
	for k, s := range u.Sensors() {
		raw, straight := u.signal(k)
		u.assign(u.own("last", k), "%s", u.bound(sampled.Largest))
		u.assignIf(u.valid(raw, s), u.own("last", k), "%s", u.through("straight", straight, raw))
		u.assign(u.own("seen", k), "%s", u.own("last", k))
		u.assign(u.own("gate", k), "%s", u.bound(s.Jump))
	}
	for k := range u.Feedforward {
		u.assign(u.own("d0", k), "%s", u.bound(sampled.Largest))
	}
}

// screen takes in the values that can be believed, and counts the periods in which some cannot.
func (u *update) screen() {
	u.note("Believe a reading if it is valid, and either within the plant's reach or lasting.")
	u.line(u.flag, "outputs", "0")
	u.line(u.flag, "others", "0")
	u.line(u.flag, "setpoints", "0")
	for k, s := range u.Sensors() {
		expected, count := locals("expected")(k), "outputs"
		u.declare(expected, "%s", u.own("last", k))
		if d := k - len(u.Measured); d >= 0 {
			count = "others"
			u.assignIf(u.helper("finite", u.own("d0", d))+" == 0", u.own("d0", d), "%s", u.own("last", k))
		} else {
			u.assignIf(u.self+"begun > 0", expected, "%s + %s + %s", u.own("y0", k), locals("due")(k), u.own("moved", k))
		}
		if k < u.Held() {
			u.block(u.helper("finite", u.at("r", k)), func() {
				u.assign(u.own("setpoint", k), "%s", u.through("straight", u.curves.Output, u.at("r", k)))
				u.assign("setpoints", "setpoints + 1")
			})
		}
		u.believe(k, s, count)
	}
	u.line(u.let, "gone", fmt.Sprintf(u.real, u.self+"missed"))
	u.assignIf(u.self+"missed == 0", u.self+"blind", "0")
	var invalid []string
	for i := range u.Measured {
		invalid = append(invalid, locals("valid")(i)+" == 0")
	}
	u.block(u.either(invalid...), func() {
		u.assignIf(u.self+"blind < "+strconv.Itoa(sampled.Lasting), u.self+"blind", "%sblind + 1", u.self)
	})
	outputs := strconv.Itoa(len(u.Measured))
	u.onEnd("missed", "outputs == "+outputs)
	u.onEnd("flawed", "outputs + others + setpoints == "+strconv.Itoa(len(u.Measured)+u.Held()+len(u.Feedforward)))
	u.block(u.all(u.self+"begun == 0", "outputs + setpoints < "+strconv.Itoa(len(u.Measured)+u.Held())), func() {
		u.failSafe()
		u.line(u.leave)
	})
}

// believe tests reading k, and adds 1 to a count if it passes. The gate follows the median change between readings.
func (u *update) believe(k int, s sampled.Sensor, count string) {
	raw, straight := u.signal(k)
	reading, expected, far, step := locals("reading")(k), locals("expected")(k), locals("far")(k), locals("step")(k)
	last, seen, gate, lasted := u.own("last", k), u.own("seen", k), u.own("gate", k), u.own("lasted", k)
	valid, factor := locals("valid")(k), locals("factor")(k)
	u.line(u.flag, valid, u.valid(raw, s))
	blind := u.bound(sampled.BlindGate * s.Jump)
	u.assignIf(u.all(valid+" == 0", gate+" < "+blind), gate, "%s",
		u.helper("within", gate+"*"+u.number(sampled.GateGrowth), u.number(0), blind))
	u.block(valid, func() {
		u.declare(reading, "%s", u.through("straight", straight, raw))
		u.block(u.helper("finite", last)+" == 0", func() {
			for _, name := range []string{last, seen, expected} {
				u.assign(name, "%s", reading)
			}
		})
		u.declare(far, "%s", u.helper("apart", reading, u.helper("between", reading, last, expected)))
		u.declare(step, "%s", u.helper("apart", reading, seen))
		u.assignIf(step+" > "+gate, lasted, "%s", u.number(0))
		u.assign(lasted, "%s + %s", lasted, u.number(1))
		u.block(u.either(far+" <= "+gate, lasted+" >= "+u.number(sampled.Lasting)), func() {
			u.assign(last, "%s", reading)
			u.assign(lasted, "%s", u.number(0))
			u.assign(count, "%s + 1", count)
		})
		times := u.number(sampled.GateSteps) + "*"
		u.declare(factor, "%s", u.number(1/sampled.GateGrowth))
		u.assignIf(u.all(times+far+" > "+gate, times+step+" > "+gate), factor, "%s", u.number(sampled.GateGrowth))
		u.assign(gate, "%s", u.helper("within", gate+"*"+factor, u.bound(s.Jump), u.bound(s.Widest)))
		u.assign(seen, "%s", reading)
	})
}

// onEnd counts the periods on end for which a condition has failed.
func (u *update) onEnd(count, well string) {
	count = u.self + count
	u.assignIf(count+" <= "+strconv.Itoa(max(u.guard.Patience, sampled.Passing)), count, "%s + 1", count)
	u.assignIf(well, count, "0")
}

// failSafe puts the controls at their safe values, if the readings are lost.
func (u *update) failSafe() {
	for j, name := range u.Controls {
		if v, given := u.guard.Safe[name]; given {
			u.assignIf(u.self+"missed > "+strconv.Itoa(u.guard.Patience), u.own("u", j), "%s", u.limited(u.signed(v), j))
		}
	}
}

// resume takes over at the first step and after readings were missing for long, and declares what is left of the ramp.
func (u *update) resume() {
	u.note("After readings were missing for long, move their origin, so that the feedback sees no jump. It does see a true one.")
	fromSafe := "0"
	if len(u.guard.Safe) > 0 {
		fromSafe = "gone > " + u.number(float64(u.guard.Patience))
	}
	u.line(u.flag, "from_safe", fromSafe)
	long := u.number(float64(min(sampled.Passing, u.guard.Patience+1)))
	u.line(u.flag, "outage", u.either(u.self+"blind >= "+strconv.Itoa(sampled.Lasting-1), "gone >= "+long))
	u.line(u.flag, "back", u.all(u.self+"begun > 0", u.self+"missed == 0", "outage"))
	u.block("back", func() {
		u.assignIf(u.either("from_safe", "2*"+u.self+"steps >= "+strconv.Itoa(u.Ramp)), u.self+"steps", "0")
		u.assignIf("from_safe", u.self+"recovering", "%s", strconv.Itoa(sampled.Recovery))
	})
	u.declare("done", "%s/%s", fmt.Sprintf(u.real, u.self+"steps"), u.number(float64(u.Ramp)))
	u.declare("left", "%s - done*done*(%s - %s*done)", u.number(1), u.number(3), u.number(2))
	afresh := u.self + "begun == 0"
	if u.Copy == nil {
		afresh = u.either(afresh, "back")
	} else {
		u.block("back", u.rejoin)
	}
	u.block(afresh, u.takeOver)
}

// rejoin moves the origins to suit the feedback and the readings, and starts each ramp from the copy.
func (u *update) rejoin() {
	for j := range u.Controls {
		b := locals("thawed")(j)
		u.declare(b, "%s", u.sum(terms(1, u.feedback.C[j], u.state("z")), terms(1, u.feedback.D[j], u.state("moved"))))
		u.assign(u.own("w0", j), "%s + (%s - %s)", u.own("w0", j), u.own("calm", j), b)
		u.assign(u.own("calm", j), "%s", b)
	}
	for i := range u.Measured {
		aim, ahead, target := u.own("aim", i), locals("ahead")(i), u.own("setpoint", i)+" - "+u.own("y0", i)
		u.assign(u.own("y0", i), "%s - %s - %s", u.own("last", i), locals("due")(i), u.own("moved", i))
		u.assign(aim, "%s", u.helper("between", aim, ahead, target))
		u.assignIf("from_safe", aim, "%s", ahead)
		u.assign(u.own("gap", i), "(%s - %s)/left", target, aim)
	}
}

// takeOver makes the present controls and readings the origin.
func (u *update) takeOver() {
	zero := u.number(0)
	u.assign(u.self+"begun", "1")
	for i := range u.A {
		u.assign(u.own("z", i), "%s", zero)
	}
	for j := range u.Controls {
		u.assign(u.own("w0", j), "%s", u.through("effect", u.curves.Control, u.own("u", j)))
		u.assign(u.own("calm", j), "%s", zero)
	}
	for i := range u.Measured {
		u.assign(u.own("y0", i), "%s", u.own("last", i))
		u.assign(u.own("moved", i), "%s", zero)
		u.assign(u.own("aim", i), "%s", zero)
		u.assign(u.own("gap", i), "(%s - %s)/left", u.own("setpoint", i), u.own("y0", i))
	}
}
