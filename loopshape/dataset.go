package loopshape

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"alphapi/internal/check/state/diagnose"
	"alphapi/internal/clean/dataset"
	"alphapi/internal/clean/record"
	"alphapi/internal/fit/feedback"
	"alphapi/internal/fit/freeorder"
	"alphapi/internal/kernel/lti"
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
	if err != nil {
		return nil, err
	}
	for r, run := range runs {
		for i, s := range run {
			if err := errors.Join(ctx.Err(), d.Add(s)); err != nil {
				return nil, fmt.Errorf("run %d, sample %d: %w", r+1, i+1, err)
			}
		}
		if _, err := d.EndRun(); err != nil {
			return nil, fmt.Errorf("run %d: %w", r+1, err)
		}
	}
	return d.Learn(ctx)
}

// Dataset collects the runs to learn from, one sample at a time, in bounded memory. It is
// not safe for concurrent use.
type Dataset struct {
	problem  Problem
	settings Settings
	store    *record.Store
	row      []float64
	totals   DataSummary
	notes    []string
}

// RunSummary describes one run of a Dataset: its rows, and its gaps in time.
type RunSummary = record.Run

// NewDataset returns an empty Dataset for the problem. Settings may be nil.
func NewDataset(p Problem, settings *Settings) (*Dataset, error) {
	s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	store := record.NewStore(append([]string{"t"}, p.signals()...), len(p.Outputs), s.LinearInputs, s.MaxStep)
	return &Dataset{problem: p, settings: s, store: store}, nil
}

// Add appends a copy of s to the current run. Values must be finite and time must not
// run backwards; a sample that breaks either rule is refused.
func (d *Dataset) Add(s sim.Sample) error {
	if p := d.problem; len(s.X) != len(p.Outputs) || len(s.U) != len(p.Controls) || len(s.W) != len(p.Disturbances) {
		return fmt.Errorf("the sample has %d outputs, %d controls and %d disturbances, but the problem has %d, %d and %d",
			len(s.X), len(s.U), len(s.W), len(p.Outputs), len(p.Controls), len(p.Disturbances))
	}
	d.row = append(append(append(append(d.row[:0], s.T), s.X...), s.U...), s.W...)
	return d.store.Add(d.row)
}

// EndRun ends the current run, so that the next sample starts a new one.
func (d *Dataset) EndRun() (RunSummary, error) {
	run, err := d.store.EndRun()
	if run.Rows > 0 {
		d.totals.Runs++
		d.totals.Gaps += run.Gaps
	}
	if run.EvenStep > 0 {
		d.notes = append(d.notes, run.BurstNote(d.totals.Runs))
	}
	return run, err
}

// Learn ends the current run, fits a model to all the runs and designs a controller for it.
//
// If the logs cannot determine a model, the error wraps ErrTooLittleData or is an
// *ExcitationError. More runs may then be added.
func (d *Dataset) Learn(ctx context.Context) (*Result, error) {
	if _, err := d.EndRun(); err != nil {
		return nil, err
	}
	p, s := d.problem, d.settings
	if d.store.Rows < 2 {
		return nil, fmt.Errorf("%w: there are %d rows", ErrTooLittleData, d.store.Rows)
	}
	log, notes := dataset.Log(d.store.Log(), p.Outputs, p.OperatingPoint)
	if err := diagnose.Varied(log, p.signals()); err != nil {
		return nil, err
	}
	if s.Period == 0 {
		s.Period = log.Step
	}
	if ratio := s.Period / log.Step; !(ratio <= periodRatio && ratio >= 1/periodRatio) {
		return nil, invalid("Period", "%g s is out of all proportion to the log's step, %g s", s.Period, log.Step)
	}
	r := Result{Status: Rejected, Data: new(d.totals), Notes: slices.Concat(d.notes, notes)}
	r.Data.Rows, r.Data.Step = d.store.Rows, log.Step
	found := findFeedback(log, len(p.Controls))
	if (found.Present || found.Pure) && !r.add(diagnose.Feedback(found, p.Controls)) {
		return &r, nil
	}
	fit, err := freeorder.Fit(ctx, log, func(output, order int) {
		s.Progress(fmt.Sprintf("fitting %s with order %d", p.Outputs[output], order))
	})
	if errors.Is(err, freeorder.ErrTooShort) {
		err = fmt.Errorf("%w: %w; record for longer", ErrTooLittleData, err)
	}
	if err != nil {
		return nil, err
	}
	designer, ok := fromFit(p, s, fit, found, r)
	if !ok {
		return &designer.result, nil
	}
	return designer.run(ctx)
}

// feedbackRows is the most rows in which feedback is looked for.
const feedbackRows = 20_000

// findFeedback looks at the controls as they were logged, whatever they did between rows.
func findFeedback(log *record.Log, controls int) feedback.Finding {
	held := *log.Sample(feedbackRows)
	held.Ramp = false
	return feedback.Find(held.Series(lti.Span(0, log.States+controls)), log.States)
}
