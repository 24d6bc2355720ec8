package pid

import (
	"math"
	"slices"

	"alphapi/block"
	"alphapi/filter"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/sampled"
)

// Controllers returns some PIDs with each law that their blocks may follow, at a period. Limits, if it is not nil, takes the
// place of the controls' own. If small is set, there are none.
func (b *Blocks) Controllers(
	loops []shape.Element,
	period float64,
	limits []sampled.Limit,
	small bool,
) (all []simulate.Controller) {
	laws := make([][]block.Law, len(loops))
	for k, l := range loops {
		if laws[k] = b.Setups[l.Output].Laws(l.Gains); small {
			laws[k] = b.Setups[l.Output].Feedbacks(l.Gains)
		}
	}
	for _, set := range choices(laws) {
		for k, l := range loops {
			switch law := &set[k]; {
			case small || limits != nil && l.Control < 0:
				law.Limit, law.Range, law.Windup = sampled.Unlimited(), 0, block.Clamp
			case limits != nil:
				law.Limit = limits[l.Control]
			}
		}
		all = append(all, func(y0, u0 []float64) simulate.Update { return start(loops, set, period, y0, u0) })
	}
	return all
}

// start returns the update of some loops at rest. An outer loop stands still while it would push the control further past a limit.
func start(loops []shape.Element, laws []block.Law, period float64, y0, u0 []float64) simulate.Update {
	u, moved, updates := slices.Clone(u0), make([]float64, len(loops)), make([]func(r, y float64) float64, len(loops))
	for k, l := range loops {
		if moved[k] = u0[max(l.Control, 0)]; l.Control < 0 {
			moved[k] = y0[l.Output+1]
		}
		updates[k] = every(laws[k], l.Filters, period, len(loops) > 1, y0[l.Output], moved[k])
	}
	limit := laws[len(loops)-1].Limit
	return func(r, y, _ []float64) []float64 {
		for k, l := range loops {
			setpoint := r[l.Output]
			if k > 0 && loops[k-1].Control < 0 {
				setpoint = moved[k-1]
			}
			push := setpoint - y[l.Output]
			for _, inner := range loops[k:] {
				push *= inner.Kp
			}
			if l.Control >= 0 || !(push > 0 && u[0] >= limit.High || push < 0 && u[0] <= limit.Low) {
				moved[k] = updates[k](setpoint, y[l.Output])
			}
			if l.Control >= 0 {
				u[l.Control] = moved[k]
			}
		}
		return u
	}
}

// every returns the update of a law and its filters, for calls a period apart. If paced is set, it keeps its own longer period.
func every(
	law block.Law,
	filters []filter.Filter,
	period float64,
	paced bool,
	output, control float64,
) func(r, y float64) float64 {
	stride := 1
	if paced && law.Period > period {
		stride = int(math.Round(law.Period / period))
	}
	if own := period * float64(stride); law.Period != own {
		law.Period, law.Mean = own, 0
	}
	update := law.Start(output, control)
	for _, f := range filters {
		// A simulation at a coarse period is too slow to notice a filter that it cannot run.
		if before := update; f.Validate(law.Period) == nil {
			next := f.At(law.Period).Biquad.Start(control)
			update = func(r, y float64) float64 { return law.Limit.Clamp(next(before(r, y))) }
		}
	}
	if stride == 1 {
		return update
	}
	var calls int
	return func(r, y float64) float64 {
		if calls++; calls%stride == 1 {
			control = update(r, y)
		}
		return control
	}
}

// Overshoot returns the share of a small step by which one of some PIDs passes its setpoint with a weight, on the nominal model.
// The loop settles in about so many seconds. In a cascade, the loops outside it are in manual.
func (b *Blocks) Overshoot(loops []shape.Element, k int, weight, settling float64) (most float64) {
	move, all := b.step(loops, k, weight, settling)
	for _, loop := range all {
		most = max(most, move.Run(loop, false).Overshoot)
	}
	return min(most, sampled.Largest)
}

// Step returns the signals in that step, for a plot.
func (b *Blocks) Step(loops []shape.Element, k int, weight, settling float64) closedloop.Response {
	move, all := b.step(loops, k, weight, settling)
	return move.Run(all[0], true).Response(b.Period)
}

// step returns that move, and a loop at rest for each law that the blocks may have.
func (b *Blocks) step(loops []shape.Element, k int, weight, settling float64) (_ simulate.Move, all []*simulate.Simulator) {
	loops = slices.Clone(loops)
	loops[k].B = weight
	plant := b.Rig(b.Nominal).Whole()
	move := simulate.Move{Signal: loops[k].Output, Size: 1, Units: b.Outputs, Most: math.Inf(1)}
	move.Periods = int(min(settling/b.Period, 1e9) + plant.LongestDelay())
	if b.Cascade {
		loops, move.Units = loops[k:], slices.Repeat([]float64{math.Inf(1)}, len(b.Outputs))
		move.Units[k] = b.Outputs[k]
	}
	for _, c := range b.Controllers(loops, b.Period, nil, true) {
		all = append(all, simulate.New(simulate.Linear(plant, make([]float64, len(b.Inputs))), c, 0, b.Period))
	}
	return move, all
}
