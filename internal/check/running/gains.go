// Package running finds what the record of a loop says of it, with no model of its plant: the gains that ran, an
// oscillation, a valve that sticks, and the faults of a sensor.
package running

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/history"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/fit/process"
	"alphapi/internal/fit/wholeloop"
	"alphapi/internal/kernel/linalg"
)

const (
	// explainedLaw is the share of the variance of a control's changes that a PID may leave, and still be what ran.
	explainedLaw = 0.1
	// exactLaw is the share below which no longer difference is tried.
	exactLaw = 0.01
	// fewestChanges is the fewest rows that the gains are read from, and mostChanges the most.
	fewestChanges, mostChanges = 30, 6000
	// filterSpacing is the ratio between the derivative's filters that are tried first.
	filterSpacing = 1.5
	// earnedTerm is the factor by which a term must lower what is left, to be there.
	earnedTerm = 1.25
)

// lawFit is a regression of a control's changes over some rows.
type lawFit struct {
	pid.Tuning
	lawShape
	// left is the share of their variance that it leaves, integral that of the integral term, and direct that of the others.
	left, integral, direct float64
	// reading is the time of a filter on it.
	reading float64
}

// lawShape is what a regression takes as given: the rows in a difference, those by which the control is logged late, and the filter in seconds.
type lawShape struct {
	span, late int
	filter     float64
	// earlier counts the differences before each that are added to it.
	earlier int
}

// closeGains is the share within which a regression must fix Kp, to be trusted over a fit of the whole loop. One that leaves more
// has missed something between the rows, and can be further off than it knows.
const closeGains = 0.02

// Choose returns the gains of a regression if those are close. If not, it asks for those of the whole loop, and falls back on the
// regression only if the log could not be fitted so. If the two contradict each other, it trusts neither. Any of these may be nil.
func Choose(regressed *process.Gains, whole func() (_ *process.Gains, fitted bool)) *process.Gains {
	if g := regressed; g != nil && g.Kp.Range[1]-g.Kp.Range[0] <= 2*closeGains*math.Abs(g.Kp.Value) {
		return g
	}
	switch g, fitted := whole(); {
	case !fitted:
		return regressed
	case g != nil && regressed != nil && (apart(g.Kp, regressed.Kp) || apart(g.Ki, regressed.Ki)):
		return nil
	default:
		return g
	}
}

// apart reports whether two estimates of a term leave more than the share statedDoubt between their ranges.
func apart(a, b process.Estimated) bool {
	gap := max(a.Range[0], b.Range[0]) - min(a.Range[1], b.Range[1])
	return a.Value*b.Value != 0 && gap > statedDoubt*math.Abs(a.Value)
}

// FitGains returns those that ran, as Choose does, or nil.
func FitGains(ctx context.Context, r *history.Record) *process.Gains {
	return Choose(Gains(r), func() (_ *process.Gains, fitted bool) {
		if fit := wholeLoop(ctx, r); fit != nil {
			return fit.Gains(ctx), !fit.Opened()
		}
		return nil, false
	})
}

// wholeLoop fits the spans that were in control, or returns nil.
func wholeLoop(ctx context.Context, r *history.Record) *wholeloop.Fitted {
	log := wholeloop.Log{Step: r.Step}
	for _, s := range r.In(history.InControl) {
		if r.Setpoint != nil {
			log.Runs = append(log.Runs, [][]float64{r.Output[s.From:s.To], r.Control[s.From:s.To], r.Setpoint[s.From:s.To]})
		}
	}
	return wholeloop.Fit(ctx, log)
}

// Tuning returns the values of some gains, or nil for nil.
func Tuning(g *process.Gains) *pid.Tuning {
	if g == nil {
		return nil
	}
	return &pid.Tuning{Kp: g.Kp.Value, Ki: g.Ki.Value, Kd: g.Kd.Value, Filter: g.Filter}
}

