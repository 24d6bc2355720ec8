package cli

import (
	"io"

	"github.com/spf13/cobra"

	"alphapi/internal/deliver/starter"
	"alphapi/logfile"
)

func (a *app) inspectCommand() *cobra.Command {
	var o logfile.Options
	cmd := &cobra.Command{
		Use:   "inspect LOG",
		Short: "List the signals in a log, and suggest a problem file",
		Long: "List what a log holds: each signal's position or path, length and range, " +
			"and the\ntime step. It ends with a problem file to start from. The log may be - for\nstandard input.",
		Example: "  alphapi inspect run.mat",
		Args:    withUsage(cobra.ExactArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			source, err := a.openLog(args[0])
			if err != nil {
				return err
			}
			defer source.Close()
			tables, err := logfile.Inspect(cmd.Context(), source.path, source, o)
			if err != nil {
				return err
			}
			return a.emit("", func(w io.Writer) error { return starter.Write(w, tables, o) })
		},
	}
	cmd.Flags().StringVar(&o.Sheet, "sheet", "", "list only the sheet with this `NAME`")
	cmd.Flags().StringVar(&o.Decimal, "decimal", "", "the decimal `MARK`, if the file leaves it in doubt")
	cmd.Flags().StringVar(&o.Encoding, "encoding", "", "the `NAME` of the file's code page")
	return cmd
}
