package identify

import (
	"context"
	"math"
	"slices"

	"alphapi/internal/clean/record"
)

// Remedy is a change to the problem that was tried on the model.
type Remedy struct {
	// Before and After are the misfits without it and with it.
	Before, After float64
}

// Gain returns the factor by which the remedy cuts the misfit.
func (r Remedy) Gain() float64 {
	if r.After == 0 {
		return 0
	}
	return r.Before / r.After
}

// Removed returns the share of the states' movement that the remedy accounts for.
func (r Remedy) Removed() float64 {
	return math.Sqrt(max(0, r.Before-r.After)) * math.Sqrt(r.Before+r.After)
}

func remedy(before, after *candidate) Remedy {
	if after == nil {
		return Remedy{}
	}
	was, now := compare(before, after)
	return Remedy{was.Misfit, now.Misfit}
}

// Diagnosis holds the outcome of each remedy. One that was not tried is zero.
type Diagnosis struct {
	// Offset lets the plant rest away from the origin, at Rest if that is not nil.
	Offset Remedy
	Rest   []float64
	// Rates adds the rates of the states in RatesOf.
	Rates   Remedy
	RatesOf []int
	// Drift adds a slow trend to each equation.
	Drift Remedy
	// Nonlinear adds polynomial terms.
	Nonlinear Remedy
	// Ramp takes the inputs as linear between rows if they were taken as held,
	// and the other way round.
	Ramp Remedy
}

// tryRates adds the rate of each state that has none, and of all at once.
// Raw is the log as recorded. It returns the fit behind d.Rates, or nil.
func (d *Diagnosis) tryRates(ctx context.Context, raw *record.Log, base *candidate) (best *candidate, _ error) {
	var open []int
	for i := range base.structure {
		if _, order := base.base(i); order < 2 && !slices.Contains(base.structure, i) && !base.rateIsState(base.all, i) {
			open = append(open, i)
		}
	}
	var choices [][]int
	for _, i := range open {
		if len(open) <= 4 || i == base.score().Worst {
			choices = append(choices, []int{i})
		}
	}
	if len(open) > 1 && len(open) <= 8 {
		choices = append(choices, open)
	}
	for _, of := range choices {
		s := slices.Concat(base.structure, of)
		c, err := search(ctx, s.complete(raw), form{structure: s})
		if err != nil {
			return nil, err
		}
		// A mode that dies within a row is a matter of timing, not a state.
		if c == nil || c.folds[0].spectrum.Radius*raw.Step > max(1, 2*base.folds[0].spectrum.Radius*raw.Step) {
			continue
		}
		// More states must earn their place.
		r, bar := remedy(base, c), 1.0
		if len(of) > 1 {
			bar = severalRatesGain
		}
		if r.Gain() > bar*d.Rates.Gain() {
			d.Rates, d.RatesOf, best = r, of, c
		}
	}
	return best, nil
}

// tryRamp reads the inputs the other way between rows, and returns that fit or nil.
func (d *Diagnosis) tryRamp(ctx context.Context, base *candidate) (*candidate, error) {
	other := *base.log
	other.Ramp = !other.Ramp
	c, err := fit(ctx, &other, base.form, base.constant, base.supports)
	d.Ramp = remedy(base, c)
	return c, err
}

// tryDrift gives the model a trend as further inputs.
func (d *Diagnosis) tryDrift(ctx context.Context, base *candidate) error {
	c, err := fit(ctx, base.log.WithTrend(trendDegree), form{structure: base.structure, window: base.window}, true, nil)
	d.Drift = remedy(base, c)
	return err
}
