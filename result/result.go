// Package result saves and loads the outcome of a design, with the problem that
// it solves. docs/results.md gives the format.
package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"alphapi/internal/textio"
	"alphapi/problem"
	"alphapi/solver"
)

// Format is the version of the result format that this release writes and the
// newest that it reads.
const Format = 1

// MaxSize is the limit on a result file's size in bytes.
const MaxSize = 256 << 20

// File is a result and its problem. As with any solver.Result, the Controller
// is fit for use only if Status is solver.Accepted, which Check tests.
type File struct {
	solver.Result
	Problem *problem.File
}

// terms maps the terms of a basis to their weights.
type terms map[string]float64

// document is the form of a File in JSON.
type document struct {
	Format      int              `json:"format"`
	Critic      terms            `json:"critic"`
	Actor       map[string]terms `json:"actor"`
	Disturbance map[string]terms `json:"disturbance"`
	solver.Evidence
	Problem json.RawMessage `json:"problem"`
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
	signals := func(p solver.Problem) string {
		return fmt.Sprintf("states %v, controls %v and disturbances %v", p.States, p.Controls, p.Disturbances)
	}
	if got, want := signals(model.Problem), signals(f.Problem.Problem); got != want {
		return fmt.Errorf("%s: has %s, but the result has %s", model.Name, got, want)
	}
	return model.NeedPlant()
}

// WriteJSON writes the result in the current format.
func (f *File) WriteJSON(w io.Writer) error {
	source, err := f.Problem.MarshalJSON()
	if err != nil {
		return err
	}
	d := document{Format, terms{}, map[string]terms{}, map[string]terms{}, f.Evidence, source}
	if c := f.Controller; c != nil {
		p := c.Problem()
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

// Load reads the result file at path, whatever its verdict.
func Load(path string) (*File, error) {
	data, err := textio.ReadFile(path, MaxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse reads a result in any format up to Format. Errors start with name.
func Parse(name string, data []byte) (*File, error) {
	d, err := parseDocument(textio.Decode(data))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	f := &File{Result: solver.Result{Evidence: d.Evidence}}
	if f.Problem, err = problem.ParseJSON(name+": problem", d.Problem); err != nil {
		return nil, err
	}
	if err = d.validate(f.Problem.Problem); err == nil && d.Status != solver.Infeasible {
		f.Controller, err = d.controller(f.Problem.Problem)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return f, nil
}

func parseDocument(data []byte) (*document, error) {
	var d document
	err := json.Unmarshal(data, &d)
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(int(offset), len(data))], []byte{'\n'}) }
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: not valid JSON: %w; save a result with -o or --json", line(syntax.Offset), err)
	}
	// A newer format may well have changed the types, so its version comes first.
	if d.Format > Format {
		return nil, fmt.Errorf("format %d is newer than this release reads, which is %d; upgrade alphapi", d.Format, Format)
	}
	if d.Format < 1 {
		return nil, errors.New(`not an alphapi result: it has no "format" version`)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return nil, fmt.Errorf("line %d: %.100s cannot be %.60s", line(mismatch.Offset), mismatch.Field, mismatch.Value)
	}
	return &d, err
}

// validate checks the parts of the evidence that readers rely on.
func (d *document) validate(p solver.Problem) error {
	failed := slices.ContainsFunc(d.Checks, func(c solver.Check) bool { return !c.Passed })
	switch n := len(p.States); {
	case !slices.Contains([]solver.Status{solver.Accepted, solver.Infeasible, solver.NotConverged, solver.Rejected}, d.Status):
		return fmt.Errorf("status: unknown verdict %.40q", d.Status)
	case d.Status == solver.Accepted && (failed || len(d.Checks) == 0):
		return errors.New("status: the result is marked accepted, but its checks did not pass")
	case len(d.Region.Lower) != n || len(d.Region.Upper) != n:
		return fmt.Errorf("region: needs a range for each of the %d states", n)
	}
	for i, lower := range d.Region.Lower {
		if upper := d.Region.Upper[i]; lower > upper || max(-lower, upper) > 1e100 {
			return fmt.Errorf("region: %g to %g is not a range", lower, upper)
		}
	}
	for _, it := range d.History {
		if len(it.Critic) != len(d.Critic) {
			return fmt.Errorf("history: iteration %d has %d weights, but the critic has %d", it.Number, len(it.Critic), len(d.Critic))
		}
	}
	return nil
}

func (d *document) controller(p solver.Problem) (*solver.Controller, error) {
	var err error
	row := func(key string, t terms, names []string) (weights []float64) {
		for _, name := range names {
			w, ok := t[name]
			if weights = append(weights, w); !ok && err == nil {
				err = fmt.Errorf("%s: the weight of %s is missing", key, name)
			}
		}
		if len(t) > len(names) && err == nil {
			err = fmt.Errorf("%s: has terms that are not in the problem's basis", key)
		}
		return weights
	}
	w := solver.Weights{Critic: row("critic", d.Critic, p.Critic.Terms())}
	for _, name := range p.Controls {
		w.Actor = append(w.Actor, row("actor."+name, d.Actor[name], p.Actor.Terms()))
	}
	for _, name := range p.Disturbances {
		w.Disturbance = append(w.Disturbance, row("disturbance."+name, d.Disturbance[name], p.Disturbance.Terms()))
	}
	if err != nil {
		return nil, err
	}
	p.Gamma = d.Gamma
	return solver.NewController(p, w)
}
