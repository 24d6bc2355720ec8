package main

import (
	"context"
	"errors"
	"fmt"

	"alphapi/examples"
	"alphapi/internal/deliver/statesim"
	"alphapi/sim"
	"alphapi/solver"
)

// paperStudy repeats the paper's experiment, from zero weights as it does.
func paperStudy(ctx context.Context) error {
	f, err := examples.Load("nonlinear")
	if err != nil {
		return err
	}
	f.Settings.Start = solver.StartZero
	var weights [3][]float64
	var iterations, estimates, fromRest, fromEnd, openRest, openEnd []float64
	accepted, diverged := 0, 0
	for seed := uint64(1); seed <= seeds; seed++ {
		run, err := sim.Record(ctx, f.Plant, statesim.Excitation(f, nil, statesim.Options{Seed: seed}))
		if err != nil {
			return err
		}
		r, err := solver.Learn(ctx, f.Problem, [][]sim.Sample{run}, &f.Settings)
		if err != nil {
			return err
		}
		if r.Status != solver.Accepted {
			fmt.Printf("\nSeed %d is %s: %s.\n", seed, r.Status, r.Reason)
			// The figures are about the iteration, so a V that only fails to
			// give a guarantee counts.
			if r.Checks[len(r.Checks)-1].Name != "guarantee" {
				continue
			}
		} else {
			accepted++
		}
		for k := range weights {
			weights[k] = append(weights[k], r.Controller.Critic[k])
		}
		iterations = append(iterations, float64(r.Iterations))
		estimates = append(estimates, 100*r.Data.Uncertainty)
		rest := statesim.Test(f, r, statesim.Options{})
		end := statesim.Test(f, r, statesim.Options{X0: run[len(run)-1].X})
		for ratios, e := range map[*[]float64]sim.Experiment{&fromRest: rest, &fromEnd: end, &openRest: statesim.Uncontrolled(rest), &openEnd: statesim.Uncontrolled(end)} {
			m, err := statesim.Measure(ctx, f.Plant, r.Controller, nil, e, nil)
			switch {
			case err == nil:
				*ratios = append(*ratios, m.Cost/m.Energy)
			case !errors.Is(err, sim.ErrDiverged):
				return err
			case ratios == &fromRest:
				diverged++
			}
		}
	}
	header("Quantity", "Median (range)")
	fmt.Printf("| Supported by the data | %d of %d |\n| Accepted | %d |\n", len(iterations), seeds, accepted)
	for k, term := range f.Problem.Critic.Terms()[:len(weights)] {
		fmt.Printf("| Weight of %s | %s |\n", term, spread("%.3f", weights[k]))
	}
	fmt.Printf("| Iterations | %s |\n| Estimated error, %% | %s |\n", spread("%.0f", iterations), spread("%.0f", estimates))
	fmt.Printf("| Ratio from rest | %s; %d diverge |\n| Ratio from the data's end | %s |\n", spread("%.2f", fromRest), diverged,
		spread("%.2f", fromEnd))
	fmt.Printf("| No control, from rest | %s |\n| No control, from the data's end | %s |\n", spread("%.2f", openRest),
		spread("%.2f", openEnd))
	return nil
}
