// Package rational finds a plant from a table of its frequency response, or of its loop's:
//  1. Table.Points gives the plant's points, each with a doubt that owes nothing to a model.
//  2. Fit gives a transfer function with a delay, the rivals that the points leave plausible, and what they cannot show.
//
// Identify does both, and tells L from −L.
package rational

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/phrase"
)

// Settings has useful zero values.
type Settings struct {
	// MaxOrder is the most poles, up to process.MaxDegree, which is the default.
	MaxOrder int
}

// Result is a continuous plant, without any hold that the points include.
type Result struct {
	Model process.Transfer
	// Rivals are about three standard errors from it.
	Rivals []process.Transfer
	// Resonances and Antiresonances are its pairs of poles and zeros that make a peak or a dip, the lowest first.
	Resonances, Antiresonances []Mode
	// UnstablePoles counts those on the right. They are fitted only if no stable model explains the points.
	UnstablePoles int
	// Band is that of the points that were fitted, in rad/s.
	Band [2]float64
	// Error is the typical relative error of the model, and Misfit that over the points' doubt, which is about 1 for noise alone.
	Error, Misfit float64
	// Notes says what the table cannot show. Warnings says where it may mislead.
	Notes, Warnings []string

	// Points are those that were fitted. Negated is set if Identify took them from −L or −T.
	Points  Points
	Negated bool

	data   *data
	fitted model
	spread spread
}

// Mode is a pair of complex roots. A negative damping puts them on the right.
type Mode struct {
	Hz      float64 `json:"hz"`
	Damping float64 `json:"damping"`
}

// ErrUnexplained is wrapped by the error for points that no model follows.
var ErrUnexplained = errors.New("no linear model with a dead time explains the table")

// uselessError is the typical error, beyond the noise, at which a model is refused. It could raise a peak of 1.6 above 2.
const uselessError = 0.15

