package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
	"alphapi/solver"
)

// designFlags are common to learn and solve.
type designFlags struct {
	json, details, minGamma bool
	output                  string
}

func (d *designFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&d.json, "json", false, "print the result as JSON instead of a summary")
	cmd.Flags().BoolVar(&d.details, "details", false, "print every figure and check, and not only what to do")
	cmd.Flags().BoolVar(&d.minGamma, "min-gamma", false, "search for the least feasible gamma")
	cmd.Flags().StringVarP(&d.output, "output", "o", "", "save an accepted result as JSON in `FILE`")
}

// design loads the problem in args[0], runs one of the solvers on it and
// presents the result.
func (a *app) design(flags designFlags, args []string, run func(*problem.File) (*result.File, error)) error {
	if err := protectInputs(flags.output, args...); err != nil {
		return err
	}
	f, err := problem.Load(args[0])
	if err != nil {
		return err
	}
	progress := func(describe func() string) {
		a.log.Debug().MsgFunc(describe)
		a.console.progress(describe)
	}
	if f.Shaping != nil && flags.minGamma {
		return fmt.Errorf("%s: --min-gamma is for a problem with states; with outputs, the design finds its own level", f.Name)
	}
	if f.Shaping != nil {
		f.Shaping.Settings.Progress = func(stage string) { progress(func() string { return stage }) }
	}
	f.Settings.MinGamma = flags.minGamma
	f.Settings.Progress = func(gamma float64, it solver.Iteration) {
		const format = "γ = %.6g, iteration %d: α = %.3g, change %.2e, residual %.2e"
		progress(func() string { return fmt.Sprintf(format, gamma, it.Number, it.Alpha, it.Change, it.Residual) })
	}
	r, err := run(f)
	if err != nil {
		return err
	}
	return a.present(flags, r)
}

func (a *app) present(flags designFlags, r *result.File) error {
	verdict, write := r.Check(), r.WriteBrief
	if flags.details {
		write = r.WriteSummary
	}
	if flags.json || flags.output == "-" {
		write = r.WriteJSON
	}
	if verdict == nil && isFile(flags.output) {
		if err := a.emit(flags.output, r.WriteJSON); err != nil {
			return err
		}
	}
	if err := a.emit("", write); err != nil {
		return err
	}
	if flags.json || flags.output == "-" || !flags.details && r.Shaping != nil {
		// Only the whole summary has the notes among its facts.
		for _, note := range r.Notes {
			if !slices.Contains(a.warned, note) {
				a.log.Info().Msg("note: " + note)
			}
		}
	}
	for _, warning := range r.Warnings {
		a.log.Warn().Msg(warning)
	}
	if verdict != nil && r.Shaping != nil && !flags.details && !flags.json && flags.output != "-" {
		// The brief has given the reason and the advice.
		return noSolution{fmt.Errorf("%s: no valid solution (%s)", r.Problem.Name, r.Status)}
	}
	if verdict != nil {
		return noSolution{fmt.Errorf("%s: %w\nwhat to try: %s", r.Problem.Name, verdict, r.Advice)}
	}
	return nil
}

func (a *app) solveCommand() *cobra.Command {
	var flags designFlags
	var method string
	cmd := &cobra.Command{
		Use:     "solve PROBLEM.toml",
		Short:   "Design a controller from the model in [plant]",
		Example: "  alphapi solve pendulum.toml -o result.json\n  alphapi solve spring.toml --min-gamma",
		Args:    withUsage(cobra.ExactArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			if m := solver.Method(method); m != solver.ModelBased && m != solver.OnPolicy {
				return usageError(cmd, fmt.Errorf("--method must be %s or %s, not %q", solver.ModelBased, solver.OnPolicy, method))
			}
			return a.design(flags, args, func(f *problem.File) (*result.File, error) {
				if f.Settings.Method = solver.Method(method); f.Shaping != nil && f.Settings.Method != solver.ModelBased {
					return nil, fmt.Errorf("%s: --method %s is for a problem with states", f.Name, method)
				}
				return route.Solve(cmd.Context(), f)
			})
		},
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&method, "method", string(solver.ModelBased), "model-based or on-policy")
	return cmd
}
