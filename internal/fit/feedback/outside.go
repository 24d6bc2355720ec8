package feedback

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

const (
	// instrumentBlocks is about the number of blocks in which a control is compared with the setpoints.
	// Averaging takes out the sensor noise that a controller passes on.
	instrumentBlocks = 150
	// travelShare is the part of its range that an output must cross while a control is at its limit. A
	// disturbance that drives a loop to its limit lets go of it at about the error at which it took hold.
	travelShare = 0.25
	// beyondQuiet is how many times its lower quartile a change must be, to be a step. For Gaussian noise
	// that is over five standard deviations, which chance does not give.
	beyondQuiet = 17
	// generated is the share of a control's changes that its own past may leave unexplained,
	// for it to be a sum of sines or the like. A disturbance leaves several times as much.
	generated = 0.05
	// shortestHold is the fewest rows at one value that are no coincidence.
	shortestHold = 8
)

// Steered reports whether the setpoints are an instrument for control k: they explain its changes beyond chance, or those of
// their outputs. The signals are so many outputs, the inputs, and then the setpoints of
// some of the outputs. An error at the start of a run counts as a step if the plant is known to have
// rested, and under which controls. Without that, many plants would give the same log.
func Steered(d lagged.Data, k int, outputs []int, rested bool) bool {
	return follows(d, k, outputs, rested) || len(outputs) == 1 && follows(d, outputs[0], outputs, rested)
}

// follows is an F test of whether the setpoints explain the changes in signal k.
func follows(d lagged.Data, k int, outputs []int, rested bool) bool {
	if len(outputs) == 0 {
		return false
	}
	var target []float64
	var columns linalg.Columns
	stride := max(1, d.Rows(0)/instrumentBlocks)
	for _, rows := range d {
		if len(rows[0]) < stride {
			continue
		}
		var run, own linalg.Columns
		for _, column := range rows {
			// A step within the first block must not be averaged away, so the first row leads.
			run = append(run, slices.Concat(column[:1], lagged.Means(column, stride)))
		}
		for s, i := range outputs {
			setpoint := run[len(run)-len(outputs)+s]
			// Lags of every speed span the loop's answer to a setpoint, whatever its controller.
			for rate := 1.0; rate > 2.0/instrumentBlocks; rate /= 2.5 {
				changes, level := make([]float64, len(setpoint)), setpoint[0]
				if rested {
					level = run[i][0]
				}
				for at, v := range setpoint {
					changes[at] = rate * (v - level)
					level += changes[at]
				}
				own = append(own, changes[1:], changes[:len(changes)-1])
			}
		}
		target = append(target, floats.SubTo(make([]float64, len(run[k])-1), run[k][1:], run[k][:len(run[k])-1])...)
		columns = append(columns, make(linalg.Columns, len(own)-len(columns))...)
		for c := range own {
			columns[c] = append(columns[c], own[c]...)
		}
	}
	spare := float64(len(target) - len(columns))
	if spare < float64(len(columns)) {
		return false
	}
	left := floats.Distance(target, columns.Times(linalg.Solve(columns, target).Solutions[0]), 2) / floats.Norm(target, 2)
	return left < 1 && distuv.Beta{Alpha: spare / 2, Beta: float64(len(columns)) / 2}.CDF(left*left) < lagged.FalseAlarm
}

// Saturated reports whether control k stays at its highest or lowest value while one of the first so
// many signals crosses much of its range. The loop is open for that time.
func Saturated(d lagged.Data, k, outputs int) bool {
	for _, run := range d {
		u, low, high := run[k], floats.Min(run[k]), floats.Max(run[k])
		for from, to := range lagged.Stays(u) {
			if to-from < shortestHold || u[from] != low && u[from] != high {
				continue
			}
			for _, y := range run[:outputs] {
				travel := stat.Mean(y[to-shortestHold/4:to], nil) - stat.Mean(y[from:from+shortestHold/4], nil)
				if math.Abs(travel) > travelShare*(slices.Max(y)-slices.Min(y)) {
					return true
				}
			}
		}
	}
	return false
}

// Scripted reports whether control k has a part that linear feedback from a disturbed plant cannot have made: it
// follows from its own past as a chirp does, or is all steps, or has steps to which one of so many outputs clearly responds.
// It also reports whether the control has any steps.
func Scripted(d lagged.Data, k, outputs int) (scripted, steps bool) {
	var sizes []float64
	var own, stepped lagged.Data
	for _, run := range d {
		own = append(own, run[k:k+1])
		for i, u := range run[k][1:] {
			sizes = append(sizes, math.Abs(u-run[k][i]))
		}
	}
	lags := own.Afford(lagged.TestLags, 1)
	if lags == 0 {
		return false, false
	}
	slices.Sort(sizes)
	least := beyondQuiet * sizes[len(sizes)/4]
	for _, run := range d {
		part := make([]float64, len(run[k]))
		for i, u := range run[k][1:] {
			if change := u - run[k][i]; math.Abs(change) > least {
				part[i+1] = change
			}
		}
		stepped = append(stepped, append(slices.Clone(run[:outputs]), floats.CumSum(part, part)))
	}
	surprise := lagged.NewSums(own, lags).Regress(lagged.Terms(0, 1, 1, lags), lagged.Terms(0, 1, 0, 0)).Covariance(lags).At(0, 0)
	steps = sizes[len(sizes)-1] > least
	return least == 0 || surprise < generated*generated*floats.Dot(sizes, sizes)/float64(len(sizes)) ||
		steps && lagged.Depends(stepped, outputs).Excess > lagged.Detectable, steps
}
