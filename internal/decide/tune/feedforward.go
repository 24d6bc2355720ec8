package tune

import (
	"context"
	"slices"

	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/leadlag"
)

// pidOf returns the record of the best PID among some attempts, or nil.
func (d *designer) pidOf(passed []attempt) *judge.Record {
	pids := slices.DeleteFunc(slices.Clone(passed), func(a attempt) bool { return a.Gains == nil })
	if len(pids) == 0 {
		return nil
	}
	return d.best(pids).Record
}

// feedForward gives a single loop a lead and a lag for each disturbance that it reads, to go with a record's feedback.
func (d *designer) feedForward(ctx context.Context, r *judge.Record) {
	if len(d.Model.Paths) > 1 || r.Steps == nil {
		return
	}
	for k, name := range d.Path.Feedforward {
		problem := leadlag.Problem{
			Plant:     d.Family.Rig(d.Family.Nominal),
			Disturbed: d.Path.Disturbed.Only([]int{k}),
			Feedback:  r.Controller,
			Noise:     d.DisturbanceNoise[name],
		}
		problem.Settling, problem.Path, problem.Disturbance = r.Steps.LoadSettling, d.Model.Paths[0], d.Model.Disturbances[k]
		own := leadlag.Design(ctx, problem)
		own.Disturbance, own.Control = name, d.Controls[0]
		if amount, unit := d.Blocks.Setups[0].PerControl(); unit != own.Control {
			own.BlockGain, own.BlockUnit = amount*own.Gain, unit
		}
		d.Result.Feedforward = append(d.Result.Feedforward, own)
	}
	d.Path.LeadLags = d.Result.Feedforward
}
