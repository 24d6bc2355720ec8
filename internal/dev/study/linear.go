package main

import (
	"context"
	"fmt"

	"alphapi/internal/dev/campaign"
	"alphapi/solver"
)

const problems = 1000

func campaignStudy(ctx context.Context) error {
	header("Method", "Feasible solved", "Infeasible refused", "Wrong answers accepted", "Median error", "Worst error")
	for _, method := range []solver.Method{solver.OffPolicy, solver.ModelBased, solver.OnPolicy} {
		t, err := campaign.Run(ctx, problems, solver.Settings{Method: method})
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %d of %d | %d of %d | %d | %.0e | %.0e |\n", method, t.Solved, t.Feasible, t.Refused, t.Infeasible,
			len(t.Wrong), campaign.Quantile(0.5, t.Errors), campaign.Quantile(1, t.Errors))
		if len(t.Wrong) > 0 || 100*t.Solved < 95*t.Feasible {
			return fmt.Errorf("the campaign failed: %q", t.Wrong)
		}
	}
	return nil
}
