package curved

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/loworder"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/leastsq"
	"alphapi/sampled"
)

// fitter holds the rows, with the ranges of the control and the output.
type fitter struct {
	*loworder.Rows
	u, y [2]float64
	// filter weighs the errors towards the frequencies of a loop. It is the same for every model.
	filter loworder.Noise
}

// fitted is a model with the evidence for it.
type fitted struct {
	model
	// halves are fitted to every other block, and heldOut has each block's squared error under the half that did not see it.
	halves  [2]model
	heldOut [blocks]float64
}

// Fit returns the curved plant, or nil if the log does not clearly show one. Linear is its linear estimate.
func Fit(ctx context.Context, l *record.Log, linear *process.Estimate) *Plant {
	if len(linear.Paths) > 1 || linear.Missed[0] < leastMissed*l.Deviation[0] || l.Inputs() > loworder.MostInputs {
		return nil
	}
	// Errors of a free order that are steady noise show that what it misses is a disturbance, once each move is seen often.
	if linear.Misfit == process.NoMisfit && !linear.FewMoves && loworder.Moves(l, 1) > loworder.FewMoves {
		return nil
	}
	l = loworder.Bridged(l).Even()
	if len(l.Segments) > mostRuns || !covers(l) {
		return nil
	}
	f := &fitter{Rows: loworder.NewRows(loworder.Log{Log: l, Controls: 1}, (l.Rows+mostRows-1)/mostRows)}
	if f.Rows == nil || f.Runs.Rows(0) < blocks*knots {
		return nil
	}
	straight := f.validate(ctx, f.refine(ctx, f.start(ctx), -1))
	all := iter.Map(kinds, func(k *kind) fitted {
		m := straight.model
		m.kind = *k
		return f.validate(ctx, f.refine(ctx, m, -1))
	})
	best := all[0]
	for _, other := range all[1:] {
		if other.count() > 1 && !f.bends(other.model) {
			continue
		}
		if other.count() == best.count() && floats.Sum(other.heldOut[:]) < floats.Sum(best.heldOut[:]) || other.beats(best) {
			best = other
		}
	}
	if best = f.sided(ctx, best, all[slices.Index(kinds, kind{control: true})].model); !best.beats(straight) || ctx.Err() != nil {
		return nil
	}
	// A curve can stand in for a mode that two lags lack, so it must also win with the best form of each.
	if best = f.reform(ctx, best); best.paths[0].Form != straight.paths[0].Form {
		m := best.model
		m.kind, m.lower, m.kink = kind{}, nil, 0
		straight = f.validate(ctx, f.refine(ctx, m, -1))
	}
	if !best.beats(f.reform(ctx, straight)) {
		return nil
	}
	// A free order's runs are short, and each has an offset of its own, which hides much of a curve.
	missed := linear.Missed[0]
	if !linear.FewMoves {
		missed = max(missed, f.estimate(straight.model, straight.paths[0].Transfer(f.Step, 1), nil).Missed[0])
	}
	if plant := f.plant(best); plant.credible(missed/l.Deviation[0]) && plant.Straight.Missed[0] < mostMissed*linear.Missed[0] {
		return plant
	}
	return nil
}

// covers reports whether the control dwells at enough places along its range to show a curve.
func covers(l *record.Log) bool {
	lower, upper := l.Range()
	var rows [knots]int
	for _, point := range l.Points(mostRows) {
		rows[min(knots-1, int(knots*(point[1]-lower[1])/(upper[1]-lower[1])))]++
	}
	return len(slices.DeleteFunc(rows[:], func(count int) bool { return count < min(l.Rows, mostRows)/(4*knots) })) >= fewestLevels
}

// start sets the ranges and the filter, and returns a straight model of two lags.
func (f *fitter) start(ctx context.Context) model {
	f.u, f.y = [2]float64{math.Inf(1), math.Inf(-1)}, [2]float64{math.Inf(1), math.Inf(-1)}
	var longest int
	for _, run := range f.Runs {
		f.y = [2]float64{min(f.y[0], floats.Min(run[0])), max(f.y[1], floats.Max(run[0]))}
		f.u = [2]float64{min(f.u[0], floats.Min(run[1])), max(f.u[1], floats.Max(run[1]))}
		longest = max(longest, len(run[0]))
	}
	m := model{paths: loworder.Sketch(ctx, f.Rows, 0), holds: make([]float64, len(f.Runs))}
	f.filter.Set([]float64{0, math.Log(driftShare * m.paths[0].Crossover())}, longest)
	return m
}

// run returns a model's free run over run r, which starts at its first readings.
func (f *fitter) run(m model, r int) []float64 {
	run, c := f.Runs[r], m.curves(f.u, f.y)
	held, z := m.paths[0].Hold(), make([]float64, len(run[0]))
	z0 := lookup(c.Output, stat.Mean(run[0][:firstRows], nil))
	rest := lookup(c.Control, f.Before[r][0]) + m.holds[r]
	effect := func(k int) float64 { return lookup(c.Control, run[1][k]) }
	knee := math.Inf(-1)
	if m.lower != nil {
		knee = lookup(c.Control, f.u[0]+m.knee*(f.u[1]-f.u[0]))
	}
	var state loworder.State
	var now, bias float64
	firstBias := lookup(c.Bias, z0)
	for k := range z {
		if c.Bias != nil {
			bias = lookup(c.Bias, z0+now) - firstBias
		}
		if k+held.Whole+1 < len(z) {
			z[k+held.Whole+1] = held.Next(&state, max(effect(k), knee)-max(rest, knee)-bias)
			now = max(-1e6, min(state[0], 1e6))
		}
	}
	if m.lower != nil {
		below := make([]float64, len(z))
		for k := range below {
			below[k] = min(effect(k), knee)
		}
		floats.Add(z, m.lower.Hold().Run(below, min(rest, knee)))
	}
	for j, p := range m.paths[1:] {
		floats.Add(z, p.Hold().Run(run[2+j], f.Before[r][1+j]))
	}
	inverse := c.Output.Inverse()
	for k := range z {
		z[k] = inverse.At(z0 + z[k])
	}
	return z
}

