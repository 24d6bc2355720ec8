package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"alphapi/sampled"
)

// update is a program's steps, written out. They follow those of sampled.State.
type update struct {
	*sampled.Program
	code
	// feedback has the changes in the state in place of A.
	feedback sampled.Controller
	copied   *sampled.Copy
	curves   sampled.Curves
	guard    *sampled.Guard

	// Arrays and Counts are the state, which starts at zero.
	arrays      []array
	counts      []string
	helpers     []helper
	start, step []string
}

// array is one of numbers in the state.
type array struct {
	Name string
	Size int
}

// helper is a function of x.
type helper struct {
	Name, Purpose string
	Body          []string
}

func newUpdate(p *sampled.Program, d dialect, name string) *update {
	u := &update{Program: p, code: code{dialect: d, name: name}, feedback: changes(p.Controller), guard: p.Guarded()}
	u.copied, u.curves = cmp.Or(p.Copy, &sampled.Copy{}), *cmp.Or(p.Curves, &sampled.Curves{})
	u.counts = []string{"begun", "steps", "missed", "flawed", "recovering", "blind", "broken"}
	outputs, m, n := len(p.Measured), len(p.Controls), len(u.copied.A)
	u.keep(m, "u", "w0", "calm")
	u.keep(outputs, "y0", "setpoint", "aim", "gap", "moved")
	u.keep(outputs+len(p.Feedforward), "last", "seen", "gate", "lasted")
	u.keep(len(p.Feedforward), "d0")
	u.keep(len(p.Pairs), "goal")
	u.keep(len(p.A), "z")
	u.keep(n, "x")
	if d.bits == 32 {
		u.keep(len(p.A), "lost_z")
		u.keep(n, "lost_x")
		u.keep(m, "lost_calm")
	}
	u.table("effect", "The effect of a control.", u.curves.Control)
	u.table("control", "The control that has an effect.", u.curves.Control.Inverse())
	u.table("straight", "What the plant's lags move, for a reading.", u.curves.Output)
	u.table("bias", "The further effect that holds the output.", u.curves.Bias)
	u.begin()
	u.start = u.take()
	u.expect()
	u.screen()
	u.resume()
	u.aim()
	u.lead()
	u.wait()
	u.govern()
	u.act()
	u.advance()
	u.step = u.take()
	return u
}

// keep adds arrays of a size to the state.
func (u *update) keep(size int, names ...string) {
	for k := 0; size > 0 && k < len(names); k++ {
		u.arrays = append(u.arrays, array{names[k], size})
	}
}

// table adds a helper for a table, unless that is nil.
func (u *update) table(name, purpose string, t *sampled.Table) {
	if t == nil {
		return
	}
	for k := 1; k < len(t.X); k++ {
		slope := (t.Y[k] - t.Y[k-1]) / (t.X[k] - t.X[k-1])
		give := func() {
			u.line(u.result, fmt.Sprintf("%s + (x - %s)*%s", u.signed(t.Y[k-1]), u.signed(t.X[k-1]), u.signed(slope)))
		}
		if k+1 < len(t.X) {
			u.block("x < "+u.number(t.X[k]), give)
		} else {
			give()
		}
	}
	u.helpers = append(u.helpers, helper{name, purpose, u.take()})
}

// signed writes a constant that may follow an operator.
func (u *update) signed(v float64) string {
	if v < 0 {
		return "(" + u.number(v) + ")"
	}
	return u.number(v)
}

// through passes a value through a table's helper, if there is one.
func (u *update) through(name string, t *sampled.Table, value string) string {
	if t == nil {
		return value
	}
	return u.helper(name, value)
}

// bound writes a limit, which may be absent.
func (u *update) bound(v float64) string {
	return u.signed(max(-sampled.Largest, min(v, sampled.Largest)))
}

