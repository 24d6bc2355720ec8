package freeorder

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

const (
	// longestGrowth is the logarithm of the most that an unstable mode may grow in a
	// free run. Beyond that, noise in the start would dominate.
	longestGrowth = 3
	// rowsPerPole is the fewest rows in a free run for each pole, so that it cannot live
	// off its fitted start.
	rowsPerPole = 25
	// shownStretches bounds what is kept for a plot.
	shownStretches = 10
)

// Predict makes the free runs of output i.
func (m *Model) Predict(i int) process.Prediction {
	o := m.outputs[i]
	horizon := max(o.rows()/record.Folds, rowsPerPole*m.Outputs[i].Order())
	if stepTest(o.runs, 1) {
		horizon = o.rows()
	}
	p, _ := m.freeRuns(i, horizon)
	return p
}

// Missed returns the standard deviation of what the inputs leave unexplained of output i,
// in the rig's units. It is for one free run over each whole run of the log, unless the model
// would then pile up its errors, as an integrator does.
func (m *Model) Missed(i int) float64 {
	horizon := m.outputs[i].rows()
	if lti.Growth(m.Outputs[i].A.RootsNearOne())*float64(horizon) > -record.Folds {
		horizon /= record.Folds
	}
	_, deviation := m.freeRuns(i, max(horizon, rowsPerPole*m.Outputs[i].Order()))
	return deviation
}

// freeRuns predicts output i in stretches of about so many rows.
func (m *Model) freeRuns(i, horizon int) (p process.Prediction, deviation float64) {
	t, o := m.Outputs[i], m.outputs[i]
	if growth := lti.Growth(t.A.RootsNearOne()); growth > 0 {
		horizon = max(4*len(t.A), min(horizon, int(min(longestGrowth/growth, 1e9))))
	}
	var missed, moved float64
	for _, run := range o.runs {
		v := t.imbalance(run)
		floats.AddConst(-stat.Mean(v[o.skip:], nil), v)
		rows := len(v) - o.skip
		for k, count := 0, max(1, rows/horizon); k < count; k++ {
			from, to := o.skip+k*rows/count, o.skip+(k+1)*rows/count
			miss, logged := v[from:to], run[0][from:to]
			t.A.Divide(miss)
			newNuisance(t.A, len(miss)).remove(miss)
			missed += floats.Dot(miss, miss)
			moved += stat.PopVariance(logged, nil) * float64(len(logged))
			if len(p.Stretches) < shownStretches {
				p.Stretches = append(p.Stretches, process.NewStretch(logged, miss, from, m.Step, m.Mean[i], m.Deviation[i]))
			}
		}
	}
	p.Error, p.Horizon = math.Sqrt(linalg.Ratio(missed, moved)), m.Step*float64(min(horizon, o.rows()))
	return p, m.Deviation[i] * math.Sqrt(missed/float64(o.rows()))
}
