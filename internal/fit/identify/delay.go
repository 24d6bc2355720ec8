package identify

import (
	"context"
)

// Lag is a delay between the inputs as logged and their effect.
type Lag struct {
	Remedy
	// Rows is the delay, and Inputs the number of inputs, from the first, that have it.
	Rows   float64
	Inputs int
}

// tryDelay finds the delay that predicts best, in every input or in the controls alone.
func (d *Diagnosis) tryDelay(ctx context.Context, base *candidate, controls int) error {
	for _, inputs := range []int{base.inputs, controls} {
		lag, err := searchDelay(ctx, base, inputs)
		if lag.Gain() > d.Delay.Gain() {
			d.Delay = lag
		}
		if err != nil || inputs == controls {
			return err
		}
	}
	return nil
}

// searchDelay doubles the delay while that helps, and then halves the step.
func searchDelay(ctx context.Context, base *candidate, inputs int) (lag Lag, err error) {
	best := base
	helps := func(rows float64) bool {
		var c *candidate
		if later := base.log.Delayed(inputs, rows); later != nil && err == nil {
			c, err = fit(ctx, later, base.form, base.constant, base.supports)
		}
		if c == nil || better(best, c) != c {
			return false
		}
		best, lag.Rows = c, rows
		return true
	}
	for rows := 0.5; helps(rows); rows *= 2 {
	}
	for step := lag.Rows / 2; step >= finestLag; step /= 2 {
		if from := lag.Rows; !helps(from + step) {
			helps(from - step)
		}
	}
	if best != base {
		lag.Remedy, lag.Inputs = remedy(base, best), inputs
	}
	return lag, err
}

// Delayed reports whether the log shows a lag beyond doubt, though that may be
// the work of a state and not of a true delay.
func (d *Diagnosis) Delayed() bool {
	return d.Delay.Gain() >= Decisive && d.Delay.Gain() > Helpful*d.Ramp.Gain() && d.Delay.Removed() >= LeastMisfit
}

// delayExplains reports whether a delay accounts for the log better than a
// further state. Noise can leave the two level, and then a lag of a row or two is
// put down to the timing of the rig.
func (d *Diagnosis) delayExplains() bool {
	bar := max(d.Rates.Gain(), d.Hidden.Gain())
	if d.Delay.Rows <= timingRows {
		return d.Delayed() && Helpful*d.Delay.Gain() >= bar
	}
	return d.Delayed() && d.Delay.Gain() >= Helpful*bar
}