// Gains returns the PID that the control follows from row to row while the loop is in control, or nil. It regresses the control's changes
// on those of the three terms, away from the limits. Longer differences see through rounding, and through a record that is stored on change.
func Gains(r *history.Record) *process.Gains {
	best := lawFit{left: explainedLaw}
	for span := 1; span <= 64 && best.left > exactLaw; span *= 4 {
		rows := freeRows(r, span)
		if len(rows) < fewestChanges {
			continue
		}
		own := lawFit{left: math.Inf(1)}
		try := func(other lawShape) {
			if fit := regress(r, rows, other); fit.left*1.1 < own.left {
				own = fit
			}
		}
		for _, late := range []int{0, 1, -1} {
			try(lawShape{span: span, late: late})
		}
		for rows := 0.25; rows < 40 && own.left > 1e-8; rows *= filterSpacing {
			try(lawShape{span: span, late: own.late, filter: rows * r.Step})
		}
		// A filter between two of those would leave as much as snapshots do.
		for ratio := math.Sqrt(filterSpacing); own.filter > 0 && ratio > 1.01 && own.left < exactLaw; ratio = math.Sqrt(ratio) {
			for _, filter := range []float64{own.filter * ratio, own.filter / ratio} {
				try(lawShape{span: span, late: own.late, filter: filter})
			}
		}
		if 2*own.left < best.left || own.left < best.left && best.Kp == 0 {
			best = own
		}
	}
	// A term that is left by rounding is none.
	if math.Abs(best.Kd) < traceTerm*math.Abs(best.Kp)*r.Step {
		best.Kd, best.Filter = 0, 0
	}
	if math.Abs(best.Ki)*r.Length() < traceTerm*math.Abs(best.Kp) {
		best.Ki = 0
	}
	if best.Validate() != nil || best.Kp*best.Ki < 0 {
		return nil
	}
	// Snapshots of a quick derivative's answer to noise pass for a slow one with a far higher gain.
	if best.left > exactLaw && best.Filter > r.Step {
		return nil
	}
	// Rows that are snapshots miss what the integral summed between them, and that adds up.
	// They also see a derivative answer the noise at once, as a higher Kp would. The true law holds for means of the rows too.
	if best.span = max(best.span, longSpan); best.left > everyPeriod {
		best.earlier = longSpan / 2
	}
	rows := freeRows(r, best.span+best.earlier)
	if len(rows) < fewestChanges {
		return nil
	}
	long, limit := regress(r, rows, best.lawShape), statedDoubt
	doubt := [2]float64{
		max(math.Sqrt(best.left/best.direct)/2, math.Abs(long.Kp/best.Kp-1)),
		math.Sqrt(long.left / cmp.Or(long.integral, 1)),
	}
	// Between rows that are snapshots, the integral summed a trapezoid. The regression takes half a row of that from Kp.
	if best.left > everyPeriod {
		best.Kp += best.Ki * r.Step / 4
		doubt[0] = max(doubt[0], math.Abs(best.Ki*r.Step/4/best.Kp))
	}
	if best.Ki != 0 {
		doubt[1] = max(doubt[1], math.Abs(long.Ki/best.Ki-1))
	}
	// Where Kp is close, nothing hides between the rows, and a weak integral's doubt is only chance.
	if doubt[0] < closeGains && doubt[1] < 2*statedDoubt {
		limit = 2 * statedDoubt
	}
	if !(max(doubt[0], doubt[1]) < limit) || (long.Ki == 0) != (best.Ki == 0) {
		return nil
	}
	within := func(v, share float64) process.Estimated {
		e := process.Estimated{Value: v, Range: process.Range{v * (1 - share), v * (1 - share)}}
		e.Range.Widen(v * (1 + share))
		return e
	}
	return &process.Gains{
		Kp:            within(best.Kp, doubt[0]),
		Ki:            within(best.Ki, doubt[1]),
		Kd:            within(best.Kd, doubt[0]),
		Filter:        best.Filter,
		ReadingFilter: best.reading,
	}
}

// Gentle returns a PI with the action of the one that ran and a tenth of its speed, or nil if the log does not show that action.
// A plant that the true gains held is held by these too, however little is known of the true ones.
func Gentle(r *history.Record) *process.Gains {
	rows := freeRows(r, longSpan)
	if len(rows) < fewestChanges || r.Setpoint == nil {
		return nil
	}
	fit := regress(r, rows, lawShape{span: longSpan})
	if fit.left > 3*explainedLaw || fit.Kp*fit.Ki < 0 || fit.Ki == 0 {
		return nil
	}
	return &process.Gains{Kp: process.Estimated{Value: fit.Kp / 10}, Ki: process.Estimated{Value: fit.Ki / 100}}
}

// everyPeriod is the share of the variance that rounding may leave, in a log that has every period of its controller.
const everyPeriod = 1e-5

// Gains are stated only if they also explain differences over longSpan rows, to within the share statedDoubt of each term.
const longSpan, statedDoubt = 16, 0.1

// traceTerm is the share of the proportional term below which another is rounding.
const traceTerm = 1e-6

