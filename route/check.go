package route

import (
	"context"
	"errors"
	"fmt"

	"alphapi/checkup"
	"alphapi/internal/check/running"
	"alphapi/internal/kernel/rescue"
	"alphapi/internal/verdict"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
)

// Check says how the loop of a problem did in each of some logs. If design is not nil, it must be an accepted result
// for one loop, and each log is held against it. It also returns the warnings, as in Data.
func Check(ctx context.Context, p *problem.File, design *result.File, logs ...Log) (_ checkup.Reports, _ []string, err error) {
	defer rescue.As(&err)
	if p.Shaping != nil && p.Shaping.Problem.Cascade {
		return nil, nil, fmt.Errorf(
			"%s: a check is for one loop; for the one that moves %s, name %s in outputs and leave out loop.inner",
			p.Name,
			p.Problem.Controls[0],
			p.Problem.States[len(p.Problem.States)-1],
		)
	}
	if p.Shaping == nil || len(p.Problem.States) > 1 {
		return nil, nil, fmt.Errorf("%s: a check is for one loop, so name its one signal in outputs", p.Name)
	}
	if p.Response != nil {
		return nil, nil, fmt.Errorf("%s: a check is for a log against time; learn judges [current] on a frequency response", p.Name)
	}
	if design != nil {
		if err := errors.Join(design.Check(), design.CheckSignals(p)); err != nil {
			return nil, nil, err
		}
		if !single(p) {
			return nil, nil, fmt.Errorf("%s: a log is held against a design with one output and one control", p.Name)
		}
	}
	var all checkup.Reports
	var warnings []string
	for _, log := range logs {
		d, err := ReadWhole(ctx, p, log)
		if err != nil {
			return nil, nil, err
		}
		report := d.Check(ctx)
		if design != nil {
			fitted, reason, err := d.plant(ctx)
			if err != nil {
				return nil, nil, err
			}
			report.Hold(design, d.kept[0].Record, fitted, reason)
		}
		all, warnings = append(all, report), append(warnings, d.Warnings...)
	}
	return all, warnings, ctx.Err()
}

// ReadWhole is Read for one log of a problem with outputs, which it keeps whole for [Data.Check] and [Data.Record].
func ReadWhole(ctx context.Context, p *problem.File, log Log) (*Data, error) {
	if p.Shaping == nil {
		return nil, fmt.Errorf("%s: only a problem with outputs keeps its log whole", p.Name)
	}
	return read(ctx, p, true, log)
}

// Record returns the last log, or nil unless that was kept whole. Start is the time of its first row in seconds, on a clock that
// all the loops of one file share.
func (d *Data) Record() (r *checkup.Record, start float64) {
	if d.kept == nil {
		return nil, 0
	}
	last := d.kept[len(d.kept)-1]
	return last.Record, last.start
}

// Check says how the loop did in the last log. It returns nil unless that was kept whole, as Check keeps any and Read keeps
// one with a setpoint, a mode or stretches.
func (d *Data) Check(ctx context.Context) *checkup.Report {
	if d.kept == nil {
		return nil
	}
	return d.check(ctx, d.kept[len(d.kept)-1].stated, nil)
}

// Screen is Check in about a third of the time. It does not fit the whole loop, and so has the gains that ran only if the control
// follows them closely from row to row.
func (d *Data) Screen(ctx context.Context) *checkup.Report {
	if d.kept == nil {
		return nil
	}
	last := d.kept[len(d.kept)-1]
	rough := running.Gains(last.Record)
	report := d.examine(ctx, last.stated, checkup.Loop{Ran: rough, Fitted: true})
	report.Ranges = running.Choose(rough, func() (*loopshape.RanGains, bool) { return nil, true })
	report.Controller = running.Tuning(report.Ranges)
	return report
}

// check is Check, which may keep to the log's stretches, and may know the gains that ran.
func (d *Data) check(ctx context.Context, within bool, ran *loopshape.RanGains) *checkup.Report {
	return d.examine(ctx, within, checkup.Loop{Ran: ran, Fitted: within && !d.kept[len(d.kept)-1].stated || ran != nil})
}

// examine is check, for what is known of the gains.
func (d *Data) examine(ctx context.Context, within bool, loop checkup.Loop) *checkup.Report {
	p, k := d.problem.Shaping, d.kept[len(d.kept)-1]
	loop.Output, loop.Control = p.Problem.Outputs[0], p.Problem.Controls[0]
	if limit, given := p.Problem.Limits[loop.Control]; given {
		loop.Limit = &limit
	}
	record := k.Record
	if within && k.stretches != nil {
		record = k.Within(k.stretches)
	}
	report := checkup.Examine(ctx, record, loop)
	report.Log, report.Read = k.name, k.read
	return report
}

// plant fits the logs, or gives the reason why they show no plant.
func (d *Data) plant(ctx context.Context) (*loopshape.Fitted, string, error) {
	fitted, err := d.outputs.Fit(ctx)
	if _, poor := errors.AsType[*verdict.ExcitationError](err); poor || errors.Is(err, verdict.ErrTooLittleData) {
		return nil, "it does not show the plant; step the setpoint twice, and check that log", nil
	} else if err != nil {
		return nil, "", d.locate(d.problem, err)
	}
	return fitted, "", nil
}
