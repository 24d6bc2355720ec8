package wholeloop

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// A profile takes up to mostStrides of profileIterations each, from firstStride to longestStride long. The feature is held to
// one part in pullStiffness of its distance.
const mostStrides, profileIterations, firstStride, longestStride, pullStiffness = 6, 5, 0.03, 1.5, 12

// feature is a logarithmic figure of a model.
type feature func(*model) float64

// profile returns the plausible models that lie furthest each way in each feature.
// They may filter the reading though the best does not. Another tuning can hide that from the setpoint, yet it stays in the loop.
func (f *Fitted) profile(ctx context.Context, features ...feature) []model {
	from := f.best
	from.free[filter] = true
	return iter.Map(lti.Span(0, 2*len(features)), func(k *int) model {
		return f.furthest(ctx, from, features[*k/2], float64(*k%2*2-1))
	})
}

func (f *Fitted) furthest(ctx context.Context, from model, of feature, way float64) model {
	edge, origin, furthest := plausibleLoss*f.dispersion, of(&from), from
	for k, stride, beyond := 0, firstStride, math.Inf(1); k < mostStrides && ctx.Err() == nil; k++ {
		m := f.refine(ctx, furthest, profileIterations, func(m *model) float64 {
			return pullStiffness * math.Sqrt(f.dispersion) * (of(m) - origin - way*stride) / stride
		})
		share := max(m.loss-f.best.loss, 0) / edge
		if m.miss > lostMiss {
			share = max(share, 4)
		}
		if share > 1.3 {
			beyond = stride
		} else if furthest = m; share > 0.75 || stride == longestStride {
			break
		}
		reached := way * (of(&furthest) - origin)
		stride = min(stride*max(0.1, min(1/math.Sqrt(share), 4)), longestStride)
		if stride >= beyond || stride <= reached {
			stride = (reached + min(beyond, longestStride)) / 2
		}
	}
	return furthest
}

// plausibleRivals returns the other forms that the log does not rule out, among those of the search and some more. One that fits as
// well as the best is among them, however many terms it has.
func (f *Fitted) plausibleRivals(more ...model) []model {
	return slices.DeleteFunc(slices.Concat(f.rivals, more), func(m model) bool {
		allowed := max(0, plausibleLoss-termPenalty*float64(max(0, m.terms-f.best.terms)))
		return m.miss > max(lostMiss, f.best.miss+closeMiss) || m.loss > f.best.loss+f.dispersion*allowed
	})
}

// Gains returns those that ran, or nil if the log does not fix them.
func (f *Fitted) Gains(ctx context.Context) *process.Gains {
	// Where the control is mostly held, or the model is not the loop's, its ranges do not vouch for its terms.
	if f.best.miss > lostMiss || f.Opened() || f.dispersion > describedDispersion*describedDispersion {
		return nil
	}
	step, x := f.Step*float64(f.stride), f.best.x
	unit := f.best.sign * f.spans[1] / f.spans[0]
	g := &process.Gains{Weight: max(0, min(x[weight], 1)), Filter: x[smoothing] * step, ReadingFilter: x[filter] * step}
	// A term that does next to nothing at the loop's own speed is none.
	size := math.Hypot(x[kp], x[ki]/f.speed())
	// A derivative acts above that speed, and is judged where the plant's own lags set in.
	quick := max(f.speed(), 1/(x[delay]+x[lag]+1))
	for at, own := range map[int]struct {
		value      *process.Estimated
		unit, size float64
	}{kp: {&g.Kp, unit, 1}, ki: {&g.Ki, unit / step, float64(len(f.y))}, kd: {&g.Kd, unit * step, quick}} {
		if x[at]*own.size < 0.02*size && at != kp {
			// An integral that the log is too short to show is not known to be absent.
			telling := func(m *model) float64 { return math.Log(m.x[ki]*own.size + 0.2*size) }
			if at == ki && f.furthest(ctx, f.best, telling, 1).x[ki]*own.size > 0.2*size {
				return nil
			}
			continue
		}
		*own.value = process.Estimated{Value: x[at] * own.unit, Range: process.Range{x[at] * own.unit, x[at] * own.unit}}
		ends := f.profile(ctx, func(m *model) float64 { return math.Log(m.x[at] + 1e-3*x[at]) })
		// A PID with a setpoint weight can answer as a PI with lower gains does.
		if f.fullest.loss < f.best.loss && at != kd {
			ends = append(ends, f.fullest)
		}
		for _, m := range slices.Concat(ends, f.plausibleRivals()) {
			if !(math.Abs(math.Log(m.x[at]/x[at])) < statedGains) {
				return nil
			}
			own.value.Range.Widen(m.x[at] * own.unit)
		}
	}
	return g
}

