package loopshape

import (
	"context"

	"alphapi/internal/decide/tune"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/rescue"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Plants is a Plant whose parameters each have a range: its Ranges, as in package solver, and At, which builds it.
type Plants = tune.Plants

// Solve designs a controller for a model, which it takes to be exact unless Settings has Plants. Settings must have
// a Period, or a Block with one. Solve stops with ctx's error once ctx ends, and an invalid argument gives a
// *FieldError.
func Solve(ctx context.Context, p Problem, plant *Plant, settings *Settings) (_ *Result, err error) {
	defer rescue.As(&err)
	s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	periods := s.periods(p, 0)
	if periods == nil {
		return nil, errNoPeriod
	}
	if _, err := sample(plant, len(p.Outputs), len(p.Controls), periods[0]); err != nil {
		return nil, err
	}
	if len(s.Feedforward) > 0 {
		return nil, verdict.Invalid("Feedforward", "needs a log, as a model has no path from the disturbances")
	}
	nominal, loaded, parts := process.Sampler(plant.Sample), process.Sampler(nil), []Path(nil)
	if p.Cascade {
		if nominal, loaded, parts, err = chained(p, plant); err != nil {
			return nil, err
		}
	}
	job := tune.AtBestPeriod(ctx, periods, func(period float64) tune.Job {
		held := nominal(period)
		job := s.job(p, family.Given(held, period, p.Q, p.R))
		job.Model = job.Family.Describe(p.Outputs, p.Controls, plant.Paths(), held, period)
		if p.Cascade {
			job.Family.Chain(new(loaded(period)))
			job.Model.SetParts(parts)
		}
		s.aim(&job, p, nominal)
		return job
	})
	if s.Plants != nil {
		return exported(job.RunOver(ctx, *s.Plants))
	}
	return exported(job.Run(ctx))
}

// aim completes a job whose plant was not logged.
func (s *Settings) aim(job *tune.Job, p Problem, nominal process.Sampler) {
	if p.OperatingPoint != nil {
		p.setOperatingPoint(&job.Result, nil)
	}
	job.SetAim(s.Block, s.Goal, nominal)
	job.SetActuators(s.Known.RateLimit, nil, nil)
}

// Try returns the responses of a controller's loop on a model, or nil if that loop is
// unstable. An invalid argument gives a *FieldError.
func Try(c *sampled.Controller, plant *Plant) (*Steps, error) {
	if c == nil || c.Validate() != nil || len(c.Measured)*len(c.Controls) == 0 {
		return nil, verdict.Invalid("Controller", "is missing, or its sizes do not agree")
	}
	held, err := sample(plant, len(c.Measured), len(c.Controls), c.Period)
	if err != nil {
		return nil, err
	}
	return closedloop.Measure(family.Given(held, c.Period, nil, nil).Close(c)), nil
}

func sample(plant *Plant, outputs, controls int, period float64) (held lti.Ported, err error) {
	if err := plant.Validate(outputs, controls); err != nil {
		return held, verdict.Invalid("Plant", "%v", err)
	}
	held = plant.Sample(period)
	if !process.Workable(held) {
		return held, verdict.Invalid("Period", "%g s is out of all proportion to the plant's modes or dead time", period)
	}
	return held, nil
}
