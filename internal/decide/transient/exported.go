package transient

import (
	"context"

	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/design/outputs/steer"
	"alphapi/sampled"
)

// Steer tells the design of the exported update what the goal asks of it.
func (t *Trials) Steer(j *steer.Job) {
	g := t.Goal
	// Steering would undo what a gentle loop is for.
	j.Unsteered = t.Gentle()
	for k := 0; g.Overshoot != nil && k < len(t.rig.Models); k++ {
		model, size := t.rig.Models[k], g.Move[1]-g.Move[0]
		j.Also = append(j.Also, steer.Trial{
			Size:  size,
			Most:  max(unseen, *g.Overshoot/max(size, -size)),
			Plant: func() simulate.Plant { return simulate.Plant{Runner: model(g.Move[0]).Runner, U0: model(g.Move[0]).U0} },
		})
	}
}

// Exported returns what a program does with the goal, or nil if there is none. The record has its feedback.
func (t *Trials) Exported(ctx context.Context, p *sampled.Program, r *judge.Record) *goal.Outcome {
	if t.Goal.Kind() == goal.LoadError {
		return nil
	}
	// A small step must meet no limit, and none is a sensor's fault.
	run := *p
	if run.Guard = nil; t.scripts[0].Small {
		run.Low, run.High, run.Rates, run.Overrides = []float64{-sampled.Largest}, []float64{sampled.Largest}, nil, nil
	}
	return new(t.try(ctx, t.scripts[0], r.PIDs(), simulate.Exported(&run)).Outcome)
}
