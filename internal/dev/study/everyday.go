package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/dev/processes"
	"alphapi/loopshape"
)

// everydayStudy designs from each habit's log of each rig, and compares the load error with that of
// the best PI that knows the plant.
func everydayStudy(ctx context.Context) error {
	const seeds = 3
	var best []float64
	for _, rig := range processes.Rigs {
		best = append(best, new(rig.Truth()).Best(false, loopshape.DefaultPeak, math.Inf(1)))
	}
	header("Habit", "Accepted", "Unstable", "True peak", "Load error over the best PI's")
	row := func(name string, tried, unstable int, peaks, ratios []float64) {
		fmt.Printf("| %s | %d of %d | %d | %s | %.2f |\n", name, len(peaks), tried, unstable, spread("%.2f", peaks),
			stat.GeometricMean(ratios, nil))
	}
	var peaks, ratios []float64
	var unstable int
	for h, habit := range processes.Habits {
		first, before := len(peaks), unstable
		for k := range seeds * len(processes.Rigs) {
			rig := processes.Rigs[k/seeds]
			o, err := rig.Test(ctx, habit, uint64(1000+100*h+k))
			if err != nil {
				return fmt.Errorf("%s, %s: %w", rig.Name, habit.Name, err)
			}
			if o.Status == loopshape.Accepted {
				peaks, ratios = append(peaks, o.Peak), append(ratios, o.LoadError/best[k/seeds])
			}
			if math.IsInf(o.LoadError, 1) {
				unstable++
			}
		}
		row(habit.Name, seeds*len(processes.Rigs), unstable-before, peaks[first:], ratios[first:])
	}
	row("All", seeds*len(processes.Rigs)*len(processes.Habits), unstable, peaks, ratios)
	return nil
}
