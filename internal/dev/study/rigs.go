package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/kernel/linalg"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/sampled"
	"alphapi/sim"
	"alphapi/solver"
)

// reference is a rig's separately fitted model: continuous if it has no period, and
// then with its first state measured.
type reference struct {
	A, B, C   [][]float64
	Period    float64
	DelayRows int `json:"delay_rows"`
	Outputs   []string
}

func dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// held returns the model as a controller sees it.
func (r reference) held(c *sampled.Controller) campaign.Held {
	rows := linalg.NewColumns(len(r.A), len(c.Measured))
	if r.Period == 0 {
		rows[0][0] = 1
		return campaign.Hold(dense(r.A), dense(r.B), dense(rows), c.Period)
	}
	for i, name := range c.Measured {
		rows[i] = r.C[slices.Index(r.Outputs, name)]
	}
	return campaign.Held{A: dense(r.A), B: dense(r.B), C: dense(rows), Late: r.DelayRows}
}

// rig is a recording with its problem and reference.
type rig struct {
	name string
	*problem.File
	reference
	run []sim.Sample
}

// loadRigs reads a folder. Its models.json and sampled-models.json have a reference
// for each rig NAME, whose problem is NAME.toml and whose log is NAME.csv, .mat or .dat.
func loadRigs(ctx context.Context, folder string) (rigs []rig, err error) {
	references := map[string]reference{}
	for _, name := range []string{"models.json", "sampled-models.json"} {
		data, err := os.ReadFile(filepath.Join(folder, name))
		err = cmp.Or(err, json.Unmarshal(data, &references))
		if err != nil {
			return nil, err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(references)) {
		r := rig{name: name, reference: references[name]}
		base := filepath.Join(folder, name)
		r.File, err = problem.Load(base + ".toml")
		if err != nil {
			return nil, err
		}
		logs, _ := filepath.Glob(base + ".[cmd][sa][vt]") // the pattern is well formed
		r.run, err = logfile.Load(ctx, append(logs, base+".csv")[0], r.Log)
		if err != nil {
			return nil, err
		}
		rigs = append(rigs, r)
	}
	return rigs, nil
}

// rigsStudy learns from the recordings in a folder, at three values of R. A gain's
// cost on a continuous reference is that of the loop started from the first unit
// vector, over the optimum's.
func rigsStudy(ctx context.Context, folder string) error {
	rigs, err := loadRigs(ctx, folder)
	if err != nil {
		return err
	}
	header("Rig", "Rows", "Prediction error", "Stated error", "Cost over the best", "R as given", "R/100", "R/10,000")
	for _, rig := range rigs {
		if rig.Shaping != nil {
			continue
		}
		for _, factor := range []float64{1, 1e-2, 1e-4} {
			p, weight := rig.Problem, &mat.SymDense{}
			weight.ScaleSym(factor, p.R)
			p.R = weight
			r, err := solver.Learn(ctx, p, [][]sim.Sample{rig.run}, &rig.Settings)
			if err != nil {
				return err
			}
			if factor == 1 {
				fmt.Printf("| %s | %d | %.0f%% | %.0f%% | %s |", rig.name, r.Data.Rows, 100*r.Model.Error, 100*r.Data.Uncertainty,
					rig.cost(r))
			}
			fmt.Printf(" %s |", rig.outcome(r))
		}
		fmt.Println()
	}
	return cmp.Or(outputRigs(ctx, rigs), stepRigs(ctx, folder))
}

func (rig rig) cost(r *solver.Result) string {
	if r.Status != solver.Accepted || rig.Period > 0 {
		return "–"
	}
	return fmt.Sprintf("%.4f",
		campaign.CostRatio(dense(rig.A), dense(rig.B), rig.Problem.Q, rig.Problem.R, dense(r.Controller.Actor)))
}

func (rig rig) outcome(r *solver.Result) string {
	switch {
	case r.Status != solver.Accepted:
		return "refused (`" + r.Checks[slices.IndexFunc(r.Checks, func(c solver.Check) bool { return !c.Passed })].Name + "`)"
	case rig.held(r.Sampled).Radius(r.Sampled) < 1:
		return "stable"
	}
	return "UNSTABLE"
}
