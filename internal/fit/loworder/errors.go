package loworder

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/sampled"
)

// addErrors adds what the best models leave of the log, and where they rest.
func (f *Fitted) addErrors(e *process.Estimate, best []Model) {
	e.Errors, e.Effects = make(lagged.Data, len(f.Runs)), make([]lagged.Data, f.Controls)
	for j := range e.Effects {
		e.Effects[j] = make(lagged.Data, len(f.Runs))
	}
	var balances [][]float64
	var unexplained []float64
	readings := max(1, float64(f.Stride)/float64(max(1, f.renewed)))
	// The tests of the errors must not find fault with what is below the floor, or with rows that say nothing.
	blur := rand.New(rand.NewPCG(1, 1))
	for i, m := range best {
		own := newFitter(f.Rows, i)
		p := own.project(m)
		errors := slices.Clone(p.innovations(m))
		size := floats.Norm(errors, 2) / math.Sqrt(float64(own.count))
		for r, run := range f.split(errors) {
			for at := range run {
				run[at] += f.Floor[i] * blur.NormFloat64()
				if v := own.noise[r].variance; v != nil && math.IsInf(v[at], 1) {
					run[at] += size * blur.NormFloat64()
				}
			}
			e.Errors[r] = append(e.Errors[r], run)
		}
		for j, effect := range e.Effects {
			for r, run := range f.split(floats.ScaleTo(slices.Clone(errors), m.Paths[j].Gain, p.of(p.responses[j].driven))) {
				effect[r] = append(effect[r], run)
			}
		}
		noise := max(size*own.noise[0].Sensor(), f.Floor[i]*math.Sqrt2) * math.Sqrt(readings)
		fit := process.Fit{Noise: linalg.Bounded(noise * f.Deviation[i])}
		for _, p := range m.Paths[:f.Controls] {
			fit.Order = max(fit.Order, p.Order())
		}
		var balance []float64
		fit.Prediction, balance = own.freeRuns(m)
		own.addBands(fit.Stretches, f.families[i].members)
		missed := fit.Error * f.Deviation[i]
		e.Missed = append(e.Missed, math.Sqrt(max(0, missed*missed-fit.Noise*fit.Noise/readings)))
		unexplained = append(unexplained, f.Deviation[i]*own.unexplained(m, fit.Noise/f.Deviation[i]/math.Sqrt(readings)))
		e.Fits, balances = append(e.Fits, fit), append(balances, balance)
	}
	for k, run := range f.Runs {
		e.Errors[k] = append(e.Errors[k], run[f.States:]...)
	}
	e.Rest = process.Rest(balances, f.Mean, f.Deviation)
	// Errors that are not steady noise leave the family too narrow.
	if e.Misfit = process.MisfitOf(e.Errors, f.States); e.Misfit != process.NoMisfit {
		e.Unexplained = unexplained
	}
}

// unexplained returns what a model misses of the log beyond its noise, at the speeds that set a loop's margins. What
// is slower is a load to the loop. It is never so much of the response that no loop could bear it.
func (f *fitter) unexplained(m Model, noise float64) float64 {
	share := min(1, m.Paths[m.main(len(m.Paths))].Crossover()/slowerThanLoop)
	var missed, driven float64
	for r, parts := range f.divide(m) {
		miss, _, _ := f.freeRun(parts, m, r)
		slow := miss[0]
		for k, v := range miss {
			if variance := f.noise[r].variance; variance == nil || variance[k] == 0 {
				slow += share * (v - slow)
				missed += (v - slow) * (v - slow)
			}
		}
		driven += stat.PopVariance(parts.driven, nil) * float64(len(miss))
	}
	return math.Sqrt(min(max(0, missed/float64(f.count)-noise*noise), mostUnexplained*mostUnexplained*driven/float64(f.count)))
}

