package cli

import (
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/spf13/cobra"

	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/report"
	"alphapi/result"
	"alphapi/route"
)

func (a *app) checkCommand() *cobra.Command {
	var designPath, page string
	var asJSON bool
	var reading logfile.Options
	cmd := &cobra.Command{
		Use:   "check [PROBLEM.toml] LOG.csv...",
		Short: "Say what is wrong with a running loop, from its saved records",
		Long: `Say how a running loop is doing, and what to do about it. It needs no model.
With two logs, it sets before beside after, and the last decides.

With no problem file, it finds every loop of a plant's export by its tags, such
as FIC101.PV, FIC101.SP and FIC101.OP, and lists them worst first.

The exit status is 0 if it finds nothing, 1 if it finds something and 2 for bad
input.`,
		Example: "  alphapi check loop.toml week.csv -o check.html\n  alphapi check loop.toml before.csv after.csv --result " +
			"result.json\n  alphapi check plant.csv -o loops.html",
		Args: withUsage(cobra.MinimumNArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := protectInputs(page, append(args, designPath)...); err != nil {
				return err
			}
			if len(args) == 1 {
				return a.survey(cmd, args[0], reading, page, asJSON)
			}
			if !reflect.ValueOf(reading).IsZero() {
				return usageError(cmd, errors.New("with a problem file, say under its [log] how the log is to be read"))
			}
			p, err := problem.Load(args[0])
			if err != nil {
				return err
			}
			var design *result.File
			if designPath != "" {
				if design, err = result.Load(designPath); err != nil {
					return err
				}
				if err := design.Check(); err != nil {
					return fmt.Errorf("%s: %w", designPath, err)
				}
			}
			logs, closeAll, err := a.openLogs(args[1:])
			if err != nil {
				return err
			}
			defer closeAll()
			reports, warnings, err := route.Check(cmd.Context(), p, design, logs...)
			if err != nil {
				return err
			}
			for _, warning := range warnings {
				a.log.Warn().Msg(warning)
			}
			write, plots := reports.WriteSummary, func(w io.Writer) error { return report.WriteCheck(w, p.Title, reports) }
			if asJSON {
				write = reports.WriteJSON
			}
			return a.emitFindings(page, plots, write, len(reports.Now().Findings) > 0)
		},
	}
	cmd.Flags().StringVar(&designPath, "result", "", "hold each log against the design in `FILE`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the findings as JSON instead of a summary")
	cmd.Flags().StringVarP(&page, "output", "o", "", "write a page of plots to `FILE`; for an export, a table if it ends in .csv")
	readingFlags(cmd, &reading)
	return cmd
}

// emitFindings writes a file if there is a path, and a summary unless that path is -. Found decides the exit status.
func (a *app) emitFindings(path string, file, summary func(io.Writer) error, found bool) (err error) {
	if path != "" {
		err = a.emit(path, file)
	}
	if err == nil && path != "-" {
		err = a.emit("", summary)
	}
	if err == nil && found {
		return noSolution{errSaid}
	}
	return err
}
