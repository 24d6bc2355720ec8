package loworder

import (
	"context"
	"slices"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/fit/process"
)

// Weigh returns this fit's own estimate or a rival's, whichever the log clearly prefers. If it cannot tell them
// apart, the rival's plant joins the family.
func (f *Fitted) Weigh(ctx context.Context, own, rival *process.Estimate) *process.Estimate {
	// A plant that grows has no free run, and can only have been logged under feedback.
	if rival.Grows() {
		if f.scenes[0].Bump {
			return own
		}
		return rival
	}
	// An explanation that neither leaves steady noise nor follows the log has nothing to set against a rich log's free order.
	if !f.scenes[0].Bump && own.Fits[0].Error > max(rival.Fits[0].Error, process.PoorPrediction) {
		return rival
	}
	excess := f.rivalry(ctx, rival)
	switch {
	// Its own errors are not steady noise, so a rival of the same sign that has seen each move repeated still counts.
	case !(excess < plausibleLoss) && (f.scenes[0].Bump || len(own.Paths) > 1 || own.Paths[0].Gain*rival.Paths[0].Gain <= 0):
		return own
	// Any one response is that of some linear plant, so a bump test must leave the rival nothing but noise.
	// If neither does that, the likelihood is only a rough guide.
	case excess < -plausibleLoss && rival.Misfit == process.NoMisfit, excess < -promising && !f.scenes[0].Bump:
		return rival
	}
	own.Plausible = append(own.Plausible, rival.Nominal)
	for k, path := range rival.Paths {
		own.Paths[k].Widen(path)
	}
	if len(own.Paths) == 1 && own.Paths[0].Gain*rival.Paths[0].Gain < 0 {
		own.Sign = max(own.Sign, process.SignOpen)
	}
	return own
}

// rivalry returns the score of another fit's plant less that of the best explanation, summed over the outputs. That plant
// is judged by the same likelihood, from a start that is as free.
func (f *Fitted) rivalry(ctx context.Context, rival *process.Estimate) (excess float64) {
	plant := rival.Nominal(f.Step)
	if rival.Disturbed != nil {
		plant = plant.Beside(rival.Disturbed(f.Step))
	}
	plant = plant.Whole().InUnits(f.Deviation[f.States:], f.Deviation[:f.States])
	for i, own := range f.families {
		rest := *f.Rows
		rest.Runs = nil
		for r, run := range f.Runs {
			run = slices.Clone(run)
			run[i] = slices.Clone(run[i])
			runner, u := process.NewRunner(plant, len(run[i])), make([]float64, f.Inputs())
			for k := range run[i] {
				run[i][k] -= runner.Outputs()[i]
				for j := range u {
					u[j] = run[f.States+j][k] - f.Before[r][j]
				}
				runner.Advance(u)
			}
			// With no inputs, the best explanation's paths only lend their starts.
			for j := range u {
				run[f.States+j] = slices.Repeat(f.Before[r][j:j+1], len(run[i]))
			}
			rest.Runs = append(rest.Runs, run)
		}
		m := own.best
		for k, kind := range m.all {
			m.has[k] = mishap.Starts(kind)
		}
		fit := newFitter(&rest, i).settle(ctx, m, nil)
		numbers := rival.Fits[i].Order*(1+f.Inputs()) + f.Inputs() - 4*f.Inputs()
		excess += fit.Loss + fit.penalty + numberPenalty*float64(numbers) - own.best.score()
	}
	return excess
}
