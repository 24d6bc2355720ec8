// Package identify fits a polynomial model to a log, and judges the log by how
// well that model predicts stretches that it has not seen. Nothing here depends
// on the cost.
//
// The equations are integrals over windows, whose length is chosen by the
// prediction. Each fold is held out in turn, and the ten models that result
// also measure the uncertainty of anything computed from the fit.
package identify

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/clean/record"
	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/weakform"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/lagged"
)

// The errors of Identify.
var (
	ErrTooShort = errors.New("the log has too few rows between its gaps to fit a model")
	ErrNoRest   = errors.New(
		"the model fitted to the log has no equilibrium near the log's mean; give operating_point as a table of steady values",
	)
)

// Options describes the model wanted.
type Options struct {
	// Rates says, for each state, which one it is the rate of, or Logged. The
	// log has columns for the Logged ones only.
	Rates []int
	// Window is used as it is if it is smooth. Otherwise it gives the plain
	// intervals that are tried first.
	Window weakform.Window
	// Nonlinear says that the design can use nonlinear terms. Without it they
	// are kept only if they account for nearly all that a linear model misses.
	Nonlinear bool
	// FindRest moves the origin to the equilibrium nearest the log's mean.
	FindRest bool
	// Disturbed says that a disturbance may have acted without being logged.
	Disturbed bool
	// Controls counts the inputs, from the first, that are controls.
	Controls int
}

// Fit is a model of a log, with the evidence about it.
type Fit struct {
	*Model
	// Replicates are fitted without one fold each. Other is fitted with
	// shorter windows, and so differs by about the bias. It may be nil.
	Replicates []*Model
	Other      *Model
	// Jackknife turns a quantity's changes over the Replicates into its error.
	Jackknife jackknife.Scale
	// Log has a column for every state, and the origin of the model. If the inputs
	// act late, it has them moved by its Delay, which the model leaves out.
	Log    *record.Log
	Window weakform.Window
	Stats  weakform.Stats
	// Unknowns counts the weights that were fitted.
	Unknowns int
	// Unexplained tests whether the model's errors depend on the inputs.
	Unexplained lagged.Link
	tested      *candidate

	Score
	// NoiseShare is the share of noise in what the log shows of state Noisiest
	// apart from the other signals.
	NoiseShare float64
	Noisiest   int
	Stretches  []Stretch
	Diagnosis
}

// Identify fits a model to a log.
func Identify(ctx context.Context, l *record.Log, o Options) (*Fit, error) {
	if o.FindRest {
		l = l.About(l.Mean)
	}
	s, f := structure(o.Rates), &Fit{}
	// The search runs on a sample whose size bounds its work.
	raw := l.Sample(max(leastSample, min(largestSample, sampleWork/(len(s)*(len(s)+l.Inputs())))))
	c, err := f.choose(ctx, s.complete(raw), o)
	if err != nil {
		return nil, err
	}
	if score := c.score(); score.significant() && score.Misfit > negligibleMisfit && l.Pinned == 0 {
		if pinned := *l; l.StepFolds() != 0 {
			pinned.Pinned = l.StepFolds()
			return Identify(ctx, &pinned, o)
		}
	}
	polished := false
	if raw == l && c.missesOnlyNoise(o.Disturbed) {
		if p := c.polish(ctx); p != nil {
			c, polished = p, true
		}
	}
	f.Unexplained, f.tested = c.unexplained(), c
	if f.Unexplained.Found() {
		later, err := f.seekCause(ctx, l, raw, c, o)
		if err != nil {
			return nil, err
		}
		if later != nil {
			// A fresh search on a short log can end worse than it began.
			delayed, err := Identify(ctx, later, o)
			if err != nil || delayed.Error < min(clearLoss*c.score().Error, poorPrediction) {
				return delayed, err
			}
		}
	}
	f.Score, f.Stretches = c.score(), c.stretches(c.horizon())
	f.NoiseShare, f.Noisiest = c.noiseShare(c.all, f.Noise, l.Step)
	if f.Error > exact && (!polished || f.Unexplained.Found()) {
		shorter := c.form
		shorter.window.Steps = max(1, c.window.Steps/2)
		shorter.window.Seconds = c.window.Seconds / 2
		if other, err := fit(ctx, s.complete(l).About(c.log.Origin), shorter, c.constant, c.supports); err != nil {
			return nil, err
		} else if other != nil {
			f.Other = other.model
		}
	}
	if raw != l {
		c, err = fit(ctx, s.complete(l).About(c.log.Origin), c.form, c.constant, c.supports)
		if err != nil || c == nil {
			return nil, errors.Join(err, ErrTooShort)
		}
	}
	f.Model = c.model
	f.Replicates = c.replicates
	f.Log = c.log
	f.Window = c.window
	f.Stats = c.table.Stats
	f.Jackknife, f.Unknowns = c.jackknife, len(c.freeWeights())
	return f, nil
}

