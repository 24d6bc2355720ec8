package require

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// cascade is the limit on the peak of each loop of one, as it runs with those outside it in manual. The limit at the control with
// all closed is that of any controller.
var cascade = judge.Requirement{
	Bound: func(f *shape.Frequency) {
		if !f.Family.Cascade {
			return
		}
		f.Peak = max(f.Peak, nestedPeak(f, f.G))
		for _, g := range f.Plausible {
			f.Peak = max(f.Peak, nestedPeak(f, g))
		}
		for _, g := range slices.Concat(f.Perturbed, f.Stabilised) {
			f.Other = max(f.Other, nestedPeak(f, g)/shape.StabilisedPeak)
		}
	},
	Check:  nested,
	OfPeak: true,
	Retry:  peak.Retry,
}

// nestedPeak returns the highest of those peaks on a plant, at one frequency.
func nestedPeak(f *shape.Frequency, g lti.Matrix) (most float64) {
	loop := lti.NewMatrix(1, 1)
	var inside complex128
	for i := len(g.Data) - 1; i >= 0; i-- {
		own := f.K.Data[i] * g.Data[i]
		loop.Data[0] = own / (1 - inside)
		most = max(most, f.PeakAround(loop))
		inside += own
		loop.Data[0] = inside
		most = max(most, f.PeakAround(loop))
	}
	return most
}

// nested closes a cascade's loops one after the other on each model, and adds its figures.
func nested(t *judge.Trial) *verdict.Check {
	f, names := t.Family, t.Controller.Measured
	if !f.Cascade || t.Lost {
		return nil
	}
	figures := &judge.Cascade{Peaks: make([]float64, len(names))}
	c := &verdict.Check{Name: "cascade", Limit: t.Wanted.Peak}
	for m, model := range slices.Concat([]lti.Ported{f.Nominal}, f.Plausible, f.Perturbed, f.Stabilised) {
		plant := f.Exact(model)
		for i := len(names) - 1; i >= 0 && t.Context.Err() == nil; i-- {
			closed := lti.Selection(lti.Span(i, len(names)), len(names))
			loop := closedloop.Feedback{Period: f.Period, Plant: plant.Between(nil, closed).Observed()}
			loop.Controller = t.Nominal.Controller.Between(closed.T(), nil).Driven()
			if !(loop.Growth()*f.Period < f.Growth) {
				c.Value, c.Detail = linalg.Bounded(math.Inf(1)), "the loop of "+names[i]+" is unstable while those outside it are in manual"
				t.Raise(c.Value)
				return c
			}
			if m > len(f.Plausible) {
				continue
			}
			sweep := loop.Sweep()
			figures.ControlPeak = max(figures.ControlPeak, sweep.Height())
			sweep.AtOutputs = true
			own := sweep.Highest(func(s, _ lti.Matrix) float64 { return max(cmplx.Abs(s.At(0, 0)), cmplx.Abs(1-s.At(0, 0))) })
			figures.Peaks[i] = max(figures.Peaks[i], own)
		}
	}
	if figures.Loads, figures.LoadErrors = CascadeLoads(f, t.Controller); figures.Loads != nil {
		t.Cascade = figures
	}
	c.Value = max(slices.Max(figures.Peaks), figures.ControlPeak)
	c.Passed = c.Value <= c.Limit && t.Cascade != nil
	c.Detail = fmt.Sprintf(
		"each loop peaks at %.3f at most, with those inside it closed and those outside in manual; the limit is %.4g",
		c.Value,
		c.Limit,
	)
	t.Raise(c.Value)
	return c
}

// CascadeLoads returns the Loads and the LoadErrors of a judge.Cascade. They are nil if the controller's loop does not settle.
func CascadeLoads(f *family.Family, c *sampled.Controller) (loads []closedloop.Response, errors []float64) {
	loop := f.Close(c)
	loop.Plant, loop.Controller, loop.Inputs = f.Exact(f.Loaded()), f.OnLoaded(loop.Controller), f.LoadUnits()
	for j := range loop.Inputs {
		response, iae := closedloop.LoadResponse(loop, j)
		if response == nil {
			return nil, nil
		}
		response.Signals = response.Signals[:len(f.Outputs)+1]
		loads, errors = append(loads, *response), append(errors, iae)
	}
	return loads, errors
}
