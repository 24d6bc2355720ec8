package logfile

import (
	"context"
	"io"
	"maps"
	"reflect"
	"slices"

	"alphapi/sim"
)

// maxKeptValues is the most that Rows hold, which is 128 MiB: a month of a loop with its setpoint and mode, at 1 s.
const maxKeptValues = 1 << 24

// Rows are those of one reading of a log, in memory. They spare a later reading of the same signals its parsing.
// They are safe for concurrent use.
type Rows struct {
	from    delivery
	summary Summary
	values  list[float64]
	lines   list[int32]
	// overflowed is set once the log has proved too long to keep.
	overflowed bool
}

// Keep is Summarise, and also returns the rows. They are nil after an error, or for a log that is too long to keep.
func Keep(ctx context.Context, name string, source io.Reader, l Layout, visit func(sim.Sample) error) (*Rows, Summary, error) {
	r := &Rows{}
	to := &delivery{name: name, layout: l, visit: visit, kept: r}
	summary, err := parse(ctx, source, to)
	if err != nil || r.overflowed {
		return nil, summary, err
	}
	r.from, r.summary = delivery{name: name, layout: l, place: to.place, klipper: to.klipper}, summary
	return r, summary, nil
}

func (r *Rows) add(values []float64, line int) {
	if r.overflowed || r.values.length+len(values) > maxKeptValues {
		*r = Rows{overflowed: true}
		return
	}
	for _, v := range values {
		r.values.add(v)
	}
	r.lines.add(int32(line))
}

// Before returns a source for the log that the rows are from. Summarise takes them in its place if they are what it would
// read there. Nil rows give the source as it is.
func (r *Rows) Before(source io.Reader) io.Reader {
	if r == nil {
		return source
	}
	return &rereading{source, r}
}

// rereading is a file, with the rows of an earlier reading.
type rereading struct {
	io.Reader
	rows *Rows
}

// serve reports whether a layout would give these rows. It may lack their last disturbances, if those cost no row.
func (r *Rows) serve(name string, l Layout) bool {
	own, wanted := r.from.layout, len(l.Disturbances)
	spoiled := r.summary.Warnings != nil || r.summary.merged
	if name != r.from.name || wanted > len(own.Disturbances) || wanted < len(own.Disturbances) && spoiled {
		return false
	}
	own.Disturbances = own.Disturbances[:wanted]
	return reflect.DeepEqual(own.essence(), l.essence())
}

// essence returns what decides the rows of a layout, in one spelling.
func (l Layout) essence() Layout {
	names := l.names()
	l.Columns, l.Positions, l.NewRun = maps.Collect(maps.All(l.Columns)), maps.Collect(maps.All(l.Positions)), nil
	maps.DeleteFunc(l.Columns, func(name, _ string) bool { return !slices.Contains(names, name) })
	maps.DeleteFunc(l.Positions, func(name string, _ int) bool { return !slices.Contains(names, name) })
	l.States, l.Controls, l.Disturbances = slices.Concat(l.States), slices.Concat(l.Controls), slices.Concat(l.Disturbances)
	return l
}

// replay delivers the rows as their file would.
func (r *Rows) replay(ctx context.Context, to *delivery) (Summary, error) {
	to.place, to.klipper = r.from.place, r.from.klipper
	width, values := len(r.from.layout.names()), make([]float64, len(to.layout.names()))
	for row := range r.lines.length {
		if row%batchRows == 0 && ctx.Err() != nil {
			return Summary{}, ctx.Err()
		}
		for k := range values {
			values[k] = r.values.get(row*width + k)
		}
		if err := to.row(values, int(r.lines.get(row))); err != nil {
			return Summary{}, err
		}
	}
	summary := r.summary
	summary.Notes, summary.Warnings = slices.Clone(summary.Notes), slices.Clone(summary.Warnings)
	return summary, nil
}
