package problem

import (
	"maps"
	"path/filepath"
	"slices"

	"alphapi/internal/read/clock"
	"alphapi/logfile"
	"alphapi/solver"
)

func (d *decoder) log(f *File) {
	p := f.Problem
	table := d.table(f.root.get("log"), "columns", "time_unit", "decimal", "date_order", "encoding", "sheet", "sample_time",
		"between_rows", "rates", "unlogged", "setpoints", "initial", "open_loop", "mode", "stretches")
	f.Log = logfile.Layout{States: p.States, Controls: p.Controls, Disturbances: p.Disturbances}
	o := &f.Log.Options
	for _, option := range []struct {
		key   string
		field *string
	}{{"time_unit", &o.TimeUnit}, {"decimal", &o.Decimal}, {"date_order", &o.DateOrder}, {"encoding", &o.Encoding},
		{"sheet", &o.Sheet}} {
		*option.field = d.text(table.get(option.key))
		if err := o.Validate(); err != nil {
			d.fail(table.get(option.key), "%v", err)
		}
	}
	o.SampleTime = d.positive(table.get("sample_time"))
	if err := o.Validate(); err != nil {
		d.fail(table.get("sample_time"), "%v", err)
	}
	columns := d.table(table.get("columns"), slices.Concat([]string{"t"}, p.States, p.Controls, p.Disturbances)...)
	o.Columns = map[string]string{}
	for _, name := range columns.names() {
		d.column(o, name, columns.get(name))
	}
}

// column maps a signal to a heading or a position.
func (d *decoder) column(o *logfile.Options, name string, v *value) {
	if v.kind != isNumber {
		o.Columns[name] = d.text(v)
		return
	}
	if o.Positions == nil {
		o.Positions = map[string]int{}
	}
	o.Positions[name] = d.count(v)
	if err := o.Validate(); err != nil {
		d.fail(v, "%v", err)
	}
}

// test reads the keys of [log] that say how the plant was tested. Setpoints are read as further disturbances.
func (d *decoder) test(f *File) {
	p, s, table := f.Shaping.Problem, &f.Shaping.Settings, f.root.get("log")
	s.OpenLoop = d.on(table.get("open_loop"))
	setpoints := d.table(table.get("setpoints"), p.Outputs...)
	for _, name := range p.Outputs {
		if v := setpoints.get(name); v.given() {
			s.Setpoints = append(s.Setpoints, name)
			f.Log.Disturbances = append(slices.Clip(f.Log.Disturbances), name+" setpoint")
			d.column(&f.Log.Options, name+" setpoint", v)
		}
	}
	s.Initial = d.named(table.get("initial"), p.Controls)
}

// modeName is that of a loop's mode among a log's signals. No signal can have it.
const modeName = "the mode"

// running reads the keys of [log] for the record of a running loop.
func (d *decoder) running(f *File) {
	table := f.root.get("log")
	if v := table.get("mode"); v.given() {
		if len(f.Log.States) > 1 {
			d.fail(v, "is for one loop, with one output")
		}
		l := f.Log
		l.Columns, l.Positions = maps.Clone(l.Columns), maps.Clone(l.Positions)
		l.Disturbances, l.Mode, f.Mode = append(slices.Clip(l.Disturbances), modeName), modeName, &l
		d.column(&l.Options, modeName, v)
	}
	given := table.get("stretches")
	if given.kind != isTable {
		f.Stretches = d.stretches(given)
		return
	}
	f.RunStretches = entries(given, d.stretches)
}

// StretchesOf returns those that are stated for the log at a path, or nil.
func (f *File) StretchesOf(path string) [][2]Instant {
	if f.RunStretches != nil {
		return f.RunStretches[filepath.Base(path)]
	}
	return f.Stretches
}

func (d *decoder) stretches(list *value) (all [][2]Instant) {
	if d.is(list, isList) && len(list.list) == 0 {
		d.fail(list, "needs at least one, as in [[3600, 7200]]; leave it out to have them chosen")
	}
	for _, stretch := range list.list {
		var ends [2]Instant
		for k, v := range d.list(stretch, []string{"its start", "its end"}) {
			if v.kind == isOther || v.kind == isText && clock.IsStamp(v.text) {
				ends[k].Stamp = v.text
			} else {
				ends[k].Seconds = d.number(v)
			}
		}
		if ends[0].Stamp+ends[1].Stamp == "" && ends[1].Seconds <= ends[0].Seconds {
			d.fail(stretch, "must end after it starts")
		}
		all = append(all, ends)
	}
	return all
}

// recording reads the keys of [log] that say what the signals are, and takes
// those that are not logged out of the layout.
func (d *decoder) recording(f *File) {
	p, table, r := f.Problem, f.root.get("log"), &f.Settings.Recording
	r.BetweenRows = solver.BetweenRows(d.text(table.get("between_rows")))
	r.Rates = entries(d.table(table.get("rates"), p.States...), d.text)
	r.Unlogged = entries(d.table(table.get("unlogged"), p.Disturbances...), func(v *value) solver.Entry {
		if v.kind == isText {
			return solver.Entry{Control: d.text(v)}
		}
		return solver.Entry{Column: d.vector(v, p.States)}
	})
	f.Log.States = r.Logged(p.States)
	f.Log.Disturbances = r.Logged(p.Disturbances)
	f.Log.Linear = r.BetweenRows == solver.Linear
}

func (d *decoder) operatingPoint(f *File) {
	p, v := &f.Problem, f.root.get("operating_point")
	p.AutoOperatingPoint = v.isAuto()
	if p.AutoOperatingPoint || !v.given() {
		return
	}
	if v.kind != isTable {
		d.fail(v, `must be "auto", or a table of steady values such as { %s = 1.5 }`, p.States[0])
	}
	p.OperatingPoint = d.named(v, slices.Concat(p.States, p.Controls, p.Disturbances))
}