// errors returns the weighted errors of all the runs.
func (f *fitter) errors(m model) (all []float64) {
	for r, run := range f.Runs {
		miss := f.run(m, r)
		all = append(all, f.filter.Whiten(floats.SubTo(miss, run[0], miss))...)
	}
	return all
}

// refine fits a model without the blocks of one parity, or to all of them for −1.
func (f *fitter) refine(ctx context.Context, m model, without int) model {
	x, lower, upper := m.numbers()
	residuals := func(x []float64) []float64 {
		moved := m.at(x)
		e := f.errors(moved)
		for b := without; b >= 0 && b < blocks; b += 2 {
			clear(e[b*len(e)/blocks : (b+1)*len(e)/blocks])
		}
		// A penalty counts against the size of the errors, as a prior does.
		size := floats.Norm(e, 2) / math.Sqrt(float64(len(e)))
		for _, penalty := range moved.roughness() {
			e = append(e, size*penalty)
		}
		return e
	}
	settings := leastsq.Settings{MaxIterations: mostIterations, Tolerance: settled}
	return m.at(leastsq.Minimize(ctx, leastsq.Problem{Residuals: residuals, Lower: lower, Upper: upper}, x, settings))
}

func (f *fitter) validate(ctx context.Context, m model) fitted {
	out := fitted{model: m}
	for half := range out.halves {
		out.halves[half] = f.refine(ctx, m, half)
		e := f.errors(out.halves[half])
		for b := half; b < blocks; b += 2 {
			block := e[b*len(e)/blocks : (b+1)*len(e)/blocks]
			out.heldOut[b] = floats.Dot(block, block) + f.Floor[0]*f.Floor[0]*float64(len(block))
		}
	}
	return out
}

// beats reports whether a fit predicts the held-out blocks clearly better than another. It is a paired test of their logarithms.
func (a fitted) beats(b fitted) bool {
	var gains []float64
	for k, own := range a.heldOut {
		gains = append(gains, math.Log(b.heldOut[k]/own))
	}
	mean, deviation := stat.MeanStdDev(gains, nil)
	return mean > clearGain*deviation/math.Sqrt(blocks) && floats.Sum(a.heldOut[:]) < worthCurve*floats.Sum(b.heldOut[:])
}

// sided returns the fit with lags and a dead time of its own for each side of the control's range, if that is clearly better.
// Controlled is the fit with a curve of the control alone.
func (f *fitter) sided(ctx context.Context, best fitted, controlled model) fitted {
	from := best.model
	// A lag that changes with the output can stand in for two sides.
	if best.lag {
		from = controlled
	}
	if !from.control {
		return best
	}
	all := iter.Map([]float64{0.3, 0.5, 0.7}, func(share *float64) model {
		m := from
		// The kink takes over from the curve, which could only ripple about one.
		m.lower, m.knee = new(m.paths[0]), *share
		m.kink, m.shapes[0] = stat.Mean(m.shapes[0][:knots/3], nil)-stat.Mean(m.shapes[0][knots-knots/3:], nil), [knots]float64{}
		return f.refine(ctx, m, -1)
	})
	size := func(m model) float64 { return floats.Norm(f.errors(m), 2) }
	m := slices.MinFunc(all, func(a, b model) int { return cmp.Compare(size(a), size(b)) })
	if size(m) < math.Sqrt(worthCurve)*size(best.model) {
		if other := f.validate(ctx, m); other.beats(best) {
			return other
		}
	}
	return best
}

// reform returns the fit with the other form of dynamics that is clearly better, if there is one.
func (f *fitter) reform(ctx context.Context, best fitted) fitted {
	if best.lower != nil {
		return best
	}
	all := iter.Map(best.paths[0].Others(), func(p *loworder.Path) model {
		m := best.model
		m.paths = append([]loworder.Path{*p}, m.paths[1:]...)
		return f.refine(ctx, m, -1)
	})
	least, found := math.Sqrt(worthCurve)*floats.Norm(f.errors(best.model), 2), -1
	for k, m := range all {
		if size := floats.Norm(f.errors(m), 2); size < least && (m.paths[0].Slow || !m.lag) {
			least, found = size, k
		}
	}
	if found < 0 {
		return best
	}
	return f.validate(ctx, all[found])
}

// bends reports whether each of a model's two curves that it has is far enough from straight to matter.
func (f *fitter) bends(m model) bool {
	c := m.curves(f.u, f.y)
	return !slices.ContainsFunc([]*sampled.Table{c.Control, c.Output}, func(t *sampled.Table) bool {
		if t == nil {
			return false
		}
		rises := floats.SubTo(make([]float64, segments), t.Y[1:], t.Y[:segments])[segments/10 : segments-segments/10]
		return slices.Max(rises) < leastChange*slices.Min(rises)
	})
}
