package ui

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"alphapi/block"
	"alphapi/bode"
	"alphapi/examples"
	"alphapi/internal/deliver/stepsim"
	"alphapi/internal/ui/store"
	"alphapi/problem"
)

// opened is a file that was given to the page: a log, or a problem.
type opened struct {
	Log *store.File `json:"log,omitempty"`
	// IsTable is set if the log's headings are those of a frequency response.
	IsTable bool `json:"isTable"`
	// Problem is a *problem.File, or the keys of one that can be mended on the page.
	Problem any `json:"problem,omitempty"`
}

// Open has each new tab start with a file, as if it had been dropped there. Call it before Serve.
func (s *Server) Open(name string, source io.Reader) error {
	o, err := s.open(context.Background(), filepath.Base(name), source)
	if err == nil {
		s.first = append(s.first, *o)
	}
	return err
}

// open takes a file for a problem if its name ends in .toml.
func (s *Server) open(ctx context.Context, name string, source io.Reader) (o *opened, err error) {
	o = &opened{}
	if !strings.EqualFold(filepath.Ext(name), ".toml") {
		if o.Log, err = s.files.Add(name, source); err == nil {
			o.IsTable, _ = bode.Sniff(ctx, o.Log.Open())
		}
		return o, err
	}
	text, err := io.ReadAll(io.LimitReader(source, problem.MaxSize+1))
	if err != nil {
		return nil, err
	}
	if o.Problem, err = parseOutputs(name, text); err != nil {
		if all := mendable(text, err); all != nil {
			return &opened{Problem: all}, nil
		}
	}
	return o, err
}

// fieldKey matches the keys of a problem that the page has fields for.
var fieldKey = regexp.MustCompile(`^(block|goal|current|limits|loops|response|known\.(sign|integrator|resonance_drift)|` +
	`loop\.(period|peak|noise_gain|integral|structure|notches|low_pass)|` +
	`log\.(time_unit|sample_time|decimal|date_order|encoding|initial|open_loop|between_rows))\b`)

// mendable returns the keys of a problem if its fault is in one of the page's fields, as it may be in one that the page saved.
func mendable(text []byte, fault error) (all keys) {
	key, about := errors.AsType[*problem.KeyError](fault)
	if !about || !fieldKey.MatchString(key.Key) || strings.HasPrefix(key.Cause, "unknown key") {
		return nil
	}
	// The page takes these kinds of value for granted.
	type ownGains struct{ Filters []keys }
	type ownBlock struct {
		Kind  string
		Spans keys
	}
	var shape struct {
		Outputs, Controls, Disturbances []string
		Limits, Known                   keys
		Current                         ownGains
		Response                        struct{ Columns keys }
		Loop                            struct {
			Inner, Feedforward []string
			Pairs              map[string]string
		}
		Loops map[string]struct {
			Current ownGains
			Block   ownBlock
		}
		Log   struct{ Columns, Setpoints, Initial keys }
		Goal  struct{ Profile [][]any }
		Block ownBlock
	}
	if toml.Unmarshal(text, &shape) != nil || len(shape.Outputs) == 0 || len(shape.Controls) == 0 ||
		toml.Unmarshal(text, &all) != nil {
		return nil
	}
	if _, err := json.Marshal(all); err != nil || all["block"] != nil && block.Find(shape.Block.Kind) == nil {
		return nil
	}
	for name, own := range shape.Loops {
		if !slices.Contains(slices.Concat(shape.Outputs, shape.Loop.Inner), name) ||
			own.Block.Kind != "" && block.Find(own.Block.Kind) == nil {
			return nil
		}
	}
	return all
}

// upload takes a request's body for a file. Its name is only text.
func (s *Server) upload(w http.ResponseWriter, r *http.Request) {
	name := []rune(cmp.Or(r.URL.Query().Get("name"), "log"))
	o, err := s.open(r.Context(), string(name[max(0, len(name)-255):]), r.Body)
	// A browser reads no answer until it has sent all.
	io.Copy(io.Discard, r.Body) //nolint:errcheck // the page has gone
	w.Header().Set("Content-Type", "application/x-ndjson")
	answer(w, o, err)
}

// headers gives the examples' logs their units.
var headers = map[string]string{
	"bump":    "t (s),temperature (°C),power (%)\n",
	"hotend":  "t (s),temperature (°C),power (of 127)\n",
	"cascade": "t (s),batch (°C),jacket (°C),steam (%)\n",
	"heater":  "t (s),temperature (°C),heater (%)\n",
}

// example opens one, with the rows that alphapi init writes for it.
func (s *Server) example(ctx context.Context, q request) (*opened, error) {
	source, err := examples.Source(q.Name)
	if err != nil {
		return nil, err
	}
	p, err := parseOutputs(q.Name+".toml", source)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	if err := simulate(ctx, &text, p); err != nil {
		return nil, err
	}
	header, _ := text.ReadString('\n') // it has one
	log, err := s.files.Add(q.Name+".csv", io.MultiReader(strings.NewReader(cmp.Or(headers[q.Name], header)), &text))
	return &opened{Log: log, Problem: p, IsTable: p.Response != nil}, err
}

// simulate writes the log or the table of an example.
func simulate(ctx context.Context, w io.Writer, p *problem.File) error {
	if p.Response != nil {
		return stepsim.WriteSweep(w, p, 1)
	}
	test, err := stepsim.New(p, nil, stepsim.Options{Seed: 1})
	if err != nil {
		return err
	}
	rows := p.Log.NewWriter(w)
	if _, err = test.Run(ctx, rows.Write); err != nil {
		return err
	}
	return rows.Flush()
}
