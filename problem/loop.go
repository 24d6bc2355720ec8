package problem

import (
	"math"
	"slices"
	"strings"

	"alphapi/block"
	"alphapi/loopshape"
	"alphapi/sampled"
)

// loop reads how the controller will be run.
func (d *decoder) loop(f *File) {
	table := d.table(f.root.get("loop"), "period", "peak", "noise_gain", "integral", "structure", "feedforward",
		"valid", "safe", "inner", "pairs", "notches", "low_pass")
	f.Settings.Period = d.positive(table.get("period"))
	limited := f.Problem.Controls
	if table.get("inner").given() {
		limited = slices.Concat(limited, f.Problem.States[1:])
	}
	f.Problem.Limits = d.limits(f.root.get("limits"), limited)
}

// limits returns nil if the table is absent.
func (d *decoder) limits(table *value, names []string) map[string]sampled.Limit {
	return entries(d.table(table, names...), func(v *value) sampled.Limit {
		if ends := d.vector(v, []string{"the lower limit", "the upper limit"}); ends != nil {
			return sampled.Limit{Low: ends[0], High: ends[1]}
		}
		return sampled.Limit{}
	})
}

// named reads a table with a number for some of the names. It returns nil if the table is absent.
func (d *decoder) named(table *value, names []string) map[string]float64 {
	return entries(d.table(table, names...), d.number)
}

// delivery reads what kind of controller is wanted.
func (d *decoder) delivery(f *File) {
	s, loop := &f.Shaping.Settings, f.root.get("loop")
	s.Structure = loopshape.Structure(strings.ToLower(d.text(loop.get("structure"))))
	if names := loop.get("feedforward"); d.is(names, isList) {
		s.Feedforward = elements(names.list, d.text)
	}
	s.Faults.Valid = d.limits(loop.get("valid"), slices.Concat(f.Shaping.Problem.Outputs, s.Feedforward))
	s.Faults.Safe = d.named(loop.get("safe"), f.Problem.Controls)
}

// current reads a single loop's present tuning.
func (d *decoder) current(f *File) {
	s := &f.Shaping.Settings
	s.Current, s.CurrentB = d.tuning(f.root.get("current"), s.Block)
}

// tuning reads a present one, with any setpoint weight. A block takes its own numbers instead.
func (d *decoder) tuning(table *value, b *block.Block) (_ *loopshape.Tuning, weight *float64) {
	if b != nil && d.is(table, isTable) {
		b.Present = map[string]float64{}
		for _, name := range slices.DeleteFunc(table.names(), func(name string) bool { return name == "filters" }) {
			b.Present[name] = d.number(table.get(name))
		}
		return nil, nil
	}
	if !d.table(table, "kp", "ki", "kd", "kc", "ti", "td", "filter", "b", "filters").given() {
		return nil, nil
	}
	has := func(key string) bool { return table.get(key).given() }
	number := func(key string) float64 { return d.number(table.get(key)) }
	t := &loopshape.Tuning{Kp: number("kp"), Ki: number("ki"), Kd: number("kd"), Filter: number("filter")}
	if has("kc") || has("ti") || has("td") {
		if has("kp") || has("ki") || has("kd") {
			d.fail(table, "give either kp, ki and kd, or kc, ti and td")
		}
		t.Kp = d.number(d.need(table.get("kc")))
		if t.Kd = t.Kp * number("td"); number("td") < 0 {
			d.fail(table.get("td"), "must not be negative")
		}
		if has("ti") {
			t.Ki = t.Kp / d.positive(table.get("ti"))
		}
	}
	if !has("filter") && t.Kp != 0 {
		t.Filter = math.Abs(t.Kd/t.Kp) / 10
	}
	return t, d.optional(table.get("b"))
}
