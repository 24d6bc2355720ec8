package main

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/sim"
	"alphapi/solver"
)

// rigsStudy learns from the recordings in a folder. Its models.json gives the A
// and B of each rig NAME, which has a problem NAME.toml and a log NAME.csv or
// NAME.mat. A gain's cost on such a model is that of the loop started from the
// first unit vector, over the optimum's.
func rigsStudy(ctx context.Context, folder string) error {
	data, err := os.ReadFile(filepath.Join(folder, "models.json"))
	if err != nil {
		return err
	}
	var models map[string]struct{ A, B [][]float64 }
	if err := json.Unmarshal(data, &models); err != nil {
		return err
	}
	header("Rig", "Rows", "Verdict", "Method", "Prediction error", "Stated error", "Cost over the best")
	for _, name := range slices.Sorted(maps.Keys(models)) {
		base := filepath.Join(folder, name)
		f, err := problem.Load(base + ".toml")
		if err != nil {
			return err
		}
		path := base + ".csv"
		if _, err := os.Stat(path); err != nil {
			path = base + ".mat"
		}
		run, err := logfile.Load(ctx, path, f.Log)
		if err != nil {
			return err
		}
		r, err := solver.Learn(ctx, f.Problem, [][]sim.Sample{run}, &f.Settings)
		if err != nil {
			return err
		}
		dense := func(rows [][]float64) *mat.Dense {
			return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
		}
		cost := math.NaN()
		if r.Status == solver.Accepted {
			cost = campaign.CostRatio(dense(models[name].A), dense(models[name].B), f.Problem.Q, f.Problem.R, dense(r.Controller.Actor))
		}
		fmt.Printf(
			"| %s | %d | %s | %s | %.0f%% | %.0f%% | %.4f |\n",
			name,
			r.Data.Rows,
			r.Status,
			r.Method,
			100*r.Model.Error,
			100*r.Data.Uncertainty,
			cost,
		)
	}
	return nil
}
