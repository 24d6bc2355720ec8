package loopshape

import (
	"context"
	"fmt"

	"alphapi/internal/clean/dataset"
	"alphapi/sim"
)

// Learn designs a controller from recorded runs. Each is a series of samples in order of
// time, with the outputs in X. Settings may be nil. Learn keeps no reference to the runs,
// and stops with ctx's error once ctx ends.
//
// An invalid argument gives a *FieldError, or an error that names the run and sample. See
// Dataset.Learn for the rest, and use a Dataset for logs that are too long to hold in memory.
func Learn(ctx context.Context, p Problem, runs [][]sim.Sample, settings *Settings) (*Result, error) {
	d, err := NewDataset(p, settings)
	if err == nil {
		err = dataset.Feed(ctx, d, runs)
	}
	if err != nil {
		return nil, err
	}
	return d.Learn(ctx)
}

// Dataset collects the runs to learn from, one sample at a time, in bounded memory. It is
// not safe for concurrent use.
type Dataset struct {
	problem  Problem
	settings Settings
	rows     *dataset.Rows
	row      []float64
	// parts take the place of the rows for a cascade. Inner is set in the one whose input is the control, and outer in the rest.
	parts        []*Dataset
	inner, outer bool
}

// NewDataset returns an empty Dataset for the problem. Settings may be nil.
func NewDataset(p Problem, settings *Settings) (*Dataset, error) {
	s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	if p.Cascade {
		parts, err := newParts(p, s)
		return &Dataset{problem: p, settings: s, parts: parts}, err
	}
	signals := p.signals()
	for _, name := range s.Setpoints {
		signals = append(signals, "the setpoint of "+name)
	}
	return &Dataset{problem: p, settings: s, rows: dataset.New(signals, len(p.Outputs), s.LinearInputs, s.MaxStep)}, nil
}

// Add appends a copy of s to the current run. Values must be finite and time must not
// run backwards; a sample that breaks either rule is refused.
func (d *Dataset) Add(s sim.Sample) error {
	p, others := &d.problem, len(d.problem.Disturbances)+len(d.settings.Setpoints)
	if len(s.X) != len(p.Outputs) || len(s.U) != len(p.Controls) || len(s.W) != others {
		return fmt.Errorf("the sample has %d outputs, %d controls and %d disturbances, but the problem has %d, %d and %d",
			len(s.X), len(s.U), len(s.W), len(p.Outputs), len(p.Controls), others)
	}
	if d.parts != nil {
		return d.addParts(s)
	}
	d.row = append(append(append(append(d.row[:0], s.T), s.X...), s.U...), s.W...)
	return d.rows.Add(d.row)
}

// EndRun ends the current run, so that the next sample starts a new one.
func (d *Dataset) EndRun() (run RunSummary, err error) {
	if d.parts == nil {
		return d.rows.EndRun()
	}
	for k := 0; k < len(d.parts) && err == nil; k++ {
		run, err = d.parts[k].EndRun()
	}
	return run, err
}