// limits returns control j's, as the language holds them but never wider.
func (u *update) limits(j int) (low, high float64) {
	low, high = u.rounded(u.Low[j]), u.rounded(u.High[j])
	if u.bits == 32 && low < u.Low[j] && u.Low[j] > -sampled.Largest {
		low = max(float64(math.Nextafter32(float32(low), math.MaxFloat32)), low+leastFloat)
	}
	if u.bits == 32 && high > u.High[j] && u.High[j] < sampled.Largest {
		high = min(float64(math.Nextafter32(float32(high), -math.MaxFloat32)), high-leastFloat)
	}
	return low, high
}

// limited writes a value within control j's limits.
func (u *update) limited(value string, j int) string {
	low, high := u.limits(j)
	return u.helper("within", value, u.bound(low), u.bound(high))
}

func (u *update) begin() {
	for j := range u.Controls {
		u.assign(u.own("u", j), "%s", u.limited(u.number(u.Steady[j]), j))
		u.assignIf(u.helper("finite", u.at("u", j)), u.own("u", j), "%s", u.limited(u.at("u", j), j))
	}
	u.watch()
}

// aim moves each aim along the ramp, and declares what the feedback reads as e.
func (u *update) aim() {
	u.note("Take up the error of the start along a ramp. Each aim stays between the last one and its setpoint.")
	for i := range u.Measured {
		target, short, aim, gap := locals("target")(i), locals("short")(i), u.own("aim", i), u.own("gap", i)
		if i >= u.Held() {
			u.assign(u.own("setpoint", i), "%s", u.own("y0", i))
		}
		u.declare(target, "%s - %s", u.own("setpoint", i), u.own("y0", i))
		u.declare(short, "%s", u.helper("between", "left*"+gap, u.number(0), target+" - "+aim))
		u.assignIf("left > "+u.number(0), gap, "%s/left", short)
		u.assign(aim, "%s - %s", target, short)
		u.assignIf(u.self+"missed == 0", u.own("moved", i), "%s - %s - %s", u.own("last", i), u.own("y0", i), locals("due")(i))
		if u.Copy == nil {
			u.declare(locals("e")(i), "%s - %s", u.own("moved", i), aim)
		} else {
			u.declare(locals("e")(i), "%s", u.own("moved", i))
		}
	}
}

// wait declares the disturbances among the goals g.
func (u *update) wait() {
	for k := range u.Feedforward {
		if k == 0 {
			u.note("Hold each disturbance back until the control must act.")
		}
		at, change := len(u.Measured)+k, locals("change")(k)
		u.declare(change, "%s", u.number(0))
		u.assignIf(u.helper("finite", u.own("d0", k)), change, "%s - %s", u.own("last", at), u.own("d0", k))
		u.late(locals("g")(at), change, u.copied.Waits[k])
	}
}

// goal writes an element of the goals.
func (u *update) goal(k int) string {
	switch {
	case k >= len(u.Measured):
		return locals("g")(k)
	case u.Pairs != nil:
		return u.own("goal", k)
	}
	return u.led(k)
}

func (u *update) govern() {
	for j, i := range u.Pairs {
		if j == 0 {
			u.note("Cut each goal to what its control can hold, so that the other outputs keep theirs.")
		}
		row, others := slices.Clone(u.Holding[j]), locals("others")(j)
		row[i] = 0
		u.declare(others, "%s", u.sum([]term{{1, u.own("w0", j)}, {1, u.own("calm", j)}}, terms(1, row, u.goal)))
		end := func(limit float64) string {
			return fmt.Sprintf("(%s - %s)/%s", u.bound(limit), others, u.signed(u.Holding[j][i]))
		}
		u.assign(u.goal(i), "%s", u.helper("between", u.led(i), end(u.Low[j]), end(u.High[j])))
	}
}

