package logfile

import (
	"context"
	"fmt"
	"io"
	"os"

	"alphapi/internal/textio"
	"alphapi/sim"
)

const batchRows = 1024

// batch carries parsed rows from one goroutine to the other.
type batch struct {
	values []float64
	lines  []int
	// err is what ended the batch early. It is io.EOF at the end of the file.
	err error
}

// Scan reads the log in source and calls visit with each row, whose slices are
// valid only during the call. Times are in seconds. Timestamps count from the
// first row, and numbers that start at 1e5 or more from its whole part.
//
// Scan stops at the first error from the file, visit or ctx. Errors give name
// and the line. Parsing runs ahead of visit on another goroutine, so after an
// error, one more read from source may still be in progress.
func Scan(ctx context.Context, name string, source io.Reader, l Layout, visit func(sim.Sample) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	const batches = 4
	width := len(l.names())
	free, full := make(chan *batch, batches), make(chan *batch, batches)
	for range batches {
		free <- &batch{values: make([]float64, batchRows*width)}
	}
	go func() {
		r, err := newReader(name, source, l)
		for more := true; more; more = err == nil {
			select {
			case <-ctx.Done():
				return
			case b := <-free:
				for b.lines = b.lines[:0]; err == nil && len(b.lines) < batchRows; {
					if err = r.next(b.values[len(b.lines)*width:][:width]); err == nil {
						b.lines = append(b.lines, r.line)
					}
				}
				b.err = err
				full <- b
			}
		}
	}()
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case b := <-full:
			for i, line := range b.lines {
				if err := visit(l.sample(b.values[i*width:][:width])); err != nil {
					return fmt.Errorf("%s: line %d: %w", name, line, err)
				}
			}
			if b.err == io.EOF {
				return nil
			}
			if b.err != nil {
				return b.err
			}
			free <- b
		}
	}
	return ctx.Err()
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
