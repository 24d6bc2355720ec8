package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"alphapi/bode"
	"alphapi/internal/deliver/starter"
	"alphapi/logfile"
)

func (a *app) inspectCommand() *cobra.Command {
	var o logfile.Options
	var tag string
	cmd := &cobra.Command{
		Use:   "inspect LOG",
		Short: "List the signals in a log, and suggest a problem file",
		Long: "List what a log holds: each signal's position or path, length and range, " +
			"and the\ntime step. It ends with a problem file to start from. The log may be - for\nstandard input, or a table of a frequency response.",
		Example: "  alphapi inspect run.mat\n  alphapi inspect plant.csv --loop PIC102 > PIC102.toml",
		Args:    withUsage(cobra.ExactArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			source, err := a.openLog(args[0])
			if err != nil {
				return err
			}
			defer source.Close()
			isTable, whole := bode.Sniff(cmd.Context(), source)
			if isTable {
				return a.inspectTable(cmd.Context(), source.path, whole, bode.Options{Sheet: o.Sheet})
			}
			tables, err := logfile.Inspect(cmd.Context(), source.path, whole, o)
			if err != nil {
				return err
			}
			return a.emit("", func(w io.Writer) error {
				if tag == "" {
					return starter.Write(w, tables, o)
				}
				if err := starter.WriteLoop(w, tables, tag, o); err != nil {
					return fmt.Errorf("%s: %w", source.path, err)
				}
				return nil
			})
		},
	}
	cmd.Flags().StringVar(&tag, "loop", "", "print only the problem file, for the loop with this `TAG`")
	readingFlags(cmd, &o)
	return cmd
}

func (a *app) inspectTable(ctx context.Context, name string, source io.Reader, o bode.Options) error {
	t, err := bode.Read(ctx, name, source, o)
	if err != nil {
		return err
	}
	return a.emit("", func(w io.Writer) error { return starter.WriteResponse(w, t, o) })
}

// readingFlags adds those that say how to read a log, for a command with no problem file to say it.
func readingFlags(cmd *cobra.Command, o *logfile.Options) {
	cmd.Flags().StringVar(&o.Sheet, "sheet", "", "read only the sheet with this `NAME`")
	cmd.Flags().StringVar(&o.Decimal, "decimal", "", "the decimal `MARK`, if the file leaves it in doubt")
	cmd.Flags().StringVar(&o.Encoding, "encoding", "", "the `NAME` of the file's code page")
	cmd.Flags().StringVar(&o.DateOrder, "date-order", "", "the `ORDER` of dates such as 01/02/2024: dmy, mdy or ymd")
	cmd.Flags().StringVar(&o.TimeUnit, "time-unit", "", "the `UNIT` of times that are numbers")
	cmd.Flags().Float64Var(&o.SampleTime, "sample-time", 0, "the `SECONDS` between rows, for a log with no clock")
}
