package main

import (
	"context"
	"fmt"

	"alphapi/internal/dev/campaign"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/sim"
	"alphapi/solver"
)

const seeds = 30

// noiseStudy adds sensor noise to the sample logs, and compares each result
// with that of the clean log.
func noiseStudy(ctx context.Context) error {
	header("Log", "Interval", "Noise", "Accepted", "of which warned", "Median error", "Worst error", "Median estimate")
	for _, row := range []struct {
		name     string
		interval float64
	}{{"spring", 0.05}, {"spring", 0.25}, {"inverted", 0.05}} {
		f, err := problem.Load("testdata/cases/" + row.name + ".toml")
		if err != nil {
			return err
		}
		f.Settings.Interval = row.interval
		learn := func(seed uint64, deviation float64) (*solver.Result, error) {
			run, err := logfile.Load(ctx, "testdata/cases/"+row.name+".csv", f.Log)
			if err != nil {
				return nil, err
			}
			runs := [][]sim.Sample{run}
			campaign.AddNoise(runs, seed, deviation)
			return solver.Learn(ctx, f.Problem, runs, &f.Settings)
		}
		clean, err := learn(0, 0)
		if err != nil {
			return err
		}
		for _, deviation := range []float64{1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2} {
			var errors, estimates []float64
			warned := 0
			for seed := range uint64(seeds) {
				r, err := learn(seed, deviation)
				if err != nil {
					return err
				}
				if r.Status == solver.Accepted {
					errors = append(errors, campaign.Distance(campaign.Matrix(2, r.Controller.Critic), campaign.Matrix(2, clean.Controller.Critic)))
					estimates = append(estimates, r.Data.Uncertainty)
					warned += min(1, len(r.Warnings))
				}
			}
			figures := "– | – | – | –"
			if len(errors) > 0 {
				figures = fmt.Sprintf("%d | %.1e | %.1e | %.1e", warned, quantile(0.5, errors), quantile(1, errors), quantile(0.5, estimates))
			}
			fmt.Printf("| %s | %g s | %.0e | %d | %s |\n", row.name, row.interval, deviation, len(errors), figures)
		}
	}
	return nil
}