// late declares a number that is a value of so many periods ago.
func (u *update) late(name, value string, periods int) {
	if periods == 0 {
		u.line(u.let, name, value)
		return
	}
	line, count := "past_"+name, "at_"+name
	u.arrays, u.counts = append(u.arrays, array{line, periods}), append(u.counts, count)
	place := u.self + count
	if u.first > 0 {
		place += " + 1"
	}
	oldest := u.self + line + fmt.Sprintf(u.index, place)
	u.line(u.let, name, oldest)
	u.line(u.set, oldest, value)
	u.line(u.set, u.self+count, u.self+count+" + 1")
	u.block(u.self+count+" == "+strconv.Itoa(periods), func() { u.line(u.set, u.self+count, "0") })
}

func (u *update) state(name string) func(int) string {
	return func(k int) string { return u.own(name, k) }
}

// expect declares what the copy has done to each output: ahead of the dead time, and due now.
func (u *update) expect() {
	if u.Copy != nil {
		u.note("What the model's copy has done, ahead of the dead time and after it.")
	}
	ahead, due := make([][]term, len(u.Measured)), make([][]term, len(u.Measured))
	for k, tap := range u.copied.Taps {
		now, late := locals("tap")(k), locals("late")(k)
		u.declare(now, "%s", u.sum(terms(1, tap.C, u.state("x"))))
		u.late(late, now, tap.Delay)
		ahead[tap.Output], due[tap.Output] = append(ahead[tap.Output], term{1, now}), append(due[tap.Output], term{1, late})
	}
	for i := range u.Measured {
		if u.Copy != nil {
			u.declare(locals("ahead")(i), "%s", u.sum(ahead[i]))
		}
		u.declare(locals("due")(i), "%s", u.sum(due[i]))
	}
}

// act sets the controls, and declares the feedback b, the base that the steering adds to, and the wanted sum.
func (u *update) act() {
	u.note("The feedback b, and what the copy's state takes off the steering. Start afresh if either has overflowed.")
	for j := range u.Controls {
		b, back := locals("b")(j), locals("back")(j)
		u.declare(b, "%s", u.sum(terms(1, u.feedback.C[j], u.state("z")), terms(1, u.feedback.D[j], locals("e"))))
		overflow := u.helper("finite", b) + " == 0"
		if u.Copy != nil {
			u.declare(back, "%s", u.sum(terms(1, u.Copy.F[j], u.state("x"))))
			overflow = u.either(overflow, u.helper("finite", back)+" == 0")
		}
		u.block(overflow, func() {
			u.assign(u.self+"broken", "1")
			u.line(u.leave)
		})
	}
	u.note("Add the steering, within the limits. A lone bad value holds the control, and more freeze the feedback at its mean.")
	lone := u.either(u.self+"flawed == 1", u.self+"missed == 1")
	u.line(u.flag, "frozen", u.either(u.self+"flawed == 1", u.self+"missed > 0"))
	for j := range u.Controls {
		b, base, wanted, slew, last := locals("b")(j), locals("base")(j), locals("wanted")(j), locals("slew")(j), u.own("u", j)
		u.assignIf("frozen", b, "%s", u.own("calm", j))
		parts := []term{{1, u.own("w0", j)}, {1, b}}
		if u.curves.Bias != nil {
			parts = append(parts, term{1, u.helper("bias", u.own("y0", 0)+" + ahead0")}, term{-1, u.helper("bias", u.own("y0", 0))})
		}
		u.declare(base, "%s", u.sum(parts))
		if u.Copy != nil {
			u.declare(wanted, "%s + (%s)", base, u.overridden(u.sum(terms(1, u.Copy.N[j], u.goal), []term{{-1, locals("back")(j)}})))
		} else {
			u.declare(wanted, "%s", base)
			u.assignIf(u.self+"missed > 0", wanted, "%s + (%s)", base, u.steady(j))
		}
		u.declare(slew, "%s", u.bound(u.Rate(j)))
		eased := u.bound(u.guard.Slew[j]) + "*" + fmt.Sprintf(u.real, fmt.Sprintf("(%d - %srecovering)", 1+sampled.Recovery, u.self))
		u.assignIf(u.self+"recovering > 0", slew, "%s", u.helper("within", eased, u.number(0), slew))
		u.assignIf(lone, slew, "%s", u.number(0))
		moved := u.helper("within", u.through("control", u.curves.Control, wanted), last+" - "+slew, last+" + "+slew)
		u.assign(last, "%s", u.limited(moved, j))
	}
	u.failSafe()
}