// seekCause tries the remedies for a model that misses part of the response. If a
// delay is the cause, it returns the log with that delay. Raw is l's sample.
func (f *Fit) seekCause(ctx context.Context, l, raw *record.Log, c *candidate, o Options) (*record.Log, error) {
	ramped, err := f.tryRamp(ctx, c)
	var wider *candidate
	if score := c.score(); err == nil && score.significant() && score.Misfit > negligibleMisfit {
		wider, err = f.tryRates(ctx, raw, c)
		err = errors.Join(err, f.tryDrift(ctx, c))
	}
	var delay delayed
	if err == nil && l.Delay == 0 {
		delay, err = findDelay(ctx, c, o.Controls)
	}
	if err != nil {
		return nil, err
	}
	if delay.explains(c, wider, ramped) {
		return l.Delayed(delay.inputs, delay.rows), nil
	}
	// A model that lacks a state is a poor judge of an offset.
	if !o.FindRest && f.Rates.Gain() > Decisive {
		f.Offset, f.Rest = Remedy{}, nil
		f.dropConstant(wider, nil)
		if f.Rest != nil {
			f.Rest = slices.Delete(f.Rest, len(c.structure), len(wider.structure))
		}
	}
	return nil, nil
}

// choose settles the window, the terms and the origin.
func (f *Fit) choose(ctx context.Context, l *record.Log, o Options) (*candidate, error) {
	linear, err := search(ctx, l, form{structure: o.Rates, window: o.Window})
	if err != nil {
		return nil, err
	}
	if linear == nil {
		return nil, ErrTooShort
	}
	linear, err = instrumented(ctx, linear)
	if err != nil {
		return nil, err
	}
	c, curved := linear, (*candidate)(nil)
	budget, least, needed := linearBudget, negligibleMisfit, nonlinearGain
	if o.Nonlinear {
		budget, least, needed = nonlinearBudget, 0, Helpful
	}
	if score := linear.score(); score.significant() && score.Misfit > least &&
		len(candidates(l.States, l.Inputs(), budget)) > len(linear.terms) {
		curved, err = search(ctx, l, form{structure: o.Rates, window: o.Window, budget: budget})
		if err != nil {
			return nil, err
		}
		if curved != nil && !curved.model.Linear() {
			f.Nonlinear = remedy(linear, curved)
		}
		if gain := f.Nonlinear.Gain(); gain > needed || (gain > Helpful && !curved.score().significant()) {
			c, f.Nonlinear = curved, Remedy{}
		}
	}
	if score := c.score(); o.Disturbed && c == linear && !o.Window.Smooth && score.significant() && score.Misfit > negligibleMisfit {
		c, err = disturbed(ctx, c)
		if err != nil {
			return nil, err
		}
	}
	if o.FindRest {
		rest := c.equilibrium()
		if rest == nil {
			c, rest = linear, linear.equilibrium()
		}
		if rest == nil {
			return nil, ErrNoRest
		}
		return c.about(ctx, rest)
	}
	return f.dropConstant(c, curved), nil
}

// about returns the same model in deviations from another origin.
func (c *candidate) about(ctx context.Context, origin []float64) (*candidate, error) {
	f := c.form
	if f.guide != nil {
		f.guide = f.guide.shifted(c.log.Origin, origin)
	}
	moved, err := fit(ctx, c.log.About(origin), f, true, nil)
	if moved == nil && err == nil {
		err = ErrTooShort
	}
	return moved, err
}

// dropConstant tests that the plant rests at the origin, and returns the fit
// that assumes so if it is no worse. Curved is a nonlinear fit, or nil.
func (f *Fit) dropConstant(c, curved *candidate) *candidate {
	without := func(c *candidate) *candidate {
		supports := slices.Clone(c.supports)
		for i, support := range supports {
			supports[i] = slices.DeleteFunc(slices.Clone(support), func(k int) bool { return k == c.model.constant() })
		}
		return cmp.Or(c.refit(false, supports), c)
	}
	resting := without(c)
	if resting.score().Error < exact || excitation.HidesOffset(c.log) {
		return resting
	}
	f.Offset, f.Rest = remedy(resting, c), c.equilibrium()
	// Even terms shift the mean of a plant that does rest at the origin.
	if lower, upper := c.log.Range(); curved != nil && curved != c && floats.Max(lower) < 0 && floats.Min(upper) > 0 &&
		remedy(c, without(curved)).Gain() > 1 {
		f.Offset = Remedy{}
	}
	if f.Offset.Gain() >= Helpful {
		return c
	}
	// A constant that is within its own error only adds to the others'.
	k := c.model.constant()
	for i := range c.targets {
		if math.Abs(c.model.Weights.At(i, k)) > math.Sqrt(significance)*c.standardError(i, k) {
			return c
		}
	}
	return resting
}
