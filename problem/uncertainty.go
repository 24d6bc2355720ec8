package problem

import (
	"maps"
	"slices"

	"alphapi/loopshape"
	"alphapi/sim"
	"alphapi/solver"
)

// uncertainty reads the ranges of parameters, and gives the design a way to build the plant for other values.
func (d *decoder) uncertainty(f *File) {
	table := f.root.get("uncertainty")
	if !table.given() {
		return
	}
	if len(d.parameters) == 0 || !f.root.get("plant").given() {
		d.fail(table, "gives ranges for the [parameters] of a [plant], so the file needs both")
	}
	var ranges solver.Ranges
	for _, name := range d.table(table, slices.Sorted(maps.Keys(d.parameters))...).names() {
		ends := d.vector(table.get(name), []string{"the least value", "the greatest value"})
		if ends == nil {
			return
		}
		if nominal := d.parameters[name]; !(ends[0] <= nominal && nominal <= ends[1]) {
			d.fail(table.get(name), "must run from low to high and hold the nominal value, %g, but is %g to %g", nominal, ends[0], ends[1])
		}
		ranges = append(ranges, solver.Range{Name: name, Low: ends[0], High: ends[1]})
	}
	if err := ranges.Validate(); err != nil {
		d.fail(table, "%v", err)
	}
	// with returns a copy of the file whose plant is read again.
	with := func(values []float64, read func(*decoder, *File)) (*File, error) {
		other, file := &decoder{parameters: maps.Clone(d.parameters)}, *f
		maps.Copy(other.parameters, ranges.Named(values))
		if f.Shaping != nil {
			file.Shaping = new(*f.Shaping)
		}
		read(other, &file)
		return &file, other.err
	}
	if f.Shaping != nil {
		f.Shaping.Settings.Plants = &loopshape.Plants{Ranges: ranges, At: func(values []float64) (*loopshape.Plant, error) {
			file, err := with(values, (*decoder).process)
			return file.Shaping.Plant, err
		}}
		return
	}
	f.Settings.Plants = &solver.Plants{Ranges: ranges, At: func(values []float64) (*sim.Plant, error) {
		file, err := with(values, (*decoder).plant)
		return file.Plant, err
	}}
}
