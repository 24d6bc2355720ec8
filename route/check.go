package route

import (
	"context"
	"errors"
	"fmt"

	"alphapi/checkup"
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
	if p.Shaping == nil || len(p.Problem.States) > 1 {
		return nil, nil, fmt.Errorf("%s: a check is for one loop, so name its one signal in outputs", p.Name)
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
		d, err := read(ctx, p, true, log)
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

// Check says how the loop did in the last log. It returns nil unless that was kept whole, as Check keeps any and Read keeps
// one with a setpoint, a mode or stretches.
func (d *Data) Check(ctx context.Context) *checkup.Report {
	if d.kept == nil {
		return nil
	}
	return d.check(ctx, d.kept[len(d.kept)-1].stated, nil)
}

// check is Check, which may keep to the log's stretches, and may know the gains that ran.
func (d *Data) check(ctx context.Context, within bool, ran *loopshape.RanGains) *checkup.Report {
	p, k := d.problem.Shaping, d.kept[len(d.kept)-1]
	loop := checkup.Loop{
		Output:  p.Problem.Outputs[0],
		Control: p.Problem.Controls[0],
		Ran:     ran,
		Fitted:  within && !k.stated || ran != nil,
	}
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
