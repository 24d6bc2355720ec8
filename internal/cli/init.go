package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"alphapi/examples"
	"alphapi/internal/deliver/statesim"
	"alphapi/internal/read/textio"
	"alphapi/problem"
)

func (a *app) initCommand() *cobra.Command {
	var example string
	cmd := &cobra.Command{
		Use:     "init [DIRECTORY]",
		Short:   "Write an example problem and a log to start from",
		Example: "  alphapi init\n  alphapi init work --example pendulum",
		Args:    withUsage(cobra.MaximumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.writeExample(cmd.Context(), append(args, ".")[0], example)
		},
	}
	cmd.Flags().StringVar(&example, "example", "spring", "one of "+strings.Join(examples.Names(), ", "))
	return cmd
}

func (a *app) writeExample(ctx context.Context, directory, name string) error {
	source, err := examples.Source(name)
	if err != nil {
		return err
	}
	problemPath := filepath.Join(directory, name+".toml")
	logPath := filepath.Join(directory, name+".csv")
	for _, path := range []string{problemPath, logPath} {
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s: the file already exists; move it or give another directory", path)
		}
	}
	f, err := problem.Parse(problemPath, source)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		return textio.FileError(directory, err)
	}
	if err := a.emit(logPath, func(w io.Writer) error {
		if log := examples.Log(name); log != nil {
			_, err := w.Write(log)
			return err
		}
		return a.writeExcitation(ctx, w, f, simulateFlags{Options: statesim.Options{Seed: 1}})
	}); err != nil {
		return err
	}
	if err := a.emit(problemPath, func(w io.Writer) error {
		_, err := w.Write(source)
		return err
	}); err != nil {
		return err
	}
	_, err = fmt.Fprintf(
		a.stdout,
		"Wrote %s and a simulated log, %s. Next:\n\n  alphapi learn %[1]s %[2]s -o result.json\n  alphapi report "+
			"result.json -o report.html\n",
		problemPath,
		logPath,
	)
	return err
}
