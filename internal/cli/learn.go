package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"alphapi/internal/clean/dataset"
	"alphapi/internal/read/textio"
	"alphapi/logfile"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/solver"
)

func (a *app) learnCommand() *cobra.Command {
	var flags designFlags
	cmd := &cobra.Command{
		Use:   "learn PROBLEM.toml LOG.csv...",
		Short: "Design a controller from recorded logs",
		Long: `Design a controller from the logs: state feedback for a problem with states, or
one that holds a setpoint for a problem with outputs.

Each log is a separate run: delimited text, an xlsx workbook or a MAT-file, or - for
standard input. The problem's [plant], if it has one, is not used.`,
		Example: "  alphapi learn spring.toml spring.csv -o result.json",
		Args:    withUsage(cobra.MinimumNArgs(2)),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.design(flags, args, func(f *problem.File) (*result.File, error) { return a.learn(cmd.Context(), f, args[1:]) })
		},
	}
	flags.register(cmd)
	return cmd
}

// newDataset returns the collector for either kind of design, and the function that designs from it.
func newDataset(
	ctx context.Context,
	f *problem.File,
) (dataset.Collector[loopshape.RunSummary], func() (*result.File, error), error) {
	if s := f.Shaping; s != nil {
		data, err := loopshape.NewDataset(s.Problem, &s.Settings)
		return data, func() (*result.File, error) {
			r, err := data.Learn(ctx)
			if err != nil {
				return nil, err
			}
			return result.FromShaping(r, f), nil
		}, err
	}
	data, err := solver.NewDataset(f.Problem, &f.Settings)
	return stateRows{data}, func() (*result.File, error) {
		r, err := data.Learn(ctx)
		if err != nil {
			return nil, err
		}
		return &result.File{Result: *r, Problem: f}, nil
	}, err
}

func (a *app) learn(ctx context.Context, f *problem.File, logs []string) (*result.File, error) {
	data, design, err := newDataset(ctx, f)
	if err != nil {
		return nil, err
	}
	if f.Settings.Plants != nil || f.Shaping != nil && f.Shaping.Settings.Plants != nil {
		a.log.Warn().Msgf("%s: [uncertainty] is for solve; learn takes the plant and its doubt from the log", f.Name)
	}
	if first := slices.Index(logs, "-"); first >= 0 && slices.Contains(logs[first+1:], "-") {
		return nil, errors.New("standard input can be read only once, but - is given twice")
	}
	var read, notes, names []string
	for _, path := range logs {
		summary, err := a.addLog(ctx, data, path, f.Log)
		if err != nil {
			return nil, err
		}
		read = append(read, summary.String())
		if len(logs) > 1 {
			read[len(read)-1] = logName(path) + ": " + summary.String()
		}
		notes, names = slices.Concat(notes, summary.Notes, summary.Warnings), append(names, logName(path))
	}
	r, err := design()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(names, ", "), err)
	}
	r.Read, r.Notes = read, append(notes, r.Notes...)
	return r, nil
}

// addLog adds one run, and returns what was read.
func (a *app) addLog(
	ctx context.Context,
	data dataset.Collector[loopshape.RunSummary],
	path string,
	layout logfile.Layout,
) (summary logfile.Summary, _ error) {
	source, err := a.openLog(path)
	if err != nil {
		return summary, err
	}
	defer source.Close()
	name := source.path
	summary, err = logfile.Summarise(ctx, name, source, layout, data.Add)
	if err != nil {
		return summary, err
	}
	for _, warning := range summary.Warnings {
		a.log.Warn().Msg(warning)
	}
	run, err := data.EndRun()
	if err != nil {
		return summary, textio.FileError(name, err)
	}
	if run.Gaps > 0 {
		a.log.Warn().
			Msgf("%s: gaps in time: %d, the first from t = %.9g to %.9g s; nothing is integrated across a gap", name, run.Gaps, run.GapStart, run.GapEnd)
	}
	return summary, nil
}

// stateRows describes its runs as the other design's Dataset does.
type stateRows struct{ *solver.Dataset }

func (r stateRows) EndRun() (loopshape.RunSummary, error) {
	run, err := r.Dataset.EndRun()
	return loopshape.RunSummary(run), err
}
