package wholeloop

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
)

// left is what a model leaves of the log. The changes of the reading are regressed on the past of both signals, and those of the
// control also on the reading's latest.
type left struct {
	past    linalg.Columns
	changes [2][]float64
}

// leave returns that of a model.
func (r *rows) leave(m *model) (l left) {
	y, u := r.respond(m)
	level := make([]float64, len(y))
	for w, from := range r.starts[:len(r.starts)-1] {
		for k := from; k < r.starts[w+1]; k++ {
			y[k], u[k] = r.y[k]-r.r[from]-y[k], r.u[k]-u[k]
			if k > from {
				level[k] = y[k-1]
			}
		}
	}
	// The integral acts on the error's level. All else is free of levels.
	l.past = linalg.Columns{slices.Repeat([]float64{1}, len(y)), level}
	for c, signal := range [][]float64{y, u} {
		var past linalg.Columns
		l.changes[c], past = lagged.Past(signal, r.starts)
		l.past = append(l.past, past...)
	}
	return l
}

// equation returns the regressors and the target of the reading's, or else of the control's. That has no held rows.
func (r *rows) equation(l left, c int) (columns linalg.Columns, target []float64) {
	if c == 0 {
		return l.past, l.changes[0]
	}
	columns = append(slices.Clip(l.past), l.changes[0], l.changes[1])
	if slices.Contains(r.held, true) {
		for at, column := range columns {
			columns[at] = slices.Clone(column)
			for k, held := range r.held {
				if held {
					columns[at][k] = 0
				}
			}
		}
	}
	return columns[:len(columns)-1], columns[len(columns)-1]
}

// whitened is a model's innovations, with the regressions that gave them.
type whitened struct {
	fits    [2]*linalg.Projection
	weights [2][]float64
	errors  [2][]float64
	// sizes has their standard deviations, with the floors, and mean is the geometric one over all rows.
	sizes      [2]float64
	mean, loss float64
}

func (r *rows) whiten(m *model) (w whitened) {
	l := r.leave(m)
	for c, count := range r.counts() {
		columns, target := r.equation(l, c)
		w.fits[c] = linalg.NewProjection(columns)
		w.errors[c], w.weights[c] = w.fits[c].Remainder(target)
		w.sizes[c] = math.Sqrt(floats.Dot(w.errors[c], w.errors[c])/count + r.floors[c]*r.floors[c])
		w.loss += count * math.Log(w.sizes[c])
	}
	if math.IsNaN(w.loss) {
		w.loss = math.Inf(1)
	}
	w.mean = math.Exp(w.loss / float64(len(r.y)+r.free))
	return w
}

func (r *rows) counts() [2]float64 { return [2]float64{float64(len(r.y)), float64(r.free)} }

// residuals returns some errors in the sizes of w, with its floors. For its own, their squares sum to a power of the likelihood.
func (r *rows) residuals(w whitened, errors [2][]float64) (all []float64) {
	all = make([]float64, 0, 2*len(r.y)+3)
	for c, count := range r.counts() {
		all = append(append(all, errors[c]...), math.Sqrt(count)*r.floors[c])
		floats.Scale(w.mean/w.sizes[c], all[len(all)-len(r.y)-1:])
	}
	return all
}

// near returns the errors of a model that is close to the one that was whitened. It keeps that one's regressions, and takes out
// what a change in them could (Kaufman's form of variable projection).
func (r *rows) near(w whitened, m *model) (errors [2][]float64) {
	l := r.leave(m)
	for c := range errors {
		columns, target := r.equation(l, c)
		errors[c], _ = w.fits[c].Remainder(floats.SubTo(make([]float64, len(target)), target, columns.Times(w.weights[c])))
	}
	return errors
}

// dispersionOf returns the factor by which a model's errors exceed chance where they bear on its plant: row by row, or in how the
// moves differ on that plant. It is at least 1.
func (r *rows) dispersionOf(m model) float64 {
	w := r.whiten(&m)
	own := r.residuals(w, w.errors)
	var slopes linalg.Columns
	var weighted float64
	for _, at := range []int{gain, delay, rate} {
		moved := m
		moved.x[at] += 1e-5 * max(m.x[at], r.scale(at))
		slope := floats.SubTo(make([]float64, len(own)), r.residuals(w, r.near(w, &moved)), own)
		floats.Scale(1/max(floats.Norm(slope, 2), 1e-100), slope)
		for k, v := range slope {
			weighted += v * v * own[k] * own[k] / 3
		}
		slopes = append(slopes, slope)
	}
	var between float64
	for k, from := range r.parts[:len(r.parts)-1] {
		part := func(all []float64) []float64 {
			return slices.Concat(all[from:r.parts[k+1]], all[len(r.y)+1:][from:r.parts[k+1]])
		}
		errors := part(own)
		rest, _ := linalg.NewProjection(linalg.Columns{part(slopes[0]), part(slopes[1]), part(slopes[2])}).Remainder(errors)
		between += (floats.Dot(errors, errors) - floats.Dot(rest, rest)) / float64(3*max(1, len(r.parts)-2))
	}
	return max(1, weighted/w.mean/w.mean, between/w.mean/w.mean)
}

// swings returns a signal's changes over half of the loop's rise.
func (r *rows) swings(signal []float64) (all []float64) {
	for w, from := range r.starts[:len(r.starts)-1] {
		for k, span := from, 1+int(r.rise/2); k+1 < r.starts[w+1]; k++ {
			all = append(all, signal[min(k+span, r.starts[w+1]-1)]-signal[k])
		}
	}
	return all
}

// missOf returns the larger share of the reading's and the control's swings that a model's free run misses. Each counts by how much
// of it the model has.
func (r *rows) missOf(m model) (share float64) {
	y, u := r.respond(&m)
	for _, pair := range [][2][]float64{{r.y, y}, {r.u, u}} {
		missed, own := r.swings(pair[0]), r.swings(pair[1])
		floats.Sub(missed, own)
		floats.Mul(missed, missed)
		floats.Mul(own, own)
		share = max(share, math.Sqrt(stat.Mean(missed, own)/stat.Mean(own, own)))
	}
	return linalg.Bounded(share)
}
