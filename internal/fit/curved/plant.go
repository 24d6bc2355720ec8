package curved

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/fit/loworder"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/poly"
	"alphapi/sampled"
)

// Plant is a curved plant, in the rig's units.
type Plant struct {
	Curves *sampled.Curves
	// Points run along the logged range, with the control rising.
	Points []Point
	// Straight describes the plant between its curves, and Local its linear models as the rig shows them, with the
	// middle one as the nominal.
	Straight, Local *process.Estimate
	// Lower is the plant between its curves on the lower side of the control's range, if that has lags of its own.
	Lower *process.Transfer
	// GainError is the logarithm of the error in a local gain that is allowed for.
	GainError float64
	// crossover is in radians per second. Disagreement is the logarithm of the most by which the halves differ in a gain there.
	crossover, disagreement float64
}

// Point is one at which the plant rests.
type Point struct {
	Control, Output float64
	// Effect and Reading are the slopes of the control's curve and the output's.
	Effect, Reading float64
	// Straight is the linear model there, between the curves.
	Straight process.Transfer
}

// Local returns the linear model at the point as the rig shows it.
func (p Point) Local() process.Transfer { return times(p.Straight, p.Effect/p.Reading) }

func times(t process.Transfer, factor float64) process.Transfer {
	t.Numerator = floats.ScaleTo(slices.Clone(t.Numerator), factor, t.Numerator)
	return t
}

// gainAt returns a model's at a frequency.
func gainAt(t process.Transfer, frequency float64) float64 {
	s := complex(0, frequency)
	return cmplx.Abs(poly.Poly(t.Numerator).Value(s) / poly.Poly(t.Denominator).Value(s))
}

// credible reports whether the plant differs enough along its range to matter, and no more than the log bears out. Both
// its halves must agree on the curve, and a linear model must miss a share of it that is in proportion.
func (p *Plant) credible(missed float64) bool {
	ratio := func(frequency float64) float64 {
		var gains []float64
		// The ends rest on few rows.
		for _, point := range p.Points[1 : len(p.Points)-1] {
			gains = append(gains, gainAt(point.Local(), frequency))
		}
		return slices.Max(gains) / slices.Min(gains)
	}
	change := math.Log(ratio(p.crossover))
	matters := change > math.Log(leastChange) || ratio(p.crossover/1e3) > leastChange*leastChange
	return matters && p.disagreement < mostDisagreement && change*leastMissed < missed*math.Log(leastChange)
}

// point returns the one at a share of the way along the range, for a model.
func (f *fitter) point(m model, share float64) Point {
	c, path := m.curves(f.u, f.y), m.paths[0]
	z0, rest := lookup(c.Output, f.Runs[0][0][0]), lookup(c.Control, f.Before[0][0])+m.holds[0]
	gain := real(path.At(1e-9))
	needs := func(z float64) float64 {
		w := rest + (z-z0)/gain
		if c.Bias != nil {
			w += c.Bias.At(z) - c.Bias.At(z0)
		}
		return c.Control.Inverse().At(w)
	}
	// The points are spread over the controls that hold the logged outputs. For an integrator those are all alike.
	ends := []float64{needs(f.y[0]), needs(f.y[1])}
	// Where the control has no effect, the plant cannot be held.
	width := f.u[1] - f.u[0]
	low := max(f.u[0]+width*(m.dead[0]+min(m.dead[0], 1.0/segments)), slices.Min(ends))
	high := min(f.u[1]-width*(m.dead[1]+min(m.dead[1], 1.0/segments)), slices.Max(ends))
	z := f.y[0] + share*(f.y[1]-f.y[0])
	u := needs(z)
	if high-low > width/4 {
		const steps = 1 << 16
		at := func(k int) float64 { return f.y[0] + (f.y[1]-f.y[0])*float64(k)/steps }
		u = low + share*(high-low)
		// At a knee itself, the slope is neither side's.
		if knee, clear := f.u[0]+m.knee*(f.u[1]-f.u[0]), 1.5*(f.u[1]-f.u[0])/segments; m.lower != nil && math.Abs(u-knee) < clear {
			u = knee + math.Copysign(clear, u-knee)
		}
		z = at(sort.Search(steps, func(k int) bool { return (needs(at(k)) >= u) == (ends[1] > ends[0]) }))
	}
	y := c.Output.Inverse().At(z)
	if m.lower != nil && u < f.u[0]+m.knee*(f.u[1]-f.u[0]) {
		path = *m.lower
	}
	t := path.Transfer(f.Step, 1)
	t.Denominator = poly.Poly(t.Denominator).Plus(slope(c.Bias, z, 0), t.Numerator)
	return Point{f.Mean[1] + f.Deviation[1]*u, f.Mean[0] + f.Deviation[0]*y, slope(c.Control, u, 1), slope(c.Output, y, 1),
		times(t, f.Deviation[0]/f.Deviation[1])}
}

