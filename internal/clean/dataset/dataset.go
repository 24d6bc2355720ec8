// Package dataset collects the runs that either design learns from, and undoes what sensors
// do to them: angles that wrap, and isolated readings that are wild or lost.
package dataset

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"alphapi/internal/clean/record"
	"alphapi/internal/verdict"
	"alphapi/sampled"
	"alphapi/sim"
)

// ValidateTimes returns a *FieldError unless a period and a longest step are zero or usable.
func ValidateTimes(period, maxStep float64) error {
	if err := sampled.ValidatePeriod(period); period != 0 && err != nil {
		return verdict.Invalid("Period", "%v", err)
	}
	return verdict.Within(verdict.Bound{Field: "MaxStep", Value: maxStep, Most: 1e12})
}

// Rows holds the runs so far, in bounded memory.
type Rows struct {
	*record.Store
	// Totals has the counts of runs, rows and gaps, and Repeats that of repeated times.
	Totals  verdict.DataSummary
	Repeats int

	measured []string
	notes    []string
}

// New returns the Rows for some signals, of which the first so many are measured. The other
// arguments are those of a record.Store.
func New(signals []string, measured int, ramp bool, maxStep float64) *Rows {
	return &Rows{Store: record.NewStore(append([]string{"t"}, signals...), measured, ramp, maxStep), measured: signals[:measured]}
}

// EndRun ends the current run.
func (r *Rows) EndRun() (record.Run, error) {
	run, err := r.Store.EndRun()
	if run.Rows > 0 {
		r.Totals.Runs++
		r.Totals.Rows, r.Totals.Gaps, r.Repeats = r.Rows, r.Totals.Gaps+run.Gaps, r.Repeats+run.Repeats
	}
	if run.EvenStep > 0 {
		r.notes = append(r.notes, run.BurstNote(r.Totals.Runs))
	}
	return run, err
}

// Clean ends the current run, and returns all the runs mended, with a note on each change.
// Steady has any known operating point.
func (r *Rows) Clean(steady map[string]float64) (*record.Log, []string, error) {
	if _, err := r.EndRun(); err != nil {
		return nil, nil, err
	}
	if r.Rows < 2 {
		return nil, nil, fmt.Errorf("%w: there are %d rows", verdict.ErrTooLittleData, r.Rows)
	}
	log, notes := mend(r.Log(), r.measured, steady)
	return log, slices.Concat(r.notes, notes), nil
}

// Collector is either design's Dataset, whose summary of a run is an S.
type Collector[S any] interface {
	Add(sim.Sample) error
	EndRun() (S, error)
}

// Feed adds whole runs to a collector. An error names the run and the sample.
func Feed[S any](ctx context.Context, c Collector[S], runs [][]sim.Sample) error {
	for r, run := range runs {
		for i, s := range run {
			if err := errors.Join(ctx.Err(), c.Add(s)); err != nil {
				return fmt.Errorf("run %d, sample %d: %w", r+1, i+1, err)
			}
		}
		if _, err := c.EndRun(); err != nil {
			return fmt.Errorf("run %d: %w", r+1, err)
		}
	}
	return nil
}
