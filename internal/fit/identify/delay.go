package identify

import (
	"context"

	"alphapi/internal/kernel/lagged"
)

// delayed is a fit in which the first so many inputs act so many rows late.
type delayed struct {
	*candidate
	inputs int
	rows   float64
}

// findDelay returns the delay that predicts best, in every input or in the
// controls alone. Its rows are zero if none helps.
func findDelay(ctx context.Context, base *candidate, controls int) (delayed, error) {
	all, err := searchDelay(ctx, base, base.inputs)
	if err != nil || controls == base.inputs {
		return all, err
	}
	some, err := searchDelay(ctx, base, controls)
	if better(all.candidate, some.candidate) == all.candidate {
		return all, err
	}
	return some, err
}

// searchDelay doubles the delay as far as the residual test can see, and then
// halves the step around the best.
func searchDelay(ctx context.Context, base *candidate, inputs int) (best delayed, err error) {
	best = delayed{base, inputs, 0}
	helps := func(rows float64) bool {
		var c *candidate
		if later := base.log.Delayed(inputs, rows); later != nil && err == nil {
			c, err = fit(ctx, later, base.form, base.constant, base.supports)
		}
		if c == nil || better(best.candidate, c) != c {
			return false
		}
		best.candidate, best.rows = c, rows
		return true
	}
	longest := float64(min(2*lagged.TestLags*base.unexplained().Stride, base.log.Stretch))
	for rows := 0.5; rows <= longest || best.rows == rows/2; rows *= 2 {
		helps(rows)
	}
	for step := best.rows / 2; step >= finestLag; step /= 2 {
		if from := best.rows; !helps(from + step) {
			helps(from - step)
		}
	}
	return best, err
}

// explains reports whether the delay accounts for most of what base leaves
// unexplained, and does so as well as the rivals, any of which may be nil.
func (d delayed) explains(base *candidate, rivals ...*candidate) bool {
	if d.rows == 0 {
		return false
	}
	gain := remedy(base, d.candidate).Gain()
	for _, rival := range rivals {
		if remedy(base, rival).Gain() > gain && rival.unexplained().Excess < d.unexplained().Excess+lagged.Detectable {
			return false
		}
	}
	return gain >= Decisive || d.unexplained().Excess < base.unexplained().Excess/2
}
