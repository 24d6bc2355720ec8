package cli

import (
	"io"

	"github.com/spf13/cobra"

	"alphapi/problem"
	"alphapi/report"
	"alphapi/result"
)

func (a *app) reportCommand() *cobra.Command {
	var output, modelPath string
	cmd := &cobra.Command{
		Use:   "report RESULT.json",
		Short: "Write a result as one self-contained HTML page",
		Long: `Write a result as one self-contained HTML page. Its open- and closed-loop
responses use --model, or else the problem's [plant], or else the model that was
fitted to the log.`,
		Example: "  alphapi report result.json -o report.html",
		Args:    withUsage(cobra.ExactArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := protectInputs(output, args[0], modelPath); err != nil {
				return err
			}
			r, err := result.Load(args[0])
			if err != nil {
				return err
			}
			var model *problem.File
			if modelPath != "" {
				model, err = problem.Load(modelPath)
				if err != nil {
					return err
				}
			}
			if err := r.Check(); err != nil {
				a.log.Warn().Msgf("%s: %v", args[0], err)
			}
			return a.emit(output, func(w io.Writer) error { return report.Write(cmd.Context(), w, r, model) })
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the page to `FILE` instead of standard output")
	cmd.Flags().StringVar(&modelPath, "model", "", "take the plant from the problem in `FILE`")
	return cmd
}
