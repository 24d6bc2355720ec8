// Package cli is the alphapi command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"alphapi/internal/deliver/atomicfile"
	"alphapi/internal/kernel/rescue"
)

// The exit statuses.
const (
	statusOK          = 0
	statusNoSolution  = 1
	statusBadInput    = 2
	statusInterrupted = 130
)

// noSolution marks an error that is a verdict, and not a fault in the input.
type noSolution struct{ error }

// errSaid stands for a verdict that standard output has given in full.
var errSaid = errors.New("see above")

// app holds what the commands share.
type app struct {
	stdin   io.Reader
	stdout  io.Writer
	console *console
	log     zerolog.Logger
	// warned has what the readers warned of. A result keeps that among its notes.
	warned []string
}

// cleanUpTime is how long an interrupted command has to remove its temporary
// file. Only a computation, which has none open, ever takes longer.
const cleanUpTime = time.Second

// Run runs the command line and returns its exit status. It returns promptly
// once ctx ends.
func Run(ctx context.Context, version string, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{stdin: stdin, stdout: stdout, console: newConsole(stderr)}
	a.log = a.console.logger()
	log := a.log
	root := a.rootCommand(version)
	root.SetArgs(append([]string{}, args...))
	root.SetOut(stdout)
	root.SetErr(stderr)

	done := make(chan error, 1)
	go func() { done <- execute(ctx, root) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(cleanUpTime):
			err = ctx.Err()
		}
	}
	a.console.clear()
	switch {
	case err == nil:
		return statusOK
	case ctx.Err() != nil:
		log.Error().Msg("interrupted")
		return statusInterrupted
	}
	if err != (noSolution{errSaid}) {
		log.Error().Msg(err.Error())
	}
	if fault, ok := errors.AsType[*rescue.Error](err); ok {
		log.Error().Msg(fault.Stack)
	}
	if _, ok := errors.AsType[noSolution](err); ok {
		return statusNoSolution
	}
	return statusBadInput
}

func (a *app) rootCommand(version string) *cobra.Command {
	var quiet, verbose bool
	root := &cobra.Command{
		Use:   "alphapi",
		Short: "Design H∞ controllers offline, from logs or a model",
		Long: `Design H∞ controllers offline, from logs or a model.

The exit status is 0 for an accepted solution, 1 when there is no valid
solution and 2 for bad input. To see a first design, run "alphapi ui".`,
		Version: version, SilenceErrors: true, SilenceUsage: true,
		PersistentPreRun: func(*cobra.Command, []string) {
			if verbose {
				a.log = a.log.Level(zerolog.DebugLevel)
			} else if quiet {
				a.log, a.console.hidden = a.log.Level(zerolog.ErrorLevel), true
			}
		},
	}
	root.PersistentFlags().BoolVarP(&quiet, "quiet", "q", false, "print no messages but errors")
	root.PersistentFlags().BoolVarP(&verbose, "verbose", "v", false, "log every iteration")
	root.SetFlagErrorFunc(usageError)
	root.AddCommand(a.learnCommand(), a.solveCommand(), a.checkCommand(), a.simulateCommand(), a.reportCommand(), a.exportCommand(),
		a.inspectCommand(), a.planCommand(), a.initCommand(), a.uiCommand())
	return root
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nusage: %s; see %s --help", err, cmd.UseLine(), cmd.CommandPath())
}

// withUsage adds the usage line to a check's error.
func withUsage(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if err := check(cmd, args); err != nil {
			return usageError(cmd, err)
		}
		return nil
	}
}

// protectInputs returns an error if output is one of the inputs.
func protectInputs(output string, inputs ...string) error {
	target, err := os.Stat(output)
	for i := 0; err == nil && target.Mode().IsRegular() && i < len(inputs); i++ {
		if input, err := os.Stat(inputs[i]); err == nil && os.SameFile(target, input) {
			return fmt.Errorf("%s: the output would overwrite an input; choose another name", output)
		}
	}
	return nil
}

// isFile reports whether an output path names a file, and not standard output.
func isFile(path string) bool { return path != "" && path != "-" }

// emit writes to the file at path, or to standard output if there is no path.
func (a *app) emit(path string, write func(io.Writer) error) error {
	if !isFile(path) {
		a.console.clear()
		return write(a.stdout)
	}
	return atomicfile.Write(path, write)
}

func execute(ctx context.Context, root *cobra.Command) (err error) {
	defer rescue.As(&err)
	return root.ExecuteContext(ctx)
}