// freeRows lists rows that end a difference in which the loop was in control, the control was off its limits, and it moved.
func freeRows(r *history.Record, span int) (rows []int) {
	low, high := floats.Min(r.Control), floats.Max(r.Control)
	spans := r.In(history.InControl)
	stride := 1 + history.Count(spans)/mostChanges
	var tried int
	for _, s := range spans {
		free := 0
		for k := s.From; k+1 < s.To; k++ {
			if free++; r.Control[k+1] <= low || r.Control[k+1] >= high {
				free = 0
			}
			if free > span+2 && k%stride == 0 {
				if tried++; r.Control[k] != r.Control[k-span] {
					rows = append(rows, k)
				}
			}
		}
	}
	// A control that mostly stands still is stepped by hand.
	if 3*len(rows) < tried {
		return nil
	}
	return rows
}

// regress fits the three terms, and leaves out each that does not earn its place.
func regress(r *history.Record, rows []int, shape lawShape) lawFit {
	const p, i, d = 0, 1, 2
	columns, target := linalg.NewColumns(len(rows), 5), make([]float64, len(rows))
	share := r.Step / (shape.filter + r.Step)
	memory := int(min(8/share, 320))
	// slope is the filtered change of a signal at a row.
	slope := func(signal []float64, k int) (sum float64) {
		for back, weight := 0, share/r.Step; back <= memory && k-back > 0 && weight > 0; back, weight = back+1, weight*(1-share) {
			sum += weight * (signal[k-back] - signal[k-back-1])
		}
		return sum
	}
	y := r.Output
	for at := range len(rows) * (1 + shape.earlier) {
		n, row := at%len(rows), rows[at%len(rows)]-at/len(rows)
		k := row - shape.late
		from := k - shape.span
		target[n] += r.Control[row] - r.Control[row-shape.span]
		columns[p][n] += y[from] - y[k]
		columns[d][n] += slope(y, from) - slope(y, k)
		for at := from + 1; at <= k; at++ {
			columns[i][n] -= y[at] * (r.Time[at] - r.Time[at-1])
			if r.Setpoint != nil {
				columns[i][n] += r.Setpoint[at] * (r.Time[at] - r.Time[at-1])
			}
		}
		// The setpoint has weights of its own. One that is not logged is a constant.
		if r.Setpoint == nil {
			columns[3][n] += r.Time[k] - r.Time[from]
		} else {
			columns[3][n] += r.Setpoint[k] - r.Setpoint[from]
			columns[4][n] += slope(r.Setpoint, k) - slope(r.Setpoint, from)
		}
	}
	weights, left := trimmed(columns, target)
	whole := floats.Dot(target, target)
	for _, term := range []int{d, i} {
		kept := columns[term]
		columns[term] = make([]float64, len(rows))
		without := linalg.Solve(columns, target).Solutions[0]
		missed := math.Pow(floats.Distance(target, columns.Times(without), 2), 2)
		// An integral adds little to one change, so it need only be beyond chance.
		earned := missed > earnedTerm*left || term == i && (missed-left)*float64(len(rows)) > 25*float64(shape.span)*left
		if earned && (term == d || weights[i]*weights[p] > 0) && missed > 1e-9*whole {
			columns[term] = kept
		} else {
			weights, left = without, missed
			weights[term] = 0
		}
	}
	fit := lawFit{Tuning: pid.Tuning{Kp: weights[p], Ki: weights[i], Kd: weights[d]}, lawShape: shape, left: left / whole}
	part := func(term int) float64 {
		return weights[term] * weights[term] * stat.PopVariance(columns[term], nil) * float64(len(rows)) / whole
	}
	fit.integral, fit.direct = part(i), min(1, part(p)+part(d))
	if fit.Kd*fit.Kp < 0 {
		// A PI on a reading that is filtered over F is one with Kp − Ki·F, less a derivative of F times that.
		fit.reading = -fit.Kd / fit.Kp
		fit.Kp, fit.Kd = fit.Kp+fit.Ki*fit.reading, 0
	} else if fit.Kd != 0 {
		fit.Filter = shape.filter
	}
	return fit
}

// trimmed returns the least squares of a target, with the sum that it leaves. It first zeroes the few rows that no such fit comes near.
func trimmed(columns linalg.Columns, target []float64) (weights []float64, left float64) {
	for round := 0; ; round++ {
		weights = linalg.Solve(columns, target).Solutions[0]
		misses := floats.SubTo(make([]float64, len(target)), target, columns.Times(weights))
		if round == 2 {
			return weights, floats.Dot(misses, misses)
		}
		far := 3 * history.Quantile(0.95, 0, len(misses), func(k int) float64 { return math.Abs(misses[k]) })
		for k, miss := range misses {
			if math.Abs(miss) > far {
				target[k] = 0
				columns.SetRow(k, make([]float64, len(columns)))
			}
		}
	}
}
