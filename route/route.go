// Package route is for callers who read logs from any source, or fit them once for many designs. It takes a problem file and
// its logs to a result, as the command does. [Read] reads the logs, and
// [Data.Learn] designs from them. For a problem with outputs, [Data.Fit] fits once for any number of designs.
// [Solve] designs from a problem's own model, and [Check] says how a running loop is doing.
//
// An error means that the input was unusable or the context ended, and names the file and the place. A design
// that is refused is no error: its result says why.
package route

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"alphapi/bode"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/read/textio"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/solver"
)

// Log is one run. Name is what messages call it. If Source is also an io.ReaderAt and an io.Seeker, as a file is, a
// workbook or a MAT-file is read in place.
type Log struct {
	Name   string
	Source io.Reader
}

// Data is a problem's logs, once they are read. It is not safe for concurrent use.
type Data struct {
	// Warnings says what the readers skipped or doubted, and where time has gaps. Each names its file.
	Warnings []string

	problem *problem.File
	// key is its FitKey when the logs were read.
	key string
	// One of these three is set.
	table   *bode.Table
	outputs *loopshape.Dataset
	states  *solver.Dataset
	// names, read and notes describe the logs.
	names, read, notes []string
	// kept has those that are held whole, and used the stretches of them that the dataset has, unless it has all.
	kept []*kept
	used []result.Stretch
}

// ReadFiles is Read for the files at some paths.
func ReadFiles(ctx context.Context, p *problem.File, paths ...string) (*Data, error) {
	var logs []Log
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return nil, textio.FileError(path, err)
		}
		defer file.Close()
		logs = append(logs, Log{path, file})
	}
	return Read(ctx, p, logs...)
}

// Read reads each log as the problem says, in bounded memory. Of a running loop's record, it takes the stretches that show the plant.
// A table of a frequency response takes the place of a log if the problem has [response], or if its headings say what it is.
func Read(ctx context.Context, p *problem.File, logs ...Log) (*Data, error) {
	table := p.Response != nil
	if logs = slices.Clone(logs); !table && len(logs) > 0 {
		table, logs[0].Source = bode.Sniff(ctx, logs[0].Source)
	}
	if table {
		return readTable(ctx, p, logs)
	}
	if err := strayStretches(p, logs); err != nil {
		return nil, err
	}
	return read(ctx, p, keepsHistory(p), logs...)
}

// read is Read, which may keep the logs whole.
func read(ctx context.Context, p *problem.File, keep bool, logs ...Log) (*Data, error) {
	d := &Data{problem: p, key: p.FitKey()}
	var err error
	if s := p.Shaping; s != nil {
		d.outputs, err = loopshape.NewDataset(s.Problem, &s.Settings)
	} else {
		d.states, err = solver.NewDataset(p.Problem, &p.Settings)
	}
	if err != nil {
		return nil, p.Locate(err)
	}
	if p.Settings.Plants != nil || p.Shaping != nil && p.Shaping.Settings.Plants != nil {
		d.Warnings = append(d.Warnings, p.Name+": [uncertainty] is for solve; learn takes the plant and its doubt from the log")
	}
	for _, log := range logs {
		if err := d.add(ctx, log, keep, len(logs) > 1); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(d.kept, func(k *kept) bool { return k.stretches != nil }) {
		d.outputs = nil // so that its rows are freed first
		d.outputs, d.used, err = collect(p, d.kept)
	}
	return d, err
}

// add reads one run. Its description has its name if there are several.
func (d *Data) add(ctx context.Context, log Log, keep, several bool) error {
	add, end := d.outputs.Add, d.outputs.EndRun
	if d.states != nil {
		add = d.states.Add
		end = func() (loopshape.RunSummary, error) {
			run, err := d.states.EndRun()
			return loopshape.RunSummary(run), err
		}
	}
	whole, summary, err := scan(ctx, d.problem, log, keep, add, func() error {
		_, err := end()
		return err
	})
	if err != nil {
		return err
	}
	if keep {
		d.kept = append(d.kept, whole)
	}
	if keep && whole.Upsets > 0 {
		const format = "%s: left out %s in manual that began while %s was upset, as a move that answers a load does not show the plant"
		d.notes = append(d.notes, fmt.Sprintf(format, log.Name, phrase.Count(whole.Upsets, "stay"), d.problem.Log.States[0]))
	}
	run, err := end()
	if err != nil {
		return textio.FileError(log.Name, err)
	}
	read := summary.String()
	if several {
		read = log.Name + ": " + read
	}
	d.names, d.read = append(d.names, log.Name), append(d.read, read)
	d.notes, d.Warnings = slices.Concat(d.notes, summary.Notes, summary.Warnings), append(d.Warnings, summary.Warnings...)
	if run.Gaps > 0 {
		const format = "%s: gaps in time: %d, the first from t = %.9g to %.9g s; nothing is integrated across a gap"
		d.Warnings = append(d.Warnings, fmt.Sprintf(format, log.Name, run.Gaps, run.GapStart, run.GapEnd))
	}
	return nil
}

// Learn designs for the problem that the logs were read with, of either kind.
func (d *Data) Learn(ctx context.Context) (*result.File, error) {
	if d.states == nil {
		fit, err := d.Fit(ctx)
		if err != nil {
			return nil, err
		}
		return fit.Design(ctx, d.problem)
	}
	r, err := d.states.Learn(ctx)
	if err != nil {
		return nil, d.locate(d.problem, err)
	}
	return d.described(&result.File{Result: *r, Problem: d.problem}), nil
}

// locate names the key of the problem that an error is about, or else the logs.
func (d *Data) locate(p *problem.File, err error) error {
	return p.Locate(fmt.Errorf("%s: %w", strings.Join(d.names, ", "), err))
}

// described adds to a result what was read, and how.
func (d *Data) described(r *result.File) *result.File {
	r.Read, r.Stretches, r.Notes = slices.Clone(d.read), slices.Clone(d.used), slices.Concat(d.notes, r.Notes)
	return r
}

// Solve designs from the problem's [plant]. With states, p.Settings.Method chooses the algorithm.
func Solve(ctx context.Context, p *problem.File) (*result.File, error) {
	if err := p.NeedPlant(); err != nil {
		return nil, err
	}
	if s := p.Shaping; s != nil {
		r, err := loopshape.Solve(ctx, s.Problem, s.Plant, &s.Settings)
		if err != nil {
			return nil, p.Locate(err)
		}
		return result.FromShaping(r, p), nil
	}
	r, err := solver.Solve(ctx, p.Problem, p.Plant, p.Region, &p.Settings)
	if err != nil {
		return nil, p.Locate(err)
	}
	return &result.File{Result: *r, Problem: p}, nil
}
