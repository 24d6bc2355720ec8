package route

import (
	"context"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"

	"alphapi/internal/clean/history"
	"alphapi/internal/kernel/phrase"
	"alphapi/logfile"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
)

// kept is a log that is held whole.
type kept struct {
	*history.Record
	name, read string
	// start is the time of its first row, on the log's own clock.
	start float64
	// stretches has the parts to fit, or is nil for all of it. Stated is set if the problem gave them.
	stretches []history.Stretch
	stated    bool
}

// keepsHistory reports whether a problem says enough of its logs for their parts to be told apart.
func keepsHistory(p *problem.File) bool {
	s := p.Shaping
	return s != nil && (p.Stretches != nil || p.RunStretches != nil || p.Mode != nil || single(p) && s.Settings.Setpoints != nil)
}

func single(p *problem.File) bool { return len(p.Problem.States)*len(p.Problem.Controls) == 1 }

// scan reads a log, and passes each row on without its mode. It keeps the rows too, if a record is wanted.
func scan(ctx context.Context, p *problem.File, log Log, keep bool, add func(sim.Sample) error,
	end func() error) (*kept, logfile.Summary, error) {
	layout := p.Log
	if p.Mode != nil {
		layout = *p.Mode
	}
	others := len(layout.States) + len(layout.Controls)
	k := &kept{Record: history.New(others + len(layout.Disturbances)), name: log.Name}
	var origin float64
	layout.NewRun = func() error {
		origin = math.NaN()
		return end()
	}
	summary, err := logfile.Summarise(ctx, log.Name, log.Source, layout, func(s sim.Sample) error {
		if keep {
			if len(k.Time) == 0 {
				k.start = s.T
			}
			k.Add(s.T, s.X, s.U, s.W)
		}
		if math.IsNaN(origin) {
			origin = s.T
		}
		return add(sim.Sample{T: s.T - origin, X: s.X, U: s.U, W: s.W[:len(p.Log.Disturbances)]})
	})
	if err != nil || !keep {
		return nil, summary, err
	}
	roles := history.Roles{Control: len(layout.States), Setpoint: -1, Mode: -1, Automatic: logfile.Automatic, Manual: logfile.Manual}
	if setpoints := p.Shaping.Settings.Setpoints; slices.Contains(setpoints, layout.States[0]) {
		roles.Setpoint = others + len(p.Log.Disturbances) - len(setpoints)
	}
	if p.Mode != nil {
		roles.Mode = len(k.Columns) - 1
	}
	k.End(roles)
	if seconds, _, stamped := summary.Origin(); stamped {
		k.start += seconds
	}
	k.read, k.stated = summary.String(), p.StretchesOf(log.Name) != nil
	if k.stated {
		return k, summary, k.state(p, summary)
	}
	if single(p) {
		k.stretches = k.Stretches()
	}
	return k, summary, nil
}

// strayStretches returns an error if a problem has stretches for a log that is not among some.
func strayStretches(p *problem.File, logs []Log) error {
	for _, name := range slices.Sorted(maps.Keys(p.RunStretches)) {
		if !slices.ContainsFunc(logs, func(log Log) bool { return filepath.Base(log.Name) == name }) {
			return fmt.Errorf("%s: log.stretches names %.80q, but no log has that name", p.Name, name)
		}
	}
	return nil
}

// state takes the problem's stretches.
func (k *kept) state(p *problem.File, summary logfile.Summary) error {
	for n, ends := range p.StretchesOf(k.name) {
		var seconds [2]float64
		for at, end := range ends {
			var err error
			if seconds[at] = end.Seconds; end.Stamp != "" {
				seconds[at], err = summary.Since(end.Stamp)
			}
			if err != nil {
				return fmt.Errorf("%s: log.stretches[%d] of %s: %w", k.name, n+1, p.Name, err)
			}
		}
		span := history.Span{From: k.Row(seconds[0]), To: k.Row(math.Nextafter(seconds[1], math.Inf(1)))}
		overlaps := func(other history.Stretch) bool { return span.From+1 < other.To && other.From+1 < span.To }
		switch {
		case span.Rows() < 2:
			return fmt.Errorf("%s: log.stretches[%d] of %s has no rows: it runs from %.9g to %.9g s, and the log from 0 to %.9g s",
				k.name, n+1, p.Name, seconds[0], seconds[1], k.Length())
		case slices.ContainsFunc(k.stretches, overlaps):
			return fmt.Errorf("%s: log.stretches[%d] of %s overlaps an earlier one", k.name, n+1, p.Name)
		}
		k.stretches = append(k.stretches, history.Stretch{Span: span, Event: "as stated"})
	}
	return nil
}

// collect returns the dataset of some logs' stretches, each as a run, and lists those.
func collect(p *problem.File, logs []*kept) (set *loopshape.Dataset, used []result.Stretch, err error) {
	settings := p.Shaping.Settings
	settings.Excerpts = slices.ContainsFunc(logs, func(k *kept) bool { return len(k.stretches) > 1 })
	if set, err = loopshape.NewDataset(p.Shaping.Problem, &settings); err != nil {
		return nil, nil, p.Locate(err)
	}
	outputs, inputs := len(p.Log.States), len(p.Log.States)+len(p.Log.Controls)
	row := make([]float64, inputs+len(p.Log.Disturbances))
	for _, k := range logs {
		stretches := k.stretches
		if stretches == nil {
			stretches = []history.Stretch{{Span: history.Span{To: len(k.Time)}, Event: "the whole log"}}
		}
		for _, s := range stretches {
			for at := s.From; at < s.To && err == nil; at++ {
				for c := range row {
					row[c] = k.Columns[c][at]
				}
				err = set.Add(sim.Sample{T: k.Time[at] - k.Time[s.From], X: row[:outputs], U: row[outputs:inputs], W: row[inputs:]})
			}
			if err == nil {
				_, err = set.EndRun()
			}
			if err != nil {
				return nil, nil, fmt.Errorf("%s: in the stretch from %s: %w", k.name, phrase.Duration(k.Time[s.From]), err)
			}
			used = append(used, result.Stretch{Log: k.name, From: k.Time[s.From], To: k.Time[s.To-1], Why: string(s.Event)})
		}
	}
	return set, used, nil
}
