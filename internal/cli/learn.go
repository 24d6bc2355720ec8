package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"alphapi/internal/textio"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/solver"
)

func (a *app) learnCommand() *cobra.Command {
	var flags designFlags
	cmd := &cobra.Command{
		Use:     "learn PROBLEM.toml LOG.csv...",
		Short:   "Design a controller from recorded logs",
		Long:    "Design a controller by off-policy α-policy iteration. Each log is a separate run.\nThe problem's [plant], if it has one, is not used.",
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
	for _, path := range logs {
		if err := a.addLog(ctx, data, path, f.Log); err != nil {
			return nil, err
		}
	}
	r, err := data.Learn(ctx)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(logs, ", "), err)
	}
	return r, nil
}

func (a *app) addLog(ctx context.Context, data *solver.Dataset, path string, layout logfile.Layout) error {
	file, err := os.Open(path)
	if err != nil {
		return textio.FileError(path, err)
	}
	defer file.Close()
	source := &meteredFile{Reader: file, console: a.console, path: path}
	if info, err := file.Stat(); err == nil {
		source.size = info.Size()
	}
	if err := logfile.Scan(ctx, path, source, layout, data.Add); err != nil {
		return err
	}
	run, err := data.EndRun()
	if err != nil {
		return textio.FileError(path, err)
	}
	if run.Gaps > 0 {
		a.log.Warn().Msgf("%s: gaps in time: %d, the first from t = %.9g to %.9g s; nothing is integrated across a gap", path, run.Gaps, run.GapStart, run.GapEnd)
	}
	return nil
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