// plant describes a fit.
func (f *fitter) plant(best fitted) *Plant {
	c, path := best.curves(f.u, f.y), best.paths[0]
	p := &Plant{crossover: path.Crossover() / f.Step}
	inUnits := func(t *sampled.Table, from, to int) *sampled.Table {
		for k := 0; t != nil && k < len(t.X); k++ {
			t.X[k], t.Y[k] = f.Mean[from]+f.Deviation[from]*t.X[k], f.Mean[to]+f.Deviation[to]*t.Y[k]
		}
		return t
	}
	p.Curves = &sampled.Curves{Control: inUnits(c.Control, 1, 1), Output: inUnits(c.Output, 0, 0), Bias: inUnits(c.Bias, 0, 1)}
	var fine []Point
	var apart []float64
	for k := range 8*(points-1) + 1 {
		share := float64(k) / (8 * (points - 1))
		if fine = append(fine, f.point(best.model, share)); k%8 == 0 {
			p.Points = append(p.Points, fine[k])
			gain := func(m model) float64 { return gainAt(f.point(m, share).Local(), p.crossover) }
			apart = append(apart, math.Abs(math.Log(gain(best.halves[0])/gain(best.halves[1]))))
		}
	}
	p.disagreement = slices.Max(apart[1 : points-1])
	// The halves differ by two standard errors of the whole, and the median of that is two thirds of one.
	slices.Sort(apart)
	p.GainError = max(leastGainError, min(2*apart[points/2], mostGainError))

	nominal := path.Transfer(f.Step, f.Deviation[0]/f.Deviation[1])
	if best.lower != nil {
		p.Lower = new(best.lower.Transfer(f.Step, f.Deviation[0]/f.Deviation[1]))
	}
	var straight, local []process.Transfer
	for k, point := range p.Points {
		local = append(local, point.Local())
		if best.lag && k%2 == 0 || k == points/2 || best.lower != nil && k%(points-1) == 0 {
			straight = append(straight, times(point.Straight, math.Exp(p.GainError)), times(point.Straight, math.Exp(-p.GainError)))
		}
	}
	for _, half := range best.halves {
		other := half.paths[0].Transfer(f.Step, 1)
		straight = append(straight, times(other, gainAt(nominal, p.crossover)/gainAt(other, p.crossover)))
		if half.lower != nil {
			other = half.lower.Transfer(f.Step, 1)
			straight = append(straight, times(other, gainAt(*p.Lower, p.crossover)/gainAt(other, p.crossover)))
		}
	}
	top := slices.MaxFunc(fine, func(a, b Point) int {
		return cmp.Compare(gainAt(a.Local(), p.crossover), gainAt(b.Local(), p.crossover))
	})
	highest := times(top.Local(), math.Exp(p.GainError))
	p.Straight, p.Local = f.estimate(best.model, nominal, straight), f.estimate(best.model, p.Points[points/2].Local(),
		append(local, highest))
	p.Straight.Plausible = append(p.Straight.Plausible,
		times(nominal, math.Exp(p.GainError)).Sharpened(f.Step, false).Plant().Sample)
	p.Local.Plausible = append(p.Local.Plausible, highest.Sharpened(f.Step, false).Plant().Sample)
	for _, e := range []*process.Estimate{p.Straight, p.Local} {
		e.Rest[0], e.Rest[1] = p.Points[points/2].Output, p.Points[points/2].Control
	}
	return p
}

// estimate describes some linear models, with the errors of the curved one.
func (f *fitter) estimate(m model, nominal process.Transfer, others []process.Transfer) *process.Estimate {
	e := &process.Estimate{
		Rows: f.Runs.Rows(0), Stride: f.Stride, Step: f.Step, Deviation: f.Deviation, Rest: slices.Clone(f.Mean), Series: f.Runs,
		Nominal: nominal.Plant().Sample, Paths: nominal.Plant().Paths(), Effects: make([]lagged.Data, 1),
		Radii: func([]float64) [][]float64 { return nil },
	}
	e.Slow = process.SlowGrowth / (f.Step * float64(e.Rows))
	for _, other := range others {
		e.Plausible = append(e.Plausible, other.Plant().Sample)
		e.Paths[0].Widen(other.Plant().Paths()[0])
	}
	if len(m.paths) > 1 {
		e.Disturbed = f.Plant([]loworder.Model{{Paths: m.paths}}, 1, len(m.paths)).Sample
	}
	fit := process.Fit{Order: m.paths[0].Order(), Prediction: process.Prediction{Horizon: f.Step * float64(e.Rows)}}
	var missed, jitter float64
	for r, run := range f.Runs {
		driven := f.run(m, r)
		miss := floats.SubTo(make([]float64, len(driven)), run[0], driven)
		floats.AddConst(-stat.Mean(miss, nil), miss)
		fit.Stretches = append(fit.Stretches, process.NewStretch(run[0], miss, 0, f.Step, f.Mean[0], f.Deviation[0]))
		missed, jitter = missed+floats.Dot(miss, miss), jitter+math.Pow(floats.Distance(miss[1:], miss[:len(miss)-1], 2), 2)/2
		e.Errors = append(e.Errors, append(linalg.Columns{f.filter.Whiten(miss)}, run[1:]...))
		e.Effects[0] = append(e.Effects[0], linalg.Columns{f.filter.Whiten(driven)})
	}
	rows := float64(e.Rows)
	fit.Error = math.Sqrt(missed / rows)
	fit.Noise = f.Deviation[0] * max(math.Sqrt(jitter/rows), f.Floor[0]) * math.Sqrt(float64(f.Stride))
	e.Fits, e.Missed = []process.Fit{fit}, []float64{f.Deviation[0] * math.Sqrt(max(0, missed-jitter)/rows)}
	if process.MisfitOf(e.Errors, 1) == process.Dependent {
		e.Unexplained = e.Missed
	}
	return e
}
