package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"alphapi/internal/dev/campaign"
	"alphapi/solver"
)

const seeds = 30

// noiseStudy learns from noisy logs of random linear plants.
func noiseStudy(ctx context.Context) error {
	header("Log", "Noise", "Accepted", "Off-policy kept", "Median gain error", "Simulation-error fit", "Median stated error",
		"Error covered")
	for _, row := range []struct {
		sensor campaign.Sensor
		method solver.Method
	}{{campaign.White, ""}, {campaign.White, solver.OffPolicy}, {campaign.Quantised, ""}, {campaign.ClosedLoop, ""}, {campaign.Disturbed, ""}} {
		for _, share := range []float64{0.01, 0.05} {
			t, err := campaign.RunNoise(ctx, 2*seeds, row.sensor, share, solver.Settings{Method: row.method})
			if err != nil {
				return err
			}
			name := strings.TrimSuffix(fmt.Sprint(row.sensor, ", ", row.method), ", ")
			fmt.Printf("| %s | %g%% | %d of %d | %d | %s | %s | %s | %d of %d |\n", name, 100*share, t.Accepted, t.Trials, t.OffPolicy,
				median(t.Errors), median(t.Reference), median(t.Stated), t.Covered, t.Accepted)
			for _, refusal := range t.Refusals {
				fmt.Fprintln(os.Stderr, refusal)
			}
		}
	}
	return nil
}

// exactStudy learns from noisy logs of the nonlinear plant whose u is −x₁x₂.
func exactStudy(ctx context.Context) error {
	header("Method", "Noise", "Accepted", "Off-policy kept", "Median error in u", "Worst", "Error covered")
	for _, method := range []solver.Method{"", solver.OffPolicy} {
		for _, share := range []float64{0.01, 0.05} {
			t, err := campaign.RunExact(ctx, seeds, share, solver.Settings{Method: method})
			if err != nil {
				return err
			}
			fmt.Printf("| %s | %g%% | %d of %d | %d | %s | %.1e | %d of %d |\n", cmp.Or(method, "auto"), 100*share, t.Accepted, t.Trials,
				t.OffPolicy, median(t.Errors), campaign.Quantile(1, t.Errors), t.Covered, t.Accepted)
			for _, refusal := range t.Refusals {
				fmt.Fprintln(os.Stderr, refusal)
			}
		}
	}
	return nil
}

func median(values []float64) string {
	if len(values) == 0 {
		return "–"
	}
	return fmt.Sprintf("%.1e", campaign.Quantile(0.5, values))
}