// overridden writes the steering within each override in turn.
func (u *update) overridden(steering string) string {
	for _, o := range u.Overrides {
		i := o.Output
		ahead, predicted, kept := locals("ahead")(i), locals("predicted")(i), locals("kept")(i)
		u.declare(predicted, "%s + %s + %s", u.own("y0", i), u.own("moved", i), ahead)
		end := func(limit float64) string {
			return u.sum([]term{{o.Hold, ahead}, {o.Gain, "(" + u.bound(limit) + " - " + predicted + ")"}})
		}
		u.declare(kept, "%s", u.helper("between", steering, end(o.Low), end(o.High)))
		steering = kept
	}
	return steering
}

// steady writes the change in control j that holds the aims.
func (u *update) steady(j int) string {
	if u.Holding == nil {
		return u.number(0)
	}
	return u.sum(terms(1, u.Holding[j], u.state("aim")))
}

func (u *update) advance() {
	u.note("Advance the states by their changes, so that small ones are not lost.")
	m := len(u.Controls)
	for j := range m {
		applied := u.through("effect", u.curves.Control, u.own("u", j))
		if u.Copy != nil {
			u.declare(locals("v")(j), "%s - %s", applied, locals("base")(j))
		} else {
			u.declare(locals("cut")(j), "%s - %s", applied, locals("wanted")(j))
		}
	}
	pushed := func(k int) string {
		if k < m {
			return locals("v")(k)
		}
		return u.goal(len(u.Measured) + k - m)
	}
	for i, row := range plusIdentity(u.copied.A, -1) {
		u.declare(locals("dx")(i), "%s", u.sum(terms(1, row, u.state("x")), terms(1, u.Copy.B[i], pushed)))
	}
	for i := range u.copied.A {
		u.line(u.accumulate, u.name, u.at("x", i), locals("dx")(i))
	}
	u.assignIf(u.self+"steps < "+strconv.Itoa(u.Ramp), u.self+"steps", "%ssteps + 1", u.self)
	u.assignIf(u.self+"recovering > 0", u.self+"recovering", "%srecovering - 1", u.self)
	u.block("frozen", func() { u.line(u.leave) })
	for i, row := range u.feedback.A {
		var unwinding []term
		if u.Copy == nil && len(u.feedback.AntiWindup) > 0 {
			unwinding = terms(1, u.feedback.AntiWindup[i], locals("cut"))
		}
		u.declare(locals("dz")(i), "%s", u.sum(terms(1, row, u.state("z")), terms(1, u.feedback.B[i], locals("e")), unwinding))
	}
	for i := range u.A {
		u.line(u.accumulate, u.name, u.at("z", i), locals("dz")(i))
	}
	u.average()
}

// average advances the feedback's running mean. With no copy, it does so only near the setpoints, and without their part.
func (u *update) average() {
	share := u.number(min(1, sampled.CalmRamps/float64(u.Ramp)))
	if u.Copy == nil {
		for i, s := range u.Sensors()[:u.Held()] {
			u.block(u.helper("apart", locals("e")(i), u.number(0))+" >= "+u.bound(sampled.NearJumps*s.Jump), func() { u.line(u.leave) })
		}
	}
	for j := range u.Controls {
		b := locals("b")(j)
		if u.Copy == nil {
			u.assign(b, "%s + %s - (%s)", b, locals("cut")(j), u.steady(j))
		}
		u.line(u.accumulate, u.name, u.at("calm", j), fmt.Sprintf("%s*(%s - %s)", share, b, u.own("calm", j)))
	}
}
