package logfile

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"alphapi/internal/kernel/rescue"
	"alphapi/internal/read/clock"
	"alphapi/internal/read/firmware"
	"alphapi/internal/read/textio"
	"alphapi/sim"
)

const batchRows = 1024

// batch carries parsed rows from one goroutine to the other.
type batch struct {
	values []float64
	lines  []int
	// err is what ended the batch early. It is io.EOF at the end of the file.
	err error
	// source is the rows' origin. It is safe to use once err is not nil.
	source *rowSource
	// place is the word for what the lines count.
	place string
	// klipper is set for a log of that program's.
	klipper bool
}

// Scan is Read without its notes.
func Scan(ctx context.Context, name string, source io.Reader, l Layout, visit func(sim.Sample) error) error {
	_, err := Read(ctx, name, source, l, visit)
	return err
}

// Read is Summarise with only the notes and the warnings.
func Read(
	ctx context.Context,
	name string,
	source io.Reader,
	l Layout,
	visit func(sim.Sample) error,
) (notes []string, err error) {
	s, err := Summarise(ctx, name, source, l, visit)
	return append(s.Notes, s.Warnings...), err
}

// Summarise reads the log in source and calls visit with each row, whose slices are
// valid only during the call. Times are in seconds. Timestamps count from the
// first row, and numbers that start at 1e5 or more from its whole part.
//
// A log that has each signal on its own rows is merged on the times of its
// slowest state. Lines that are not data are skipped, and so are rows with a missing
// reading, up to MaxSkipped. The summary says, for the user, what was read and how.
//
// If source is also an io.ReaderAt and an io.Seeker, as a file is, a workbook or a
// MAT-file is read in place. Otherwise it is first read into memory.
//
// It stops at the first error from the file, visit or ctx. Errors give name
// and the line. Parsing runs ahead of visit on another goroutine, so after an
// error, one more read from source may still be in progress.
func Summarise(ctx context.Context, name string, source io.Reader, l Layout, visit func(sim.Sample) error) (Summary, error) {
	to := &delivery{name: name, layout: l, visit: visit}
	if again, is := source.(*rereading); is && again.rows.serve(name, l) {
		return again.rows.replay(ctx, to)
	}
	return parse(ctx, source, to)
}

// delivery passes the rows of a log to their visitor.
type delivery struct {
	name   string
	layout Layout
	visit  func(sim.Sample) error
	times  span
	// place and klipper are as in a batch. Kept, if it is not nil, gets a copy of each row.
	place   string
	klipper bool
	kept    *Rows
}

func (d *delivery) row(values []float64, line int) (err error) {
	if d.kept != nil {
		d.kept.add(values, line)
	}
	if d.klipper && d.times.rows > 0 && values[0]-d.times.last > restartGap-1 && d.layout.NewRun != nil {
		err = d.layout.NewRun()
	}
	if d.times.add(values[0]); err == nil {
		err = d.visit(d.layout.sample(values))
	}
	if err != nil {
		return fmt.Errorf("%s: %s %d: %w", d.name, d.place, line, err)
	}
	return nil
}

// parse is Summarise for a file.
func parse(ctx context.Context, source io.Reader, to *delivery) (Summary, error) {
	name, l := to.name, to.layout
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	const batches = 4
	width := len(l.names())
	free, full := make(chan *batch, batches), make(chan *batch, batches)
	for range batches {
		free <- &batch{values: make([]float64, batchRows*width)}
	}
	faults := make(chan error, 1)
	go func() {
		var fault error
		defer func() {
			if fault != nil {
				faults <- fault
			}
		}()
		defer rescue.As(&fault)
		var rows *rowSource
		var place string
		r, err := newReader(ctx, name, source, l)
		if err == nil {
			place = r.table.place()
			rows, err = newRowSource(r)
		}
		for more := true; more; more = err == nil {
			select {
			case <-ctx.Done():
				return
			case b := <-free:
				for b.lines = b.lines[:0]; err == nil && len(b.lines) < batchRows; {
					var line int
					line, err = rows.next(b.values[len(b.lines)*width:][:width])
					if err == nil {
						b.lines = append(b.lines, line)
					}
				}
				b.err, b.source, b.place, b.klipper = err, rows, place, rows != nil && rows.header.firmware == firmware.Klipper.Name
				full <- b
			}
		}
	}()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case err := <-faults:
			return Summary{}, fmt.Errorf("%s: %w", name, err)
		case b := <-full:
			to.place, to.klipper = b.place, b.klipper
			for i, line := range b.lines {
				if err := to.row(b.values[i*width:][:width], line); err != nil {
					return Summary{}, err
				}
			}
			if b.err == io.EOF {
				summary := b.source.summary(to.times)
				if unit := clock.UnitLasting(summary.Length, b.source.header.lasts); unit != "" && unit != "s" &&
					strings.Contains(summary.Clock, clock.Assumed) {
					return Summary{}, fmt.Errorf("%s: its times have no unit, and its header's start and end show that they are not seconds; "+
						"set time_unit = %q in the problem file's [log]", name, unit)
				}
				return summary, nil
			}
			if b.err != nil {
				return Summary{}, cmp.Or(ctx.Err(), b.err)
			}
			free <- b
		}
	}
	return Summary{}, ctx.Err()
}

// Load returns all the rows of the log at path. For a long log, Scan into a
// solver.Dataset needs far less memory.
func Load(ctx context.Context, path string, l Layout) ([]sim.Sample, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, textio.FileError(path, err)
	}
	defer f.Close()
	var samples []sim.Sample
	if err := Scan(ctx, path, f, l, func(s sim.Sample) error {
		samples = append(samples, s.Clone())
		return nil
	}); err != nil {
		return nil, err
	}
	return samples, nil
}
