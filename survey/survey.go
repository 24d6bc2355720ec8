// Package survey is for a plant's engineer with an export of many loops. [Check] finds the loops by their tags, has package
// checkup examine each, and lists them worst first.
package survey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/sourcegraph/conc/iter"

	"alphapi/checkup"
	"alphapi/internal/deliver/starter"
	"alphapi/internal/kernel/rescue"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/route"
)

// Survey is about all the loops of one export.
type Survey struct {
	Log string `json:"log"`
	// Loops has the worst first. Those that could not be checked follow those with findings.
	Loops []*Loop `json:"loops"`
	// Swings has each set of loops that swing with one period, and Cascades each loop that gives another its setpoint.
	Swings   []Swing   `json:"swings"`
	Cascades []Cascade `json:"cascades"`
	// Warnings says what was left out of the export as a whole.
	Warnings []string `json:"warnings,omitempty"`
}

// Loop is one of an export's. Its Report is what route.Check gives for the problem that alphapi inspect --loop prints,
// unless another loop's valve explains its findings.
type Loop struct {
	Tag string `json:"tag"`
	*checkup.Report
	// Screened is set if the export is so large that the loop was not fitted as a whole. It may then lack gains that a check of
	// it alone would give.
	Screened bool `json:"screened,omitempty"`
	// Error says why it could not be checked. Its Report is then empty.
	Error  string `json:"error,omitempty"`
	Retune Retune `json:"retune"`
	// Warnings says what its reader skipped.
	Warnings []string `json:"warnings,omitempty"`

	// table has its signals, and problem names them.
	table   logfile.Contents
	problem string
	outline outline
}

// Settings are those of Check. The zero value detects all that it can, and shows no progress.
type Settings struct {
	// Reading says what the file leaves open.
	Reading logfile.Options
	// Progress, if it is not nil, is told what is being done. It may be called from several goroutines at once.
	Progress func(stage string)
}

// mostFitted is the most loops in an export for each to be fitted as a whole, for the gains that ran. That is most of the cost
// of a check. So many take about a minute on one core.
const mostFitted = 32

// Check reads an export once, in wide or long form, and examines its loops on all cores. It is an error if it has no loop
// that can be checked.
func Check(ctx context.Context, log route.Log, settings Settings) (_ *Survey, err error) {
	defer rescue.As(&err)
	tables, err := logfile.Hold(ctx, log.Name, log.Source, settings.Reading)
	if err != nil {
		return nil, err
	}
	s := &Survey{Log: log.Name}
	for _, c := range tables {
		o := settings.Reading
		if len(tables) > 1 {
			o.Sheet = c.Sheet
		}
		s.add(c, o)
	}
	if s.Loops == nil {
		return nil, fmt.Errorf("%s: %w", log.Name, starter.ErrNoLoops)
	}
	settings.each(ctx, "checked", s.Loops, func(l *Loop) { l.examine(ctx, len(s.Loops) > mostFitted) })
	if !slices.ContainsFunc(s.Loops, func(l *Loop) bool { return l.Error == "" }) {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("no loop could be checked; for %.60q: %s", s.Loops[0].Tag, s.Loops[0].Error))
	}
	s.Cascades = cascades(s.Loops)
	clearOuterLoops(s.Loops, s.Cascades)
	clearInnerLoops(s.Loops, s.Cascades)
	clearDownstream(s.Loops)
	shareSwings(s.Loops, s.Cascades)
	for _, l := range s.Loops {
		if finding(l.Report, checkup.Stiction) != nil {
			l.Retune = answer(false, "mend the valve first, and then log two setpoint steps")
		}
	}
	slices.SortStableFunc(s.Loops, worstFirst)
	settings.each(ctx, "tried to retune", toRetune(s.Loops), func(l *Loop) { l.tryRetuning(ctx) })
	s.Swings = swings(s.Loops)
	for _, l := range s.Loops {
		l.table, l.outline = logfile.Contents{}, outline{}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return s, nil
}

// add lists the loops of a table.
func (s *Survey) add(c logfile.Contents, o logfile.Options) {
	if c.Unlisted {
		s.Warnings = append(s.Warnings, s.Log+": it has too many signals, and the last were left out; export it in parts")
	}
	for _, found := range starter.Loops(c) {
		l := &Loop{Tag: found.Tag, Report: &checkup.Report{Log: s.Log, Findings: []checkup.Finding{}}, Error: found.Lacks, table: c}
		if l.Error == "" {
			l.problem = starter.Problem(c, found.Roles, o).String()
		}
		s.Loops = append(s.Loops, l)
	}
}

// each does some work on each loop, on all cores, until ctx ends.
func (s Settings) each(ctx context.Context, verb string, loops []*Loop, work func(*Loop)) {
	var done atomic.Int64
	iter.ForEach(loops, func(l **Loop) {
		if ctx.Err() != nil {
			return
		}
		if work(*l); s.Progress != nil {
			s.Progress(fmt.Sprintf("%s %d of %d loops", verb, done.Add(1), len(loops)))
		}
	})
}

// read returns the loop's rows, for its problem with some more top-level keys.
func (l *Loop) read(ctx context.Context, more string) (*route.Data, error) {
	if l.Error != "" {
		return nil, errors.New(l.Error)
	}
	p, err := problem.Parse("the problem for this loop", []byte(more+l.problem))
	if err != nil {
		return nil, err
	}
	return route.ReadWhole(ctx, p, route.Log{Name: l.Log, Source: l.table.Source()})
}

// examine fills in a loop. A fault in its signals is its own, and does not end the survey.
func (l *Loop) examine(ctx context.Context, quickly bool) {
	data, err := l.read(ctx, "")
	if err != nil {
		l.Error, l.Retune = err.Error(), answer(false, "it could not be read")
		return
	}
	record, start := data.Record()
	if l.Screened, l.Warnings = quickly, data.Warnings; quickly {
		l.Report = data.Screen(ctx)
	} else {
		l.Report = data.Check(ctx)
	}
	l.Retune, l.outline = prospect(l.Report, record), outlined(record, start)
}

// Found reports whether anything is wrong with any loop.
func (s *Survey) Found() bool {
	return slices.ContainsFunc(s.Loops, func(l *Loop) bool { return len(l.Findings) > 0 })
}
