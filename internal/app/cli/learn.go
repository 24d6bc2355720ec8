package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"alphapi/internal/format/textio"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/solver"
)

func (a *app) learnCommand() *cobra.Command {
	var flags designFlags
	cmd := &cobra.Command{
		Use:   "learn PROBLEM.toml LOG.csv...",
		Short: "Design a controller from recorded logs",
		Long: "Design a controller by α-policy iteration on the logs, " +
			"or on a model fitted to them.\nEach log is a separate run: delimited text, an xlsx workbook or a MAT-file, " +
			"or - for\nstandard input. The problem's [plant], if it has one, is not used.",
		Example: "  alphapi learn spring.toml spring.csv -o result.json",
		Args:    withUsage(cobra.MinimumNArgs(2)),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.design(flags, args, func(f *problem.File) (*solver.Result, error) { return a.learn(cmd.Context(), f, args[1:]) })
		},
	}
	flags.register(cmd)
	return cmd
}

func (a *app) learn(ctx context.Context, f *problem.File, logs []string) (*solver.Result, error) {
	data, err := solver.NewDataset(f.Problem, &f.Settings)
	if err != nil {
		return nil, err
	}
	if first := slices.Index(logs, "-"); first >= 0 && slices.Contains(logs[first+1:], "-") {
		return nil, errors.New("standard input can be read only once, but - is given twice")
	}
	var notes, names []string
	for _, path := range logs {
		name := path
		if path == "-" {
			name = "standard input"
		}
		more, err := a.addLog(ctx, data, path, name, f.Log)
		if err != nil {
			return nil, err
		}
		notes, names = append(notes, more...), append(names, name)
	}
	r, err := data.Learn(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(names, ", "), err)
	}
	r.Notes = append(notes, r.Notes...)
	return r, nil
}

// addLog adds one run, and returns the notes on how it was read.
func (a *app) addLog(ctx context.Context, data *solver.Dataset, path, name string, layout logfile.Layout) ([]string, error) {
	source := &meteredFile{Reader: a.stdin, console: a.console, path: name}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return nil, textio.FileError(path, err)
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil {
			source.size = info.Size()
		}
		source.Reader = file
	}
	notes, err := logfile.Read(ctx, name, source, layout, data.Add)
	if err != nil {
		return nil, err
	}
	run, err := data.EndRun()
	if err != nil {
		return nil, textio.FileError(name, err)
	}
	if run.Gaps > 0 {
		a.log.Warn().
			Msgf("%s: gaps in time: %d, the first from t = %.9g to %.9g s; nothing is integrated across a gap", name, run.Gaps, run.GapStart, run.GapEnd)
	}
	return notes, nil
}

// meteredFile shows how much of a file has been read.
type meteredFile struct {
	io.Reader
	console    *console
	path       string
	read, size int64
}

func (m *meteredFile) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.read += int64(n)
	m.console.progress(func() string {
		if m.size < max(m.read, 1) {
			return fmt.Sprintf("%d MB read from %s", m.read/1e6, m.path)
		}
		return fmt.Sprintf("%3d%% read from %s", 100*m.read/m.size, m.path)
	})
	return n, err
}