// Fit returns the model with the least Bayesian information criterion, for errors in the logarithm of the response.
// Its error wraps ErrNoise or ErrUnexplained, or is ctx's.
func Fit(ctx context.Context, p Points, s Settings) (*Result, error) {
	plant := p.clear().Held(0)
	n := len(plant.Values)
	if n < fewestPoints {
		const format = "measure over a wider band, or with a larger stimulus: %w, but for %s"
		return nil, fmt.Errorf(format, ErrNoise, phrase.Count(n, "point"))
	}
	r := &Result{Points: p, Band: [2]float64{plant.Frequencies[0], plant.Frequencies[n-1]}}
	d := &data{unit: math.Sqrt(r.Band[0] * r.Band[1]), values: plant.Values}
	for k, w := range plant.Frequencies {
		// A sampled loop's points include the nearest alias, whose share is about the square of this for a plant that falls as 1/s.
		ratio := w * p.Period / (2*math.Pi - w*p.Period)
		d.w = append(d.w, w/d.unit)
		d.precision = append(d.precision, math.Sqrt2/math.Hypot(max(plant.Doubt[k], leastDoubt), ratio*ratio))
	}
	guess, most := plant.delayGuess()*d.unit, min(cmp.Or(s.MaxOrder, process.MaxDegree), process.MaxDegree)
	m := d.search(ctx, guess, most)
	if !d.explains(m) && d.grosslyMisses(m) {
		d.unstable = true
		if other := d.search(ctx, guess, most); d.explains(other) || d.misfit(other) < d.misfit(m)/2 {
			m = other
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	var precision float64
	for _, v := range d.precision {
		precision += v * v
	}
	r.Misfit, r.Error = d.misfit(m), math.Sqrt(m.squares/precision)
	if !d.explains(m) && !(r.Error*math.Sqrt(1-1/(r.Misfit*r.Misfit)) < uselessError) {
		return nil, fmt.Errorf("check the columns, their units and the sign of the phase, and that nothing met a limit in the sweep: "+
			"%w. The best, of up to %d poles, is typically off by %s", ErrUnexplained, most, phrase.Percent(r.Error))
	}
	r.data, r.fitted, r.spread, r.Model = d, m, d.spread(m), m.transfer(d.unit)
	for _, rival := range d.rivals(m, r.spread) {
		r.Rivals = append(r.Rivals, rival.transfer(d.unit))
	}
	r.listModes()
	r.describe(p)
	return r, nil
}

// delayGuess returns the delay that accounts for the phase lost across the band, beyond what the gain's slopes imply.
func (p Points) delayGuess() float64 {
	rough := p.groupDelay()
	p.Values = slices.Clone(p.Values)
	for k, w := range p.Frequencies {
		p.Values[k] *= cmplx.Rect(1, rough*w)
	}
	n, logs := len(p.Values), unwrapped(p.Values)
	few := max(3, n/20)
	lost := p.excessPhase(logs, 0, few) - p.excessPhase(logs, n-few, n)
	return max(0, rough+lost/(p.Frequencies[n-1-few/2]-p.Frequencies[few/2]))
}

// groupDelay returns the delay that best accounts for the steps in phase between neighbours, some of which may be over half a turn.
// The middle one is taken to be less.
func (p Points) groupDelay() (delay float64) {
	const mostTried = 2000
	var gaps, steps []float64
	for k, w := range p.Frequencies[1:] {
		gaps, steps = append(gaps, w-p.Frequencies[k]), append(steps, cmplx.Phase(p.Values[k+1]/p.Values[k]))
	}
	longest, best := math.Pi/median(gaps), math.Inf(-1)
	for tried := 0.0; tried < longest; tried += max(0.5/slices.Max(gaps), longest/mostTried) {
		var agreement float64
		for k, gap := range gaps {
			agreement += math.Cos(steps[k] + tried*gap)
		}
		if agreement > best {
			delay, best = tried, agreement
		}
	}
	return delay
}

// At returns the model's response at a frequency in rad/s.
func (r *Result) At(frequency float64) complex128 { return r.fitted.at(frequency / r.data.unit) }

func (r *Result) listModes() {
	for _, f := range r.fitted.factors {
		if f.power < 0 && f.side < 0 {
			r.UnstablePoles += f.degree()
		}
		if f.damping == 0 || f.damping >= 1/math.Sqrt2 {
			continue
		}
		list := &r.Resonances
		if f.power > 0 {
			list = &r.Antiresonances
		}
		*list = append(*list, Mode{f.frequency * r.data.unit / (2 * math.Pi), f.side * f.damping})
		slices.SortFunc(*list, func(a, b Mode) int { return cmp.Compare(a.Hz, b.Hz) })
	}
}

// Estimate returns the result for a design at a period, with one output and one control that rest at zero.
// A table shows no sensor's noise, so that is zero, and the design needs a limit on the noise gain.
func (r *Result) Estimate(period float64) *process.Estimate {
	_, poles := r.fitted.degrees()
	e := &process.Estimate{
		Stride: 1, Step: period, Slow: r.Band[0] / (2 * beyond),
		Deviation: []float64{cmplx.Abs(r.At(r.data.unit)), 1}, Rest: []float64{0, 0},
		Nominal: r.Model.Plant().Sample, Paths: r.Model.Plant().Paths(),
		Fits: []process.Fit{{Order: poles}}, Missed: []float64{0},
		Radii: func(angles []float64) [][]float64 {
			radii := make([]float64, len(angles))
			for k, angle := range angles {
				w := angle / period
				radii[k] = 2 * cmplx.Abs(r.At(w)) * r.data.doubt(r.fitted, r.spread, w/r.data.unit)
			}
			return [][]float64{radii}
		},
	}
	e.Rows = int(max(1, min(process.SlowOverLog/(e.Slow*period), 1e9)))
	for _, rival := range r.Rivals {
		e.Plausible = append(e.Plausible, rival.Plant().Sample)
		e.Paths[0].Widen(rival.Plant().Paths()[0])
	}
	return e
}
