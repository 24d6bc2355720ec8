package export

import (
	"cmp"
	"fmt"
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
	u := &update{Program: p, code: code{dialect: d, name: name}, feedback: changes(p.Controller)}
	u.copied, u.curves, u.counts = cmp.Or(p.Copy, &sampled.Copy{}), *cmp.Or(p.Curves, &sampled.Curves{}), []string{"steps"}
	outputs, m, n := len(p.Measured), len(p.Controls), len(u.copied.A)
	u.arrays = []array{{"u", m}, {"u0", m}, {"y0", outputs}, {"gap", outputs}, {"d0", len(p.Feedforward)}, {"z", len(p.A)}, {"x", n}}
	if d.bits == 32 {
		u.arrays = append(u.arrays, array{"lost_z", len(p.A)}, array{"lost_x", n})
	}
	u.arrays = slices.DeleteFunc(u.arrays, func(a array) bool { return a.Size == 0 })
	u.table("effect", "The effect of a control.", u.curves.Control)
	u.table("control", "The control that has an effect.", u.curves.Control.Inverse())
	u.table("straight", "What the plant's lags move, for a reading.", u.curves.Output)
	u.table("bias", "The further effect that holds the output.", u.curves.Bias)
	u.begin()
	u.start = u.take()
	u.read()
	u.expect()
	u.act()
	u.advance()
	u.step = u.take()
	return u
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

func (u *update) within(value string, low, high float64) string {
	return u.helper("within", value, u.number(max(low, -sampled.Largest)), u.number(min(high, sampled.Largest)))
}

func (u *update) begin() {
	for j := range u.Controls {
		u.line(u.set, u.own("u", j), u.within(u.number(u.Steady[j]), u.Low[j], u.High[j]))
		u.block(u.helper("finite", u.at("u", j)), func() { u.line(u.set, u.own("u", j), u.within(u.at("u", j), u.Low[j], u.High[j])) })
		u.line(u.set, u.own("u0", j), u.through("effect", u.curves.Control, u.own("u", j)))
	}
	for k := range u.Feedforward {
		u.line(u.set, u.own("d0", k), u.at("d", k))
	}
}

// read declares the goals g, and the outputs as e, in deviations from the start.
func (u *update) read() {
	one := u.number(1)
	u.note("Take up the error of the first step along a ramp.")
	u.line(u.let, "done", fmt.Sprintf(u.real, u.self+"steps")+"/"+u.number(float64(u.Ramp)))
	u.line(u.let, "left", fmt.Sprintf("%s - done*done*(%s - %s*done)", one, u.number(3), u.number(2)))
	for i := range u.Measured {
		e, g := locals("e")(i), locals("g")(i)
		u.line(u.let, e, u.through("straight", u.curves.Output, u.at("y", i)))
		u.line(u.let, g, u.through("straight", u.curves.Output, u.at("r", i)))
		u.block(u.self+"steps == 0", func() {
			u.line(u.set, u.own("y0", i), e)
			u.line(u.set, u.own("gap", i), g+" - "+e)
		})
		u.line(u.set, e, e+" - "+u.own("y0", i))
		u.line(u.set, g, g+" - "+u.own("y0", i)+" - left*"+u.own("gap", i))
	}
	u.block(u.self+"steps < "+strconv.Itoa(u.Ramp), func() { u.line(u.set, u.self+"steps", u.self+"steps + 1") })
	for k := range u.Feedforward {
		if k == 0 {
			u.note("Hold each disturbance back until the control must act.")
		}
		u.block(u.helper("finite", u.own("d0", k))+" == 0", func() { u.line(u.set, u.own("d0", k), u.at("d", k)) })
		u.late(locals("g")(len(u.Measured)+k), u.at("d", k)+" - "+u.own("d0", k), u.copied.Waits[k])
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

// expect takes from e what the feedback is not to answer.
func (u *update) expect() {
	if u.Copy == nil {
		u.note("The feedback reads each output less its setpoint.")
		for i := range u.Measured {
			u.line(u.set, locals("e")(i), locals("e")(i)+" - "+locals("g")(i))
		}
		return
	}
	u.note("The feedback reads each output less what the model's copy expects, after the dead time.")
	for k, tap := range u.Copy.Taps {
		u.line(u.let, locals("ahead")(k), u.sum(terms(1, tap.C, u.state("x"))))
		u.late(locals("due")(k), locals("ahead")(k), tap.Delay)
		u.line(u.set, locals("e")(tap.Output), locals("e")(tap.Output)+" - "+locals("due")(k))
	}
}

// act sets the controls, and declares the steering v and what the limits cut off.
func (u *update) act() {
	u.note("Add the feedback b to the steering v, within the limits.")
	for j := range u.Controls {
		b, v, wanted, applied := locals("b")(j), locals("v")(j), locals("wanted")(j), locals("applied")(j)
		u.line(u.let, b, u.sum(terms(1, u.feedback.C[j], u.state("z")), terms(1, u.feedback.D[j], locals("e"))))
		parts := []term{{1, b}}
		if u.Copy != nil {
			u.line(u.let, v, u.sum(terms(1, u.Copy.N[j], locals("g")), terms(-1, u.Copy.F[j], u.state("x"))))
			parts = append(parts, term{1, v})
		}
		if u.curves.Bias != nil {
			ahead := u.sum([]term{{1, u.own("y0", 0)}}, terms(1, slices.Repeat([]float64{1}, len(u.Copy.Taps)), locals("ahead")))
			parts = append(parts, term{1, u.helper("bias", ahead)}, term{-1, u.helper("bias", u.own("y0", 0))})
		}
		u.line(u.let, wanted, u.sum(parts, []term{{1, u.own("u0", j)}}))
		u.line(u.let, applied, u.within(wanted, u.curves.Control.At(u.Low[j]), u.curves.Control.At(u.High[j])))
		if u.Copy != nil {
			u.line(u.set, v, fmt.Sprintf("%s + (%s - %s)", v, applied, wanted))
		}
		if u.curves.Control != nil {
			applied = u.within(u.helper("control", applied), u.Low[j], u.High[j])
		}
		u.line(u.set, u.own("u", j), applied)
	}
}

func (u *update) advance() {
	m := len(u.Controls)
	pushed := func(k int) string {
		if k < m {
			return locals("v")(k)
		}
		return locals("g")(len(u.Measured) + k - m)
	}
	cut := func(j int) string { return fmt.Sprintf("(applied%d - wanted%[1]d)", j) }
	if len(u.A)+len(u.copied.A) > 0 {
		u.note("Advance the states by their changes, so that small ones are not lost.")
	}
	for i, row := range u.feedback.A {
		var unwinding []term
		if u.Copy == nil && len(u.feedback.AntiWindup) > 0 {
			unwinding = terms(1, u.feedback.AntiWindup[i], cut)
		}
		u.line(u.let, locals("dz")(i), u.sum(terms(1, row, u.state("z")), terms(1, u.feedback.B[i], locals("e")), unwinding))
	}
	for i, row := range plusIdentity(u.copied.A, -1) {
		u.line(u.let, locals("dx")(i), u.sum(terms(1, row, u.state("x")), terms(1, u.Copy.B[i], pushed)))
	}
	for i := range u.A {
		u.line(u.accumulate, u.name, u.at("z", i), locals("dz")(i))
	}
	for i := range u.copied.A {
		u.line(u.accumulate, u.name, u.at("x", i), locals("dx")(i))
	}
}
