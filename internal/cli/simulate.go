package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"alphapi/internal/deliver/statesim"
	"alphapi/internal/deliver/stepsim"
	"alphapi/problem"
	"alphapi/sim"
)

type simulateFlags struct {
	statesim.Options
	result, output string
	explore, json  bool
	// noise is nil unless the flag is given.
	noise *float64
}

// decimal is a whole-number flag in which a leading zero does not mean octal.
type decimal uint64

func (d *decimal) String() string { return strconv.FormatUint(uint64(*d), 10) }
func (d *decimal) Type() string   { return "uint" }

func (d *decimal) Set(text string) error {
	v, err := strconv.ParseUint(text, 10, 64)
	if err != nil && strings.ContainsAny(text, "xXoObB") {
		v, err = strconv.ParseUint(text, 0, 64)
	}
	*d = decimal(v)
	if err != nil {
		return errors.New("must be a whole number from 0 up")
	}
	return nil
}

func (a *app) simulateCommand() *cobra.Command {
	var flags simulateFlags
	var noise float64
	cmd := &cobra.Command{
		Use:   "simulate PROBLEM.toml",
		Short: "Write a log of the model, under excitation or a saved result",
		Long: `Write a log of the model in [plant], with random inputs that suit learn. The
log follows [log] and the operating point, so that learn reads it back.

With --result, run that controller against the test disturbance instead, and
measure the attenuation ratio ∫(Q + uᵀRu) / ∫wᵀw, which should be below γ².
For a problem with outputs, step the load or the setpoint, and measure the error.
If such a problem has no [plant], the result's own model is run.`,
		Example: "  alphapi simulate spring.toml --seed 7 -o log.csv\n  alphapi simulate spring.toml --result result.json -o response.csv",
		Args:    withUsage(cobra.ExactArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("noise") {
				flags.noise = &noise
			}
			if err := flags.validate(cmd); err != nil {
				return usageError(cmd, err)
			}
			return a.simulate(cmd.Context(), args[0], flags)
		},
	}
	set := cmd.Flags()
	flags.Seed = 1
	set.Var((*decimal)(&flags.Seed), "seed", "seed of the inputs, the initial state and the noise")
	set.Float64Var(&flags.Duration, "duration", 0, "length of the run in `seconds`")
	set.Float64Var(&flags.Step, "step", 0, "time between rows in `seconds`")
	set.Float64SliceVar(&flags.X0, "x0", nil, "initial `state` as a deviation, such as 0.4,0.5")
	set.Float64Var(&noise, "noise", 0, "standard `deviation` of sensor noise added to the logged states")
	set.StringVar(&flags.result, "result", "", "close the loop with the result in `FILE`")
	set.BoolVar(&flags.explore, "explore", false, "with --result, add random inputs, to record a log under feedback")
	set.BoolVar(&flags.json, "json", false, "with --result, print the measurement as JSON instead of the log")
	set.StringVarP(&flags.output, "output", "o", "", "write the log to `FILE` instead of standard output")
	return cmd
}

func (f simulateFlags) validate(cmd *cobra.Command) error {
	invalid := func(v float64) bool { return !(v > -1e100 && v < 1e100) }
	switch {
	case f.result == "" && (f.explore || f.json):
		return errors.New("--explore and --json need --result")
	case slices.ContainsFunc(f.X0, invalid):
		return errors.New("--x0 must be finite")
	case f.noise != nil && (invalid(*f.noise) || *f.noise < 0):
		return errors.New("--noise must be finite and not negative")
	case cmd.Flags().Changed("duration") && !(f.Duration > 0), cmd.Flags().Changed("step") && !(f.Step > 0):
		return errors.New("--duration and --step must be above 0")
	}
	return nil
}

func (a *app) simulate(ctx context.Context, path string, flags simulateFlags) error {
	if err := protectInputs(flags.output, path, flags.result); err != nil {
		return err
	}
	f, err := problem.Load(path)
	if err != nil {
		return err
	}
	if err := f.NeedPlant(); err != nil && (f.Shaping == nil || flags.result == "") {
		return err
	}
	if f.Shaping != nil && flags.X0 != nil {
		return fmt.Errorf("--x0 is for a problem with states, but %s has outputs", path)
	}
	if n := len(f.Problem.States); flags.X0 != nil && len(flags.X0) != n {
		return fmt.Errorf("--x0 has %d values, but %s has %d states", len(flags.X0), path, n)
	}
	if sample := f.Log.SampleTime; sample > 0 && flags.Step > 0 && math.Abs(flags.Step-sample) > 1e-9*sample {
		return fmt.Errorf("--step is %g, but %s has sample_time = %g, so the log would not read back", flags.Step, path, sample)
	}
	if flags.result != "" {
		return a.simulateResult(ctx, f, flags)
	}
	return a.emit(flags.output, func(w io.Writer) error { return a.writeExcitation(ctx, w, f, flags) })
}

func (a *app) writeExcitation(ctx context.Context, w io.Writer, f *problem.File, flags simulateFlags) error {
	if f.Response != nil {
		return stepsim.WriteSweep(w, f, flags.Seed)
	}
	if f.Shaping != nil {
		return a.writeSteps(ctx, w, f, flags)
	}
	e := statesim.Excitation(f, nil, flags.Options)
	err := a.writeLog(w, f, f.Problem.OperatingPoint, e, flags,
		func(visit func(sim.Sample) error) error { return sim.Run(ctx, f.Plant, e, visit) })
	if errors.Is(err, sim.ErrDiverged) {
		return fmt.Errorf("%s: %w; shorten --duration, or lower amplitude or x0 in [simulation]", f.Name, err)
	}
	return err
}

// writeLog writes the samples that run produces, as a rig at the given operating
// point would record them.
func (a *app) writeLog(
	w io.Writer,
	f *problem.File,
	steady map[string]float64,
	e sim.Experiment,
	flags simulateFlags,
	run func(visit func(sim.Sample) error) error,
) error {
	if _, err := e.Steps(); err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	noise := f.Simulation.Noise
	if flags.noise != nil {
		noise = slices.Repeat([]float64{*flags.noise}, len(f.Problem.States))
	}
	record := statesim.Recorder(f, steady, noise, flags.Seed)
	// With no time column, the rows must be a sample time apart.
	every, count := max(1, int(math.Round(f.Log.SampleTime/e.Step))), -1
	return a.writeRows(w, f, e.Duration, func(write func(sim.Sample) error) error {
		return run(func(s sim.Sample) error {
			count++
			if count%every != 0 {
				return nil
			}
			return write(record(s))
		})
	})
}

// writeRows writes the rows of either kind of run as a log, and shows its progress.
func (a *app) writeRows(w io.Writer, f *problem.File, duration float64, run func(write func(sim.Sample) error) error) error {
	log := f.Log.NewWriter(w)
	if err := run(func(s sim.Sample) error {
		if w != a.stdout {
			a.console.progress(func() string { return fmt.Sprintf("%3.0f%% simulated", 100*s.T/duration) })
		}
		return log.Write(s)
	}); err != nil {
		return err
	}
	return log.Flush()
}
