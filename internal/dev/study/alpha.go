package main

import (
	"context"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/examples"
	"alphapi/internal/dev/campaign"
	"alphapi/solver"
)

// outcome is the iteration counts of the problems solved, out of total.
type outcome struct {
	iterations []float64
	total      int
}

func alphaStudy(ctx context.Context) error {
	header("Problems", "auto", "α = 1", "α = 0.3")
	for _, row := range []struct {
		name     string
		run      func(context.Context, solver.Settings) (outcome, error)
		settings solver.Settings
	}{
		{"Linear logs, default start", linearLogs, solver.Settings{}},
		{"Linear logs, zero start only", linearLogs, solver.Settings{Start: solver.StartZero}},
		{"Nonlinear models, grown", nonlinearModels, solver.Settings{}},
		{"Nonlinear models, plain, default start", nonlinearModels, solver.Settings{Plain: true}},
		{"Nonlinear models, plain, zero start only", nonlinearModels, solver.Settings{Plain: true, Start: solver.StartZero}},
	} {
		cells := []string{row.name}
		for _, alpha := range []float64{0, 1, 0.3} {
			row.settings.Alpha = alpha
			o, err := row.run(ctx, row.settings)
			if err != nil {
				return err
			}
			cells = append(
				cells,
				fmt.Sprintf("%d of %d; %.1f (%.0f)", len(o.iterations), o.total, stat.Mean(o.iterations, nil),
					campaign.Quantile(1, o.iterations)),
			)
		}
		fmt.Printf("| %s |\n", strings.Join(cells, " | "))
	}
	return nil
}

func linearLogs(ctx context.Context, s solver.Settings) (outcome, error) {
	s.Method = solver.OffPolicy
	t, err := campaign.Run(ctx, problems, s)
	if len(t.Wrong) > 0 {
		return outcome{}, fmt.Errorf("wrong answers were accepted: %q", t.Wrong)
	}
	return outcome{t.Iterations, t.Feasible}, err
}

// nonlinearModels solves the nonlinear examples over a grid of regions and
// levels that reaches to where their bases give out.
func nonlinearModels(ctx context.Context, s solver.Settings) (o outcome, err error) {
	for _, name := range []string{"nonlinear", "pendulum", "reactor"} {
		f, err := examples.Load(name)
		if err != nil {
			return o, err
		}
		for _, size := range []float64{0.5, 1, 1.5, 2, 3} {
			region := solver.Cube(len(f.Problem.States), 0)
			floats.ScaleTo(region.Lower, size, f.Region.Lower)
			floats.ScaleTo(region.Upper, size, f.Region.Upper)
			for _, level := range []float64{0.5, 0.6, 0.7, 1, 2} {
				p := f.Problem
				p.Gamma *= level
				r, err := solver.Solve(ctx, p, f.Plant, region, &s)
				if err != nil {
					return o, err
				}
				if r.Status != solver.Infeasible {
					o.total++
				}
				if r.Status == solver.Accepted {
					o.iterations = append(o.iterations, float64(r.Iterations))
				}
			}
		}
	}
	return o, nil
}
