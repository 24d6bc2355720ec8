package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"alphapi/export"
	"alphapi/internal/dev/exported"
	"alphapi/internal/dev/processes"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
)

// compiled learns from a run, and passes the exported C to use.
func compiled(ctx context.Context, source string, run []sim.Sample, use func(*exported.Controller, *result.File)) error {
	f, err := problem.Parse("study", []byte(source))
	if err != nil {
		return err
	}
	r, err := loopshape.Learn(ctx, f.Shaping.Problem, [][]sim.Sample{run}, &f.Shaping.Settings)
	if err != nil {
		return err
	}
	directory, err := os.MkdirTemp("", "study")
	if err != nil {
		return err
	}
	defer os.RemoveAll(directory)
	c, err := exported.Launch(ctx, directory, result.FromShaping(r, f), export.C)
	if err != nil {
		return err
	}
	defer c.Close()
	use(c, result.FromShaping(r, f))
	return nil
}

// programme finds the least summed error that any control within ±50 gives, from a pulse response and a setpoint.
const programme = `import json, sys, numpy as np
from scipy import linalg, optimize, sparse
pulse, goal = json.load(sys.stdin)
n = len(pulse)
G, I = sparse.csr_matrix(linalg.toeplitz(pulse, np.zeros(n))), sparse.eye(n)
print(optimize.linprog(np.r_[np.zeros(n), np.ones(2*n)], A_eq=sparse.hstack([G, I, -I]), b_eq=np.full(n, goal[0]),
    bounds=[(-50, 50)]*n + [(0, None)]*(2*n)).fun)`

// leastError solves that linear programme with SciPy, in the interpreter that PYTHON names.
func leastError(ctx context.Context, truth *processes.Truth, goal float64, rows int) (float64, error) {
	var pulse []float64
	truth.Run(rows, func(k int, y []float64) []float64 {
		pulse = append(pulse, y[0])
		return []float64{float64(1 - min(k, 1))}
	})
	input, _ := json.Marshal([][]float64{pulse, {goal}}) // the numbers are finite
	command := exec.CommandContext(ctx, cmp.Or(os.Getenv("PYTHON"), "python3"), "-c", programme)
	command.Stdin = bytes.NewReader(input)
	text, err := command.Output()
	if err != nil {
		return 0, fmt.Errorf("this study needs python3 with SciPy: %w", err)
	}
	return strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
}

// setpointsStudy moves the setpoints of eight true plants, through C that was exported from a noisy log of each.
func setpointsStudy(ctx context.Context) error {
	const rows = 600
	header("Process", "Small move: overshoot", "Over the least error", "Large move: overshoot", "Over the least error")
	var ratios [2][]float64
	for _, k := range []int{0, 1, 3, 5, 8, 9, 11, 14} {
		p, truth := processes.All[k], new(processes.All[k].Truth())
		p.NoiseGain = 0
		reach := 50 * min(math.Abs(p.Plant().Paths()[0].Gain)*math.Pow(10, float64(p.Plant().Paths()[0].Integrators)), 10)
		var failure error
		fmt.Printf("| %s |", p.Name)
		err := compiled(
			ctx,
			p.File("limits = { u1 = [0, 100] }"),
			p.Record(processes.Recording{Seed: uint64(k), Rows: 3000, Noise: 0.02}),
			func(c *exported.Controller, _ *result.File) {
				for size, goal := range []float64{0.1 * reach, 0.6 * reach} {
					c.Start([]float64{50}, []float64{50}, nil)
					c.Step([]float64{50}, []float64{50}, nil)
					var sum, overshoot float64
					truth.Run(rows, func(_ int, y []float64) []float64 {
						sum, overshoot = sum+math.Abs(y[0]-goal), max(overshoot, y[0]/goal-1)
						return []float64{c.Step([]float64{50 + goal}, []float64{50 + y[0]}, nil)[0] - 50}
					})
					least, err := leastError(ctx, truth, goal, rows)
					failure, ratios[size] = cmp.Or(failure, err), append(ratios[size], sum/least)
					fmt.Printf(" %.1f%% | %.2f |", 100*overshoot, sum/least)
				}
			},
		)
		if fmt.Println(); cmp.Or(err, failure) != nil {
			return cmp.Or(err, failure)
		}
	}
	fmt.Printf("| Geometric mean | | %.2f | | %.2f |\n", stat.GeometricMean(ratios[0], nil), stat.GeometricMean(ratios[1], nil))
	return nil
}

// pidStudy compares the delivered PID with an independent search's, on each single loop's model.
func pidStudy(ctx context.Context) error {
	header("Process", "Load error over the search's", "Peak")
	for _, p := range slices.DeleteFunc(slices.Clone(processes.All), func(p processes.Process) bool { return len(p.Transfer) > 1 }) {
		settings := &loopshape.Settings{Period: p.Period, NoiseGain: p.NoiseGain, Structure: loopshape.PIDStructure}
		r, err := loopshape.Solve(ctx, p.Problem(), p.Plant(), settings)
		if err != nil {
			return err
		}
		truth := new(p.Truth())
		o := truth.Judge(r)
		fmt.Printf("| %s | %.3f | %.2f |\n", p.Name, o.LoadError/truth.Best(true, loopshape.DefaultPeak, p.NoiseGain), o.Peak)
	}
	return nil
}
