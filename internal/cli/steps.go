package cli

import (
	"context"
	"errors"
	"fmt"
	"io"

	"alphapi/internal/deliver/stepsim"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
)

func (f simulateFlags) steps() stepsim.Options {
	return stepsim.Options{Seed: f.Seed, Duration: f.Duration, Step: f.Step, Noise: f.noise, Explore: f.explore}
}

// writeSteps writes the log of a problem with outputs, under random steps.
func (a *app) writeSteps(ctx context.Context, w io.Writer, f *problem.File, flags simulateFlags) error {
	test, err := stepsim.New(f, nil, flags.steps())
	if err == nil {
		_, err = a.runSteps(ctx, w, f, test)
	}
	if errors.Is(err, sim.ErrDiverged) {
		return fmt.Errorf("%s: %w; shorten --duration, or record under feedback with --result and --explore", f.Name, err)
	}
	return err
}

func (a *app) runSteps(ctx context.Context, w io.Writer, f *problem.File, test *stepsim.Test) (m stepsim.Measurement, err error) {
	err = a.writeRows(w, f, test.Duration, func(write func(sim.Sample) error) error {
		m, err = test.Run(ctx, write)
		return err
	})
	return m, err
}

// simulateLoop runs an accepted controller for outputs on a problem's plant.
func (a *app) simulateLoop(ctx context.Context, f *problem.File, r *result.File, flags simulateFlags) error {
	steps, err := r.Controllers().Linear().Steps, error(nil)
	if f.Shaping.Plant != nil {
		steps, err = loopshape.Try(r.Sampled, f.Shaping.Plant)
	} else {
		a.log.Info().Msgf("%s has no [plant], so this runs the model in %s", f.Name, flags.result)
	}
	if err != nil {
		return f.Locate(err)
	}
	if steps == nil {
		return noSolution{
			fmt.Errorf("%s: the closed loop is unstable on this plant; the controller was checked only on its own models", f.Name),
		}
	}
	test, err := stepsim.New(f, &stepsim.Design{File: r, Steps: steps}, flags.steps())
	if err != nil {
		return err
	}
	var m stepsim.Measurement
	if flags.json && !isFile(flags.output) {
		m, err = test.Run(ctx, func(sim.Sample) error { return nil })
	} else {
		err = a.emit(flags.output, func(w io.Writer) (err error) {
			m, err = a.runSteps(ctx, w, f, test)
			return err
		})
	}
	if errors.Is(err, sim.ErrDiverged) {
		return noSolution{
			fmt.Errorf("%s: the closed loop diverged: %w; the limits leave too little control for this step", f.Name, err),
		}
	}
	if err != nil {
		return err
	}
	return a.tell(flags, m)
}
