package solver

import (
	"cmp"
	"fmt"
	"slices"

	"alphapi/internal/clean/dataset"
	"alphapi/internal/clean/record"
	"alphapi/internal/design/state/game"
	"alphapi/internal/design/state/iterate"
	"alphapi/internal/fit/identify"
	"alphapi/internal/verdict"
	"alphapi/sim"
)

// MaxKeptValues is the most numbers that a Dataset keeps, which is 48 MiB. Of
// longer logs it keeps stretches from all over, favouring those in which the
// signals move, and the result says so.
const MaxKeptValues = record.MaxValues

// Dataset collects the runs to learn from, one sample at a time, in bounded
// memory. It is not safe for concurrent use.
type Dataset struct {
	game     *game.Game
	settings Settings
	// logged lists the logged signals among the game's, and states counts the
	// states among them.
	logged []int
	states int

	rows *dataset.Rows
	row  []float64
}

// RunSummary describes one run of a Dataset: its rows, and its gaps in time.
type RunSummary record.Run

// NewDataset returns an empty Dataset for the problem. Settings may be nil.
func NewDataset(p Problem, settings *Settings) (*Dataset, error) {
	g, s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	if err := tooLarge(g); err != nil {
		return nil, err
	}
	if s.Plain {
		s.Method = OffPolicy
	}
	if s.Method == OffPolicy {
		if game.Partial(s.Recording) {
			return nil, verdict.Invalid("Method", "off-policy iteration needs every state and disturbance in the log")
		}
		if _, err := iterate.NewIntegrals(g); err != nil {
			return nil, err
		}
	}
	d := &Dataset{game: g, settings: s, states: len(s.Recording.Logged(g.States))}
	names := s.Recording.Logged(g.Signals())
	for _, name := range names {
		d.logged = append(d.logged, slices.Index(g.Signals(), name))
	}
	d.rows = dataset.New(names, d.states, s.Recording.BetweenRows == Linear, s.MaxStep)
	return d, nil
}

// Add appends a copy of s to the current run. Values must be finite and time
// must not run backwards; a sample that breaks either rule is refused. At a
// repeated time, the later sample gives the values from then on.
func (d *Dataset) Add(s sim.Sample) error {
	g := d.game
	states, disturbances := d.logged[:d.states], d.logged[d.states+g.Nu:]
	if (len(s.X) != g.Nx && len(s.X) != len(states)) || len(s.U) != g.Nu || (len(s.W) != g.Nw && len(s.W) != len(disturbances)) {
		return fmt.Errorf("the sample has %d states, %d controls and %d disturbances, but the problem logs %d, %d and %d",
			len(s.X), len(s.U), len(s.W), len(states), g.Nu, len(disturbances))
	}
	d.row = appendLogged(append(d.row[:0], s.T), s.X, states, 0)
	d.row = appendLogged(append(d.row, s.U...), s.W, disturbances, g.Nx+g.Nu)
	return d.rows.Add(d.row)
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
	run, err := d.rows.EndRun()
	return RunSummary(run), err
}

// ratesOf returns the form of Rates that identify takes.
func ratesOf(g *game.Game, r Recording) []int {
	of := slices.Repeat([]int{identify.Logged}, g.Nx)
	for name, base := range r.Rates {
		of[slices.Index(g.States, name)] = slices.Index(g.States, base)
	}
	return of
}

// entriesOf says how each of (u, w) relates to the logged inputs.
func entriesOf(g *game.Game, r Recording) (entries []identify.Entry) {
	inputs := g.Signals()[g.Nx:]
	for _, name := range inputs {
		e := r.Unlogged[name]
		entries = append(entries, identify.Entry{Like: slices.Index(r.Logged(inputs), cmp.Or(e.Control, name)), Column: e.Column})
	}
	return entries
}
