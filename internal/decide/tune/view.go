package tune

import (
	"cmp"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
)

// Controller returns the record of a kind, or nil.
func (d *Details) Controller(kind judge.Kind) *judge.Record {
	if k := slices.IndexFunc(d.Controllers, func(r *judge.Record) bool { return r.Kind == kind }); k >= 0 {
		return d.Controllers[k]
	}
	return nil
}

// Linear returns the record of the result's linear controller: the delivered one or, beside a scheduled one, the fixed.
func (d *Details) Linear() *judge.Record {
	return cmp.Or(d.Controller(judge.Fixed), d.Controller(d.Delivered))
}

// BestPID returns the record of the linear controller if that is a PID or a PI, and else of the best of those. It may be nil.
func (d *Details) BestPID() *judge.Record {
	if linear := d.Linear(); linear != nil && linear.Gains != nil {
		return linear
	}
	return Simplest(d.Controllers)
}

// view fills in the fields of an accepted result that repeat a part of its records. Gains are the best PID's between any curves.
func (d *designer) view(obstacle shape.Obstacle, gains []pid.Loop) {
	r := &d.Result
	delivered, linear := r.Details.Controller(r.Delivered), r.Linear()
	r.Controller, r.Loop, r.Box, r.Warnings = linear.Controller, delivered.Loop, delivered.Box,
		slices.Concat(r.Warnings, delivered.Warnings)
	r.Design = &Design{Weights: []Weight{}, FullOrder: len(linear.Controller.A), LimitedBy: obstacle}
	r.Design.Steps = *cmp.Or(linear.Steps, &closedloop.Steps{})
	if s := linear.Shaping; s != nil {
		r.Design.Weights, r.Design.FullOrder = s.Weights, s.FullOrder
	}
	if s := delivered.Shaping; s != nil {
		r.Gamma, r.Iterations = s.Gamma, s.Iterations
	}
	near := func(other *judge.Record) bool { return other.LoadError() <= asGood*linear.LoadError() }
	if best := r.BestPID(); best != nil {
		r.PID = &PID{Loops: best.Gains, AsGood: near(best), Delivered: best == linear, Steps: *best.Steps}
	}
	for _, c := range r.Controllers {
		if c.Form == judge.PI && c.Gains != nil && c.Kind != judge.Present && c.Kind != judge.Scheduled && d.Structure != PIStructure {
			g := c.Gains[0]
			gain := g.Kp + g.Ki*d.Family.Period/2
			r.PI = &PI{Gain: gain, IntegralTime: gain / g.Ki, AsGood: near(c), Delivered: c == linear, Steps: *c.Steps}
		}
	}
	if present := r.Details.Controller(judge.Present); present != nil {
		r.Current = d.current(present, linear)
	}
	if d.Curved != nil {
		r.Schedule = d.Curved.schedule(delivered, linear, gains)
	}
}

// current compares the present tuning with the linear controller.
func (d *designer) current(present, linear *judge.Record) *Current {
	c := &Current{Stable: present.Peak != nil && present.Steps != nil}
	if present.Steps != nil {
		c.Load = &present.Steps.Loads[0]
	}
	if !c.Stable {
		return c
	}
	ratio := linalg.Ratio(present.LoadError(), linear.LoadError())
	c.Peak, c.LoadErrorRatio = present.Peak, &ratio
	c.AsGood = present.Passed && d.tailor.Ratio(present, linear) <= asGood
	return c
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
