package solver

import (
	"fmt"
	"slices"

	"alphapi/internal/fit/record"
	"alphapi/sim"
)

// MaxKeptValues is the most numbers that a Dataset keeps, which is 48 MiB. Of
// longer logs it keeps stretches from all over, favouring those in which the
// signals move, and the result says so.
const MaxKeptValues = record.MaxValues

// Dataset collects the runs to learn from, one sample at a time, in bounded
// memory. It is not safe for concurrent use.
type Dataset struct {
	game     *game
	settings Settings
	// logged lists the logged signals among the game's, and states counts the
	// states among them.
	logged []int
	states int

	store *record.Store
	row   []float64
	// totals has the counts of runs, rows and gaps.
	totals  DataSummary
	repeats int
}

// RunSummary describes one run of a Dataset.
type RunSummary struct {
	Rows int
	// Gaps counts the time steps that were too long to integrate across.
	Gaps int
	// GapStart and GapEnd are the times on either side of the first gap.
	GapStart, GapEnd float64
	// Repeats counts the samples that had the time of the one before.
	Repeats int
}

// NewDataset returns an empty Dataset for the problem. Settings may be nil.
func NewDataset(p Problem, settings *Settings) (*Dataset, error) {
	g, s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	if g.n > MaxStates {
		return nil, tooManyStates(g)
	}
	if s.Plain {
		s.Method = OffPolicy
	}
	if s.Method == OffPolicy {
		if s.Recording.partial() {
			return nil, &FieldError{"Method", "off-policy iteration needs every state and disturbance in the log"}
		}
		if _, err := newIntegrals(g); err != nil {
			return nil, err
		}
	}
	d := &Dataset{game: g, settings: s, states: len(s.Recording.Logged(g.States))}
	names := s.Recording.Logged(g.signals())
	for _, name := range names {
		d.logged = append(d.logged, slices.Index(g.signals(), name))
	}
	d.store = record.NewStore(slices.Concat([]string{"t"}, names), d.states, s.Recording.BetweenRows == Linear, s.MaxStep)
	return d, nil
}

// Add appends a copy of s to the current run. Values must be finite and time
// must not run backwards; a sample that breaks either rule is refused. At a
// repeated time, the later sample gives the values from then on.
func (d *Dataset) Add(s sim.Sample) error {
	g := d.game
	states, disturbances := d.logged[:d.states], d.logged[d.states+g.m:]
	if (len(s.X) != g.n && len(s.X) != len(states)) || len(s.U) != g.m || (len(s.W) != g.q && len(s.W) != len(disturbances)) {
		return fmt.Errorf("the sample has %d states, %d controls and %d disturbances, but the problem logs %d, %d and %d",
			len(s.X), len(s.U), len(s.W), len(states), g.m, len(disturbances))
	}
	d.row = appendLogged(append(d.row[:0], s.T), s.X, states, 0)
	d.row = appendLogged(append(d.row, s.U...), s.W, disturbances, g.n+g.m)
	return d.store.Add(d.row)
}

// appendLogged appends the logged ones among values, whose signals are numbered
// from first.
func appendLogged(row, values []float64, logged []int, first int) []float64 {
	if len(values) == len(logged) {
		return append(row, values...)
	}
	for _, k := range logged {
		row = append(row, values[k-first])
	}
	return row
}

// EndRun ends the current run, so that the next sample starts a new one.
func (d *Dataset) EndRun() (RunSummary, error) {
	run, err := d.store.EndRun()
	if run.Rows > 0 {
		d.totals.Runs++
		d.totals.Rows, d.totals.Gaps, d.repeats = d.store.Rows, d.totals.Gaps+run.Gaps, d.repeats+run.Repeats
	}
	return RunSummary(run), err
}
