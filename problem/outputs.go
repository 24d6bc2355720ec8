package problem

import (
	"fmt"

	"alphapi/loopshape"
)

// Shaping is a problem with outputs, as package loopshape takes it.
type Shaping struct {
	Problem  loopshape.Problem
	Settings loopshape.Settings
	// Plant is nil if the file has no [plant].
	Plant *loopshape.Plant
}

// The keys that only one kind of problem has.
var (
	stateKeys = []string{
		"basis", "initial", "region", "log.rates", "plant.dynamics", "plant.K",
		"solver.interval", "solver.start", "solver.residual_tolerance", "solver.method", "solver.plain", "solver.window",
		"simulation.x0", "simulation.test_disturbance",
	}
	outputKeys = []string{
		"loop.peak", "loop.noise_gain", "loop.integral", "plant.transfer", "plant.C", "plant.delay",
		"simulation.load", "simulation.setpoint", "log.setpoints", "log.initial", "log.open_loop",
		"loop.structure", "loop.feedforward", "current", "simulation.bump", "loop.valid", "loop.safe", "known", "block", "goal",
		"log.mode", "log.stretches", "loop.inner", "loop.pairs", "loop.notches", "loop.low_pass", "loops", "response", "weights",
	}
)

// withoutOutputs fails if a problem with states has a key of the other kind.
func (d *decoder) withoutOutputs(f *File) {
	for _, key := range outputKeys {
		if v := f.root.find(key); v.given() {
			d.fail(v, "applies only to a problem with outputs in place of states")
		}
	}
}

// withoutStates fails if a problem with outputs has a key of the other kind.
func (d *decoder) withoutStates(f *File) {
	if v := f.root.get("states"); v.given() {
		d.fail(v, "give either states or outputs, not both")
	}
	for _, key := range stateKeys {
		if v := f.root.find(key); v.given() {
			d.fail(v, "applies only to a problem with states; with outputs, leave it out")
		}
	}
}

// shaping gathers what the earlier steps read, with the keys that only outputs have.
func (d *decoder) shaping(f *File) {
	p, loop := f.Problem, f.root.get("loop")
	s := &Shaping{Problem: loopshape.Problem{
		Outputs: p.States, Controls: p.Controls, Disturbances: f.Log.Disturbances,
		OperatingPoint: p.OperatingPoint, Limits: p.Limits, Cascade: loop.get("inner").given(),
	}}
	for name := range f.Settings.Recording.Unlogged {
		delete(s.Problem.OperatingPoint, name)
	}
	// The design finds its own level, so gamma is allowed and has no effect.
	cost := d.table(f.root.get("cost"), "Q", "R", "gamma")
	d.positive(cost.get("gamma"))
	if q := cost.get("Q"); q.given() {
		s.Problem.Q = d.weight(q, p.States)
	}
	if r := cost.get("R"); r.given() {
		s.Problem.R = d.weight(r, p.Controls)
	}
	s.Settings = loopshape.Settings{
		Period: f.Settings.Period, Peak: d.positive(loop.get("peak")), NoiseGain: d.positive(loop.get("noise_gain")),
		NoIntegral:   d.is(loop.get("integral"), isSwitch) && !loop.get("integral").on,
		LinearInputs: f.Log.Linear, HeldInputs: f.root.find("log.between_rows").text == "hold", MaxStep: f.Settings.MaxStep,
		Alpha: f.Settings.Alpha, Tolerance: f.Settings.Tolerance, MaxIterations: f.Settings.MaxIterations,
	}
	if v := f.root.find("log.between_rows"); v.given() && !f.Log.Linear && v.text != "hold" {
		d.fail(v, `must be "hold" or "linear"`)
	}
	f.Shaping = s
}

// known reads what the user knows of the plant.
func (d *decoder) known(f *File) {
	k, table := &f.Shaping.Settings.Known, d.table(f.root.get("known"), "sign", "integrator", "rate_limit", "resonance_drift")
	k.Sign = d.sign(table.get("sign"))
	if v := table.get("integrator"); d.is(v, isSwitch) {
		k.Integrator = &v.on
	}
	k.RateLimit = d.named(table.get("rate_limit"), f.Problem.Controls)
}

// process reads the [plant] of a problem with outputs.
func (d *decoder) process(f *File) {
	p, table := f.Shaping.Problem, d.table(f.root.get("plant"), "transfer", "A", "B", "C", "delay")
	if !table.given() || d.err != nil {
		return
	}
	plant := &loopshape.Plant{Delay: d.number(table.get("delay"))}
	if plant.Delay < 0 {
		d.fail(table.get("delay"), "must not be negative")
	}
	transfer, a := table.get("transfer"), table.get("A")
	switch matrices := a.given() || table.get("B").given() || table.get("C").given(); {
	case transfer.given() == matrices:
		d.fail(table, "give either transfer or the matrices A, B and C")
	case transfer.given():
		plant.Transfer = d.transfers(transfer, p)
	case !d.is(d.need(a), isList) || len(a.list) == 0 || len(a.list) > loopshape.MaxStates:
		d.fail(a, "must have 1 to %d rows", loopshape.MaxStates)
	default:
		var states []string
		for i := range a.list {
			states = append(states, fmt.Sprint("x", i+1))
		}
		plant.A = d.matrix(a, states, states)
		plant.B = d.matrix(table.get("B"), states, p.Controls)
		plant.C = d.matrix(asRows(table.get("C"), len(p.Outputs)), p.Outputs, states)
	}
	if d.err != nil {
		return
	}
	if err := plant.Validate(len(p.Outputs), len(p.Controls)); err != nil {
		d.fail(table, "%v", err)
	}
	f.Shaping.Plant = plant
}

// asRows lets a single row be a plain list, and a single element stand alone.
func asRows(v *value, rows int) *value {
	if rows > 1 || !v.given() || (len(v.list) > 0 && v.list[0].kind == isList) {
		return v
	}
	return &value{kind: isList, list: []*value{v}, key: v.key, line: v.line}
}

// transfers reads a row for each output, with an expression in s for each control.
func (d *decoder) transfers(v *value, p loopshape.Problem) (rows [][]loopshape.Transfer) {
	if _, taken := d.parameters["s"]; taken {
		d.fail(v, "is in the variable s, so no parameter may have that name")
	}
	for _, row := range d.list(asRows(v, len(p.Outputs)), p.Outputs) {
		cells := []*value{row}
		if row.kind == isList || len(p.Controls) > 1 {
			cells = d.list(row, p.Controls)
		}
		rows = append(rows, elements(cells, d.transfer))
	}
	return rows
}

func (d *decoder) transfer(v *value) loopshape.Transfer {
	t := d.rational(v)
	if err := t.Validate(); err != nil {
		d.fail(v, "%v", err)
	}
	return t
}

// rational reads an expression in s, which may be improper.
func (d *decoder) rational(v *value) (t loopshape.Transfer) {
	e := d.expression(v, []string{"s"})
	if e == nil {
		return t
	}
	r, err := e.Rational()
	if err != nil {
		d.fail(v, "%v", err)
	}
	return loopshape.Transfer{Numerator: r.Numerator, Denominator: r.Denominator, Delay: r.Delay}
}