// split returns the runs of a signal that has them end to end.
func (r *Rows) split(all []float64) (runs [][]float64) {
	for _, run := range r.Runs {
		runs, all = append(runs, all[:len(run[0]):len(run[0])]), all[len(run[0]):]
	}
	return runs
}

// freeRun returns what a model misses of run r, from the offset and any start that suit it best, and what its other
// mishaps add. The weights are those of the offset and then of the start's terms.
func (f *fitter) freeRun(p parts, m Model, r int) (miss, added, weights []float64) {
	logged := f.Runs[r][f.output]
	miss, added = floats.SubTo(make([]float64, len(logged)), logged, p.driven), make([]float64, len(logged))
	columns := linalg.Columns{slices.Repeat([]float64{1}, len(logged))}
	for k, terms := range f.terms(m, f.project(m).responses, r) {
		if mishap.Starts(mishap.Kinds[k]) {
			columns = append(columns, terms...)
		} else if terms != nil {
			floats.Add(added, p.added[k])
		}
	}
	floats.Sub(miss, added)
	// A row that says nothing has no part in the offset.
	var counted linalg.Columns
	for _, column := range columns {
		counted = append(counted, f.noise[r].discounted(column))
	}
	weights = linalg.Solve(counted, f.noise[r].discounted(miss)).Solutions[0]
	floats.Sub(miss, columns.Times(weights))
	return miss, added, weights
}

// freeRuns compares the output with a model's runs. It also returns the weights on the signals whose sum is the last
// number when the model rests.
func (f *fitter) freeRuns(m Model) (p process.Prediction, balance []float64) {
	var missed, moved float64
	for r, parts := range f.divide(m) {
		logged, unit := f.Runs[r][f.output], f.Deviation[f.output]
		miss, added, weights := f.freeRun(parts, m, r)
		stretch := process.NewStretch(logged, miss, 0, f.Step, f.Mean[f.output], unit)
		if floats.Norm(added, 1) > 0 {
			stretch.Alone = process.NewStretch(logged, floats.AddTo(added, added, miss), 0, f.Step, f.Mean[f.output], unit).Predicted
		}
		if slices.ContainsFunc(f.evident, func(found mishap.Finding) bool { return found.Kind == mishap.ClippedKind }) {
			seen := sampled.Limit{Low: slices.Min(stretch.Logged), High: slices.Max(stretch.Logged)}
			for at, v := range stretch.Predicted {
				stretch.Predicted[at] = seen.Clamp(v)
			}
		}
		p.Stretches = append(p.Stretches, stretch)
		counted := f.noise[r].discounted(miss)
		missed, moved = missed+floats.Dot(counted, counted), moved+stat.PopVariance(logged, nil)*float64(len(logged))
		if r == 0 {
			balance = f.balance(m, weights)
		}
	}
	p.Error, p.Horizon = math.Sqrt(linalg.Ratio(missed, moved)), f.Step*float64(f.longest)
	return p, balance
}

// balance returns that of a model at rest, from the weights of its first free run.
func (f *fitter) balance(m Model, weights []float64) []float64 {
	signals := len(f.Runs[0])
	balance := make([]float64, signals+1)
	balance[f.output], balance[signals] = 1, weights[0]
	for j, path := range m.Paths {
		gain, before := real(path.At(1e-6/path.Span)), f.Before[0][j]
		if path.Slow && path.Rate < 1e-3/path.Span {
			gain = path.Gain * 1e3 * path.Span
		}
		if len(weights) > 1 {
			before -= linalg.Ratio(weights[1+j], path.Gain)
		}
		balance[f.States+j] = -gain
		balance[signals] -= gain * before
	}
	return balance
}

// addBands gives each stretch the lowest and the highest that the members which differ most predict.
func (f *fitter) addBands(stretches []process.Stretch, members []Model) {
	members = spread(members)
	for _, m := range members[:min(len(members), 1+mostPlausible)] {
		runs, _ := f.freeRuns(m)
		for r, other := range runs.Stretches {
			stretches[r].Widen(other.Predicted)
		}
	}
}
