// Package result is for every caller who reads, saves or loads the outcome of a design, with the problem that
// it solves. docs/reference/results.md gives the format.
package result

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"

	"alphapi/block"
	"alphapi/filter"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/solver"
)

// Format is the newest version of the result format. A result is written in the
// earliest that can hold it, so that a reader that knows nothing of operating
// points refuses one that has any.
const Format = 7

// MaxSize is the limit on a result file's size in bytes.
const MaxSize = 256 << 20

// File is a result and its problem. As with any solver.Result, the Controller
// is fit for use only if Status is solver.Accepted, which Check tests.
type File struct {
	solver.Result
	Problem *problem.File
	// Shaping is set if the problem has outputs. Controller and Guarantee are then nil, and
	// an accepted result's controller is Sampled.
	Shaping *loopshape.Details
	// Read says what was read from each log: its rows, step, length and clock.
	Read []string
	// Stretches has the parts of the logs that were fitted. It is nil if they were used whole.
	Stretches []Stretch
	// Ran has the PID that the logs show, or is nil. It is the present tuning, unless the problem states one.
	Ran *loopshape.Tuning
	// RanRanges has what the logs leave open of those gains.
	RanRanges *loopshape.RanGains
}

// Stretch is a part of a log, in seconds from its first row.
type Stretch struct {
	Log  string  `json:"log"`
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Why says what happened in it.
	Why string `json:"why"`
}

// terms maps the terms of a basis to their weights.
type terms map[string]float64

// document is the form of a File in JSON.
type document struct {
	Format      int              `json:"format"`
	Critic      terms            `json:"critic"`
	Actor       map[string]terms `json:"actor"`
	Disturbance map[string]terms `json:"disturbance"`
	// Basis lists the terms in order, if the design chose them.
	Basis *bases `json:"basis,omitempty"`
	solver.Evidence
	Shaping   *loopshape.Details  `json:"output_feedback,omitempty"`
	Read      []string            `json:"read,omitempty"`
	Stretches []Stretch           `json:"stretches,omitempty"`
	Ran       *loopshape.Tuning   `json:"logged_gains,omitempty"`
	RanRanges *loopshape.RanGains `json:"logged_gain_ranges,omitempty"`
	// PID repeats the loops of a delivered PID structure.
	PID     []loopshape.PIDLoop `json:"pid,omitempty"`
	Current *loopshape.Current  `json:"current,omitempty"`
	// Filters and Feedforward repeat those that go with it.
	Filters     []filter.Filter         `json:"filters,omitempty"`
	Feedforward []loopshape.Feedforward `json:"feedforward,omitempty"`
	// Block and Goal repeat a part of the delivered controller's record.
	Block   *block.Settings `json:"block,omitempty"`
	Goal    *goalView       `json:"goal,omitempty"`
	Problem json.RawMessage `json:"problem"`
}

type bases struct {
	Critic      []string `json:"critic"`
	Actor       []string `json:"actor"`
	Disturbance []string `json:"disturbance"`
}

// Check returns nil if the result was accepted, and otherwise the reason.
func (f *File) Check() error {
	if f.Status != solver.Accepted {
		return fmt.Errorf("no valid solution (%s): %s", f.Status, f.Reason)
	}
	return nil
}

// CheckModel returns an error unless model has a plant with the same signals
// as the result, in the same order.
func (f *File) CheckModel(model *problem.File) error {
	return cmp.Or(f.CheckSignals(model), model.NeedPlant())
}

// CheckSignals is CheckModel for a problem that need not have a plant.
func (f *File) CheckSignals(model *problem.File) error {
	signals := func(file *problem.File) string {
		p := file.Problem
		if file.Shaping != nil {
			return fmt.Sprintf("outputs %v and controls %v", p.States, p.Controls)
		}
		return fmt.Sprintf("states %v, controls %v and disturbances %v", p.States, p.Controls, p.Disturbances)
	}
	if got, want := signals(model), signals(f.Problem); got != want {
		return fmt.Errorf("%s: has %s, but the result has %s", model.Name, got, want)
	}
	return nil
}

// WriteJSON writes the result in the earliest format that can hold it.
func (f *File) WriteJSON(w io.Writer) error {
	source, err := f.Problem.MarshalJSON()
	if err != nil {
		return err
	}
	d := document{Format: f.Problem.Version(), Critic: terms{}, Actor: map[string]terms{}, Disturbance: map[string]terms{},
		Evidence: f.Evidence, Shaping: f.Shaping, Read: f.Read, Stretches: f.Stretches, Ran: f.Ran,
		RanRanges: f.RanRanges, Problem: source}
	if s := f.Shaping; s != nil {
		d.Current, d.Block, d.Goal = s.Current, f.Block(), f.goal()
		if s.PID != nil && (f.Problem.Shaping.Settings.Fixed() || f.Problem.Shaping.Problem.Cascade) {
			d.PID, d.Feedforward = s.PID.Loops, s.Feedforward
		}
		if own := s.Linear(); own != nil {
			d.Filters = own.Filters
		}
	}
	if f.OperatingPoint != nil {
		d.Format = max(d.Format, 2)
	}
	if c := f.Controller; c != nil {
		p := c.Problem()
		if f.Problem.Problem.AutoBasis {
			d.Basis = &bases{p.Critic.Terms(), p.Actor.Terms(), p.Disturbance.Terms()}
		}
		d.Critic = pair(p.Critic.Terms(), c.Critic)
		for j, name := range p.Controls {
			d.Actor[name] = pair(p.Actor.Terms(), c.Actor[j])
		}
		for j, name := range p.Disturbances {
			d.Disturbance[name] = pair(p.Disturbance.Terms(), c.Disturbance[j])
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(d)
}

func pair(names []string, weights []float64) terms {
	t := terms{}
	for k, name := range names {
		t[name] = weights[k]
	}
	return t
}
