package tune

import (
	"cmp"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/shared/closedloop"
)

// view fills in the fields of an accepted result that repeat a part of its records. Gains are the best PID's between any curves.
func (d *designer) view(gains []pid.Loop) {
	r := &d.Result
	delivered, linear := r.Details.Controller(r.Delivered), r.Linear()
	r.Controller, r.Loop, r.Box, r.Warnings = linear.Controller, delivered.Loop, delivered.Box,
		slices.Concat(r.Warnings, delivered.Warnings)
	r.Design = &Design{Weights: []judge.Weight{}, FullOrder: len(linear.Controller.A), LimitedBy: delivered.LimitedBy}
	r.Design.Steps = *cmp.Or(linear.Steps, &closedloop.Steps{})
	if s := linear.Shaping; s != nil {
		r.Design.Weights, r.Design.FullOrder = s.Weights, s.FullOrder
	}
	if s := delivered.Shaping; s != nil {
		r.Gamma, r.Iterations = s.Gamma, s.Iterations
	}
	if best := r.BestPID(); best != nil {
		r.PID = &PID{Loops: best.Gains, AsGood: best.AsGood, Delivered: best == linear, Steps: *best.Steps}
	}
	for _, c := range r.Controllers {
		if c.Form == judge.PI && c.Gains != nil && c.Kind != judge.Present && c.Kind != judge.Scheduled && d.Structure != PIStructure &&
			len(c.Gains) == 1 && c.Filters == nil {
			g := c.Gains[0]
			gain := g.Kp + g.Ki*d.Family.Period/2
			r.PI = &PI{Gain: gain, IntegralTime: gain / g.Ki, AsGood: c.AsGood, Delivered: c == linear, Steps: *c.Steps}
		}
	}
	if present := r.Details.Controller(judge.Present); present != nil {
		r.Current = &Current{Stable: present.LoadErrorRatio != nil, LoadErrorRatio: present.LoadErrorRatio, AsGood: present.AsGood}
		if r.Current.Peak = present.Peak; present.Steps != nil {
			r.Current.Load = &present.Steps.Loads[0]
		}
	}
	if d.Curved != nil {
		r.Schedule = d.Curved.schedule(delivered, linear, gains)
	}
}

// schedule describes both controllers along the range.
func (c *Curved) schedule(scheduled, fixed *judge.Record, gains []pid.Loop) *Schedule {
	s := &Schedule{Model: c.Model, Loop: scheduled.Loop}
	for k, p := range c.Places {
		p.Peak, p.LoadError, p.FixedLoadError = scheduled.Along[k].Peak, scheduled.Along[k].LoadError, fixed.Along[k].LoadError
		if gains != nil {
			t, factor := gains[0].Tuning, 1/c.Points[k].Load
			p.PID = &pid.Tuning{Kp: t.Kp * factor, Ki: t.Ki * factor, Kd: t.Kd * factor, Filter: t.Filter}
		}
		s.Points = append(s.Points, p)
	}
	return s
}
