package problem

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"alphapi/filter"
	"alphapi/goal"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/verdict"
	"alphapi/multiloop"
)

// loops reads the pairing of several, and the table of each.
func (d *decoder) loops(f *File) {
	layout := &f.Shaping.Settings.Layout
	if pairs := f.root.find("loop.pairs"); d.is(pairs, isTable) {
		layout.Pairs = entries(pairs, d.text)
	}
	if all := f.root.get("loops"); d.is(all, isTable) {
		layout.Loops = map[string]multiloop.Loop{}
		for _, name := range all.names() {
			layout.Loops[name] = d.ownLoop(f, d.table(all.get(name), "structure", "block", "current", "goal", "keep"))
			d.ownGoal(f, name, all.get(name).get("goal"))
		}
	}
}

// ownLoop reads the table of one of several loops.
func (d *decoder) ownLoop(f *File, table *value) multiloop.Loop {
	l := multiloop.Loop{Structure: strings.ToLower(d.text(table.get("structure"))), Block: d.blockOf(f, table.get("block"))}
	l.Keep = d.on(table.get("keep"))
	if shared := f.Shaping.Settings.Block; l.Block == nil && shared != nil && table.get("current").given() {
		l.Block = new(*shared)
	}
	if t, weight := d.tuning(table.get("current"), l.Block); t != nil {
		l.Current = new(pid.Weighted(*t, weight))
	}
	return l
}

// ownGoal reads that of one of several loops, if it has any.
func (d *decoder) ownGoal(f *File, name string, table *value) {
	switch {
	case !table.given():
	case !f.root.find("loop.inner").given() || name != f.Problem.States[0]:
		d.fail(table, "of several loops, only a cascade's outer one takes a goal; tune this one in a problem of its own, "+
			"and give its gains here as current, with keep = true")
	case f.root.get("goal").given():
		d.fail(table, "is given in [goal] too; leave out one")
	default:
		d.goalOf(f, table)
		if field, bad := errors.AsType[*verdict.FieldError](f.Shaping.Settings.Goal.Validate()); bad {
			d.fail(table, "%s", strings.TrimSpace(strings.TrimPrefix(strings.TrimPrefix(keys[field.Field], "goal"), ".")+" "+field.Cause))
		} else if f.Shaping.Settings.Goal.Kind() == goal.Band {
			d.fail(table, "%s", multiloop.NoBand)
		}
	}
}

// filters reads which may follow the PID, and which now do.
func (d *decoder) filters(f *File) {
	o, loop, outputs := &f.Shaping.Settings.Filters, f.root.get("loop"), f.Problem.States
	if notches := loop.get("notches"); d.number(notches) != 0 {
		o.Notches = d.count(notches)
	}
	o.LowPass = d.on(loop.get("low_pass"))
	o.Drift = d.optional(f.root.find("known.resonance_drift"))
	for k, name := range slices.Concat([]string{""}, outputs) {
		list := f.root.get("loops").get(name).get("current").get("filters")
		if k == 0 {
			list = f.root.find("current.filters")
		}
		if d.is(list, isList) && k > 0 && k < len(outputs) {
			d.fail(list, "filters follow only the loop that moves the control")
		}
		o.Present = append(o.Present, elements(list.list, d.filter)...)
	}
}

// filter reads one, which is a notch unless it says otherwise.
func (d *decoder) filter(table *value) filter.Filter {
	d.table(table, "kind", "frequency_hz", "depth_db", "width_hz")
	own := filter.Filter{Kind: filter.Kind(cmp.Or(d.text(table.get("kind")), string(filter.Notch)))}
	own.Frequency = d.positive(d.need(table.get("frequency_hz")))
	own.Depth, own.Width = d.positive(table.get("depth_db")), d.positive(table.get("width_hz"))
	if err := own.Validate(0); err != nil {
		d.fail(table, "%v", err)
	}
	return own
}
