package loopshape

import (
	"context"
	"fmt"
	"slices"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
)

// accept fills in the result of an attempt that passed.
func (d *designer) accept(ctx context.Context, a attempt) {
	r, period := &d.result, d.family.Period
	r.Gamma, r.Iterations = a.gamma, a.iterations
	r.Design = &Design{FullOrder: a.order}
	if steps := closedloop.Measure(a.Nominal); steps != nil {
		r.Design.Steps = *steps
	}
	for _, f := range a.candidate.Form.(shape.Weight).Factors(a.candidate.X) {
		r.Design.Weights = append(r.Design.Weights, Weight{
			Gain: f.K, Integral: 2 * f.A / period,
			Lead: 2 * f.B / period, LeadDamping: f.LeadDamping, Lag: 2 * f.C / period, LagDamping: f.LagDamping,
		})
	}
	d.stage("finding what limits the speed")
	r.Design.LimitedBy = d.task.Obstacle(ctx, a.candidate, limitsOf(d.wanted))
	if d.wanted.Integral && len(d.problem.Controls) == 1 {
		d.comparePI(ctx, &a)
	}
	r.Controller, r.Loop = a.controller, a.Loop
	r.Loop.Delay = slices.MaxFunc(r.Model.Paths, byDeadTime).DeadTime
	r.add(a.Checks...)
	var noise []float64
	for _, fit := range r.Model.Fits {
		noise = append(noise, fit.Noise)
	}
	r.Loop.ControlNoise = a.Nominal.ControlNoise(d.problem.Controls, noise)
	if d.settings.NoiseGain == 0 && d.family.Coverage == nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("nothing is known of the sensors' noise, and the loop amplifies it up to %.3g times; "+
			"set loop.noise_gain to what the controls can bear", r.Loop.NoiseGain))
	}
}

// comparePI adds the best PI that passes the same checks. If that has the lower load
// error, it takes the attempt's place.
func (d *designer) comparePI(ctx context.Context, a *attempt) {
	d.stage("tuning a PI controller")
	limits := limitsOf(d.wanted)
	best := d.task.Search(ctx, shape.PI, limits)
	if !best.Within(limits) {
		return
	}
	r, f := &d.result, d.family
	system, _, _ := best.Controller(best.X, nil)
	g := best.Form.(shape.PIDForm).Gains(best.X)[0]
	controller := d.deliver(system, 1)
	outcome := assess.Check(ctx, f, controller, d.wanted)
	steps := closedloop.Measure(outcome.Nominal)
	if !outcome.Passed() || steps == nil {
		return
	}
	r.PI = &PI{Gain: (g.Kp + g.Ki/2) * f.Inputs[0] / f.Outputs[0], IntegralTime: f.Period * (g.Kp/g.Ki + 0.5), Steps: *steps}
	r.PI.AsGood, r.PI.Delivered = steps.LoadError <= asGood*r.Design.LoadError, steps.LoadError < r.Design.LoadError
	if r.PI.Delivered {
		a.controller, a.Outcome, r.Design.Steps = controller, outcome, *steps
	}
}
