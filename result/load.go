package result

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"alphapi/basis"
	"alphapi/internal/read/textio"
	"alphapi/problem"
	"alphapi/solver"
)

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
	f := &File{Result: solver.Result{Evidence: d.Evidence}, Read: d.Read, Stretches: d.Stretches, Ran: d.Ran,
		RanRanges: d.RanRanges}
	f.Problem, err = problem.ParseJSON(name+": problem", d.Problem)
	if err != nil {
		return nil, err
	}
	p := f.Problem.Problem
	err = cmp.Or(d.validateVerdict(), d.validateLoop(f.Problem.Log.States, p.States, p.Controls))
	if f.Problem.Shaping != nil {
		f.Shaping, err = d.Shaping, cmp.Or(err, d.validateShaping(f.Problem.Shaping.Problem))
	} else {
		err = cmp.Or(err, d.validate(p))
	}
	if err == nil && d.Status != solver.Infeasible && f.Shaping == nil {
		f.Controller, err = d.controller(p)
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

func (d *document) validateVerdict() error {
	failed := slices.ContainsFunc(d.Checks, func(c solver.Check) bool { return !c.Passed })
	switch {
	case !slices.Contains([]solver.Status{solver.Accepted, solver.Infeasible, solver.NotConverged, solver.Rejected}, d.Status):
		return fmt.Errorf("status: unknown verdict %.40q", d.Status)
	case d.Status == solver.Accepted && (failed || len(d.Checks) == 0):
		return errors.New("status: the result is marked accepted, but its checks did not pass")
	}
	return nil
}

// validate checks the parts of a state-feedback design's evidence that readers rely on.
func (d *document) validate(p solver.Problem) error {
	if n := len(p.States); len(d.Region.Lower) != n || len(d.Region.Upper) != n {
		return fmt.Errorf("region: needs a range for each of the %d states", n)
	}
	for i, lower := range d.Region.Lower {
		if upper := d.Region.Upper[i]; lower > upper || max(-lower, upper) > 1e100 {
			return fmt.Errorf("region: %g to %g is not a range", lower, upper)
		}
	}
	if err := d.validateGuarantee(len(p.States)); err != nil {
		return fmt.Errorf("guarantee: %w", err)
	}
	if err := d.validateModel(p); err != nil {
		return fmt.Errorf("model: %w", err)
	}
	for _, it := range d.History {
		if len(it.Critic) != len(d.Critic) {
			return fmt.Errorf("history: iteration %d has %d weights, but the critic has %d", it.Number, len(it.Critic), len(d.Critic))
		}
	}
	return nil
}

func (d *document) validateGuarantee(n int) error {
	g := d.Guarantee
	switch {
	case g == nil:
	case g.Level != nil && (!(*g.Level > 0) || g.Extent == nil || len(g.Extent.Lower) != n || len(g.Extent.Upper) != n):
		return fmt.Errorf("a set needs a positive level, and an extent for each of the %d states", n)
	case g.Linear != nil && (len(g.Linear.P) != n || slices.ContainsFunc(g.Linear.P, func(row []float64) bool {
		return len(row) != n
	})):
		return fmt.Errorf("linear.P must be %d×%d", n, n)
	}
	return nil
}

func (d *document) validateModel(p solver.Problem) error {
	if d.Model == nil {
		return nil
	}
	for _, s := range d.Model.Predictions {
		for name, logged := range s.Logged {
			if len(logged) != len(s.Time) || len(s.Predicted[name]) != len(s.Time) {
				return fmt.Errorf("a prediction of %.70q does not have a value for each time", name)
			}
		}
	}
	_, err := d.Model.Plant(p)
	return err
}

// chosen returns p with the bases and the operating point that the design used.
func (d *document) chosen(p solver.Problem) (solver.Problem, error) {
	if (p.AutoOperatingPoint && d.Data != nil || p.OperatingPoint != nil) && d.OperatingPoint == nil {
		return p, errors.New("operating_point: is missing, although the problem has one")
	}
	p.OperatingPoint, p.AutoOperatingPoint = d.OperatingPoint, false
	if !p.AutoBasis {
		return p, nil
	}
	if d.Basis == nil {
		return p, errors.New(`basis: is missing, although the problem's is "auto"`)
	}
	var errs [3]error
	p.AutoBasis = false
	p.Critic, errs[0] = basis.Terms(p.States, d.Basis.Critic...)
	p.Actor, errs[1] = basis.Terms(p.States, d.Basis.Actor...)
	p.Disturbance, errs[2] = basis.Terms(p.States, d.Basis.Disturbance...)
	if err := cmp.Or(errs[:]...); err != nil {
		return p, fmt.Errorf("basis: %w", err)
	}
	return p, nil
}

func (d *document) controller(p solver.Problem) (*solver.Controller, error) {
	p, err := d.chosen(p)
	if err != nil {
		return nil, err
	}
	row := func(key string, t terms, names []string) (weights []float64) {
		for _, name := range names {
			w, ok := t[name]
			weights = append(weights, w)
			if !ok && err == nil {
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
