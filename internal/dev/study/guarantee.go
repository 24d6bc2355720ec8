package main

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/stat"

	"alphapi/basis"
	"alphapi/internal/dev/campaign"
	"alphapi/solver"
)

// conditioningStudy solves ill-conditioned linear problems.
func conditioningStudy(ctx context.Context) error {
	header("Family", "Feasible solved", "Infeasible established", "Undecided", "Wrong", "Worst error")
	for _, family := range campaign.Families {
		t, err := campaign.RunHard(ctx, family, 300)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %d of %d | %d of %d | %d | %d | %.0e |\n", family, t.Solved, t.Feasible, t.Established, t.Infeasible,
			t.Undecided, len(t.Wrong), t.Worst)
		if len(t.Wrong) > 0 {
			return fmt.Errorf("the campaign failed: %q", t.Wrong)
		}
	}
	return nil
}

// nonlinearStudy designs for each plant and region, and tries each guarantee.
func nonlinearStudy(ctx context.Context) error {
	header("Plant", "States", "Region", "Degree", "Set ends at", "Set over the linear one's", "Level over γ",
		"Worst cost over its bound", "Worst V over c")
	var ratios []float64
	for _, plant := range campaign.Plants {
		for _, region := range []string{"narrow", "wide"} {
			f, err := plant.Problem(region == "wide")
			if err != nil {
				return err
			}
			r, err := solver.Solve(ctx, f.Problem, f.Plant, f.Region, nil)
			if err != nil {
				return err
			}
			if r.Status != solver.Accepted {
				return fmt.Errorf("%s, %s: %s", plant.Name, region, r.Reason)
			}
			s, err := campaign.Simulate(f.Plant, r, 300, 15)
			if err != nil {
				return err
			}
			g := r.Guarantee
			_, degree := r.Controller.Problem().Critic.(*basis.Polynomial).DegreeRange()
			fmt.Printf("| %s | %d | %s | %d | %s | %.2f | %.3f | %.3f | %.3f |\n", plant.Name, f.Plant.States, region, degree,
				g.BoundedBy, g.Linear.Ratio, g.Gamma/r.Gamma, s.Cost, s.Level)
			ratios = append(ratios, g.Linear.Ratio)
			if !s.Holds() {
				return errors.New("that guarantee was broken")
			}
		}
	}
	fmt.Printf("\nThe geometric mean of the ratios is %.2f.\n", stat.GeometricMean(ratios, nil))
	return nil
}
