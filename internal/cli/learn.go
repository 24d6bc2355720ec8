package cli

import (
	"context"

	"github.com/spf13/cobra"

	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

func (a *app) learnCommand() *cobra.Command {
	var flags designFlags
	cmd := &cobra.Command{
		Use:   "learn PROBLEM.toml LOG.csv...",
		Short: "Design a controller from recorded logs",
		Long: `Design a controller from the logs: state feedback for a problem with states, or
one that holds a setpoint for a problem with outputs.

Each log is a separate run: delimited text, an xlsx workbook or a MAT-file, or - for
standard input. One table of a frequency response may take the place of the logs.
The problem's [plant], if it has one, is not used.`,
		Example: "  alphapi learn spring.toml spring.csv -o result.json",
		Args:    withUsage(cobra.MinimumNArgs(2)),
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.design(flags, args, func(f *problem.File) (*result.File, error) { return a.learn(cmd.Context(), f, args[1:]) })
		},
	}
	flags.register(cmd)
	return cmd
}

func (a *app) learn(ctx context.Context, f *problem.File, paths []string) (*result.File, error) {
	logs, closeAll, err := a.openLogs(paths)
	if err != nil {
		return nil, err
	}
	defer closeAll()
	data, err := route.Read(ctx, f, logs...)
	if err != nil {
		return nil, err
	}
	for _, warning := range data.Warnings {
		a.log.Warn().Msg(warning)
	}
	a.warned = data.Warnings
	return data.Learn(ctx)
}