// Estimate returns what the log says of the plant, with any filter on the reading, as that will stay in the loop.
func (f *Fitted) Estimate(ctx context.Context) *process.Estimate {
	// A loop's margins are set about where the plant lags by these angles, and its integral action by its gain at rest.
	var features []feature
	for _, angle := range []float64{0.6 * math.Pi, math.Pi} {
		w := f.speed() / 10
		for w < 2*math.Pi && w/float64(2*f.best.parts)-imag(f.log(&f.best, w)) < angle {
			w *= 1.05
		}
		features = append(features, func(m *model) float64 { return real(f.log(m, w)) },
			func(m *model) float64 { return imag(f.log(m, w)) })
	}
	for _, w := range []float64{f.speed(), 1 / float64(len(f.y))} {
		features = append(features, func(m *model) float64 { return real(f.log(m, w)) })
	}
	ends := f.profile(ctx, features...)
	nominal := f.plant(f.best, true)
	step := f.Step * float64(f.stride)
	e := &process.Estimate{Rows: len(f.y), Stride: 1, Step: step, FewMoves: true, Placed: true}
	e.Slow = process.SlowGrowth / step / float64(len(f.y))
	e.Nominal, e.Paths = nominal.Plant().Sample, nominal.Plant().Paths()
	// Beyond the loop's own speed, a gain that may be lower does no harm.
	loose := max(features[0](&ends[1])-features[0](&f.best), (features[4](&ends[9])-features[4](&ends[8]))/2)
	e.Joint = &process.Joint{Looseness: math.Exp(loose), Limit: math.Exp(openGain)}
	if f.best.miss > lostMiss {
		e.Joint.Looseness = math.Inf(1)
	}
	e.Joint.ReadingFilter, e.Joint.LoadMoves = f.best.x[filter]*step, f.confounded != nil
	e.Joint.Faster = !f.Synchronous() && !f.EveryPeriod
	members := []process.Transfer{nominal.Sharpened(step/float64(f.best.parts), false), f.plant(f.best, false)}
	for _, m := range slices.Concat(ends, f.plausibleRivals(f.withClosestPlant(ctx))) {
		members = append(members, f.plant(m, true))
	}
	if m := f.confounded; m != nil {
		members = append(members, f.plant(*m, true))
		for _, way := range []float64{-1, 1} {
			if m.free[load] {
				members = append(members, f.plant(f.furthest(ctx, *m, features[len(features)-1], way), true))
			}
		}
	}
	for _, t := range members {
		e.Plausible = append(e.Plausible, t.Plant().Sample)
		e.Paths[0].Widen(t.Plant().Paths()[0])
	}
	for _, way := range []float64{-1, 1} {
		other := nominal
		other.Delay *= 1 + way*delayError
		e.Perturbed = append(e.Perturbed, other.Plant().Sample)
	}
	e.Radii = func(angles []float64) [][]float64 {
		radius := make([]float64, len(angles))
		for k, w := range angles {
			for _, m := range ends {
				radius[k] = max(radius[k], cmplx.Abs(cmplx.Exp(f.log(&m, w))-cmplx.Exp(f.log(&f.best, w))))
			}
		}
		floats.Scale(2.0/3*f.spans[0]/f.spans[1], radius)
		return [][]float64{radius}
	}
	f.describe(e, ends)
	return e
}

// leastSpread is the least standard deviation of a control, against its range, as for a bump test.
const leastSpread = 0.3

// describe adds the signals, and how well the loop's free run follows the reading.
func (f *Fitted) describe(e *process.Estimate, members []model) {
	yMean, ySpread := stat.MeanStdDev(f.y, nil)
	uMean, uSpread := stat.MeanStdDev(f.u, nil)
	e.Span, e.Rest = f.spans[:], []float64{yMean * f.spans[0], uMean * f.spans[1]}
	e.Deviation = []float64{ySpread * f.spans[0], max(uSpread, leastSpread) * f.spans[1]}
	fit := process.Fit{Order: len(f.plant(f.best, true).Denominator) - 1}
	var bends []float64
	var missed float64
	for n, m := range slices.Concat([]model{f.best}, members) {
		y, _ := f.respond(&m)
		for w, from := range f.starts[:len(f.starts)-1] {
			logged := f.y[from:f.starts[w+1]]
			miss := floats.SubTo(make([]float64, len(logged)), logged, y[from:f.starts[w+1]])
			floats.AddConst(-stat.Mean(miss, nil), miss)
			stretch := process.NewStretch(logged, miss, 0, e.Step, 0, f.spans[0])
			if n > 0 {
				fit.Stretches[w].Widen(stretch.Predicted)
				continue
			}
			for k := 2; k < len(miss); k++ {
				bends = append(bends, miss[k]-2*miss[k-1]+miss[k-2])
			}
			fit.Stretches, missed = append(fit.Stretches, stretch), missed+floats.Dot(miss, miss)/float64(len(f.y))
			fit.Horizon = max(fit.Horizon, e.Step*float64(len(logged)))
			e.Series = append(e.Series, [][]float64{logged, f.u[from:f.starts[w+1]]})
		}
	}
	// White noise has a sixth of the variance of its second difference, which little else has much of.
	noise := max(stat.StdDev(bends, nil)/math.Sqrt(6), f.floors[0])
	fit.Noise, fit.Error = noise*f.spans[0], linalg.Ratio(math.Sqrt(missed), ySpread)
	e.Fits, e.Missed = []process.Fit{fit}, []float64{f.spans[0] * math.Sqrt(max(0, missed-noise*noise))}
}
