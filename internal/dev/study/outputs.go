package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/processes"
	"alphapi/loopshape"
	"alphapi/sim"
)

// outputsStudy designs for each process from its model and from a log, and compares the
// load errors of the single loops with those of the best PID and the best PI.
func outputsStudy(ctx context.Context) error {
	header("Process", "From the model: over PID", "Peak", "From the log: over PI", "Peak")
	var ratios [2][]float64
	for k, p := range processes.All {
		model, err := p.FromModel(ctx)
		if err != nil {
			return err
		}
		log, err := p.FromLog(ctx, processes.Recording{Seed: uint64(k), Rows: 3000, Noise: 0.02})
		if err != nil {
			return err
		}
		fmt.Printf("| %s |", p.Name)
		for side, o := range []processes.Outcome{model, log} {
			truth := p.Truth()
			switch {
			case o.Status != loopshape.Accepted:
				fmt.Printf(" %s | – |", o.Verdict())
			case truth.Size > 1:
				fmt.Printf(" – | %.2f |", o.Peak)
			default:
				ratio := o.LoadError / truth.Best(side == 0, loopshape.DefaultPeak, []float64{p.NoiseGain, math.Inf(1)}[side])
				ratios[side] = append(ratios[side], ratio)
				fmt.Printf(" %.2f | %.2f |", ratio, o.Peak)
			}
		}
		fmt.Println()
	}
	fmt.Printf("| Geometric mean | %.2f | | %.2f | |\n", stat.GeometricMean(ratios[0], nil), stat.GeometricMean(ratios[1], nil))
	if err := harderLogs(ctx); err != nil {
		return err
	}
	return misleadingOutputs(ctx)
}

// harderLogs learns each process from worse logs.
func harderLogs(ctx context.Context) error {
	header("Log", "Accepted", "Unstable", "True peak")
	for _, kind := range []struct {
		name string
		processes.Recording
	}{
		{"3,000 rows, 10% noise", processes.Recording{Rows: 3000, Noise: 0.1}},
		{"3,000 rows, 2% noise, 30% drift", processes.Recording{Rows: 3000, Noise: 0.02, Drift: 0.3}},
		{"500 rows, 2% noise", processes.Recording{Rows: 500, Noise: 0.02}},
	} {
		var peaks []float64
		var unstable int
		for k, p := range processes.All {
			kind.Seed = uint64(100 + k)
			o, err := p.FromLog(ctx, kind.Recording)
			if err != nil {
				return err
			}
			if o.Status == loopshape.Accepted {
				peaks = append(peaks, o.Peak)
			}
			if math.IsInf(o.LoadError, 1) {
				unstable++
			}
		}
		fmt.Printf("| %s | %d of %d | %d | %s |\n", kind.name, len(peaks), len(processes.All), unstable, spread("%.2f", peaks))
	}
	return nil
}

// misleadingOutputs designs for the first logged signal of the misleading study's rigs.
func misleadingOutputs(ctx context.Context) error {
	const each = 38
	header("Trait", "Accepted", "Unstable", "True peak")
	for k, trait := range campaign.Traits {
		var peaks []float64
		var unstable int
		for seed := k; seed < each*len(campaign.Traits); seed += len(campaign.Traits) {
			rig := campaign.NewRig(uint64(seed), trait)
			r, err := learnFirst(ctx, rig.Problem.States, rig.Problem.Controls, rig.Run)
			if ctx.Err() != nil {
				return err
			}
			if err != nil || r.Status != loopshape.Accepted {
				continue
			}
			if r.Schedule != nil {
				processes.Curvings.Add(1)
			}
			held := rig.Truth
			held.C = mat.NewDense(1, held.C.RawMatrix().Cols, held.C.RawRowView(0))
			peak, _ := (&processes.Truth{Size: 1, Paths: []campaign.Held{held}}).Peaks(r.Controller.Matrices)
			peaks = append(peaks, peak)
			if held.Radius(r.Controller) >= 1 {
				unstable++
			}
		}
		fmt.Printf("| %s | %d of %d | %d | %s |\n", trait, len(peaks), each, unstable, spread("%.2f", peaks))
	}
	return nil
}

// learnFirst designs for the first of a run's measured signals, with the default settings.
func learnFirst(ctx context.Context, measured, controls []string, run []sim.Sample) (*loopshape.Result, error) {
	run = slices.Clone(run)
	for k := range run {
		run[k].X, run[k].W = run[k].X[:1], nil
	}
	return loopshape.Learn(ctx, loopshape.Problem{Outputs: measured[:1], Controls: controls}, [][]sim.Sample{run}, nil)
}

// outputRigs designs for the first measured signal of each rig, and judges the loop on
// its reference model.
func outputRigs(ctx context.Context, rigs []rig) error {
	header("Rig, with `outputs`", "Verdict", "Peak", "Load error over the best PI's")
	for _, rig := range rigs {
		r, err := learnFirst(ctx, rig.Log.States, rig.Log.Controls, rig.run)
		if err != nil {
			return err
		}
		if r.Status != loopshape.Accepted {
			fmt.Printf("| %s | %s | – | – |\n", rig.name, processes.Outcome{Result: r}.Verdict())
			continue
		}
		held := rig.held(r.Controller)
		truth := processes.Truth{Period: r.Controller.Period, Size: 1, Paths: []campaign.Held{held}}
		o := truth.Judge(r)
		ratio := o.LoadError / truth.Best(false, loopshape.DefaultPeak, o.NoiseGain)
		fmt.Printf("| %s | %s | %.2f | %.2f |\n", rig.name, o.Verdict(), o.Peak, ratio)
	}
	return nil
}
