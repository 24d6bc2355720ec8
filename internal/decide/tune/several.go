package tune

import (
	"context"
	"slices"

	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/require"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/kernel/phrase"
	"alphapi/sampled"
)

// describeLoops adds what only the delivered record of several PIDs has: its blocks' figures, what its user must know of them,
// and for a cascade what a single loop would do.
func (d *designer) describeLoops(ctx context.Context, r *judge.Record) {
	if d.Blocks.Plans == nil {
		return
	}
	for i, l := range r.Gains {
		if b := l.Block; b != nil {
			b.Peak, b.Overshoot, b.ControlNoise = *r.Peak, l.Overshoot, r.Loop.ControlNoise[l.Control]
		}
		if l.Ki == 0 && i < d.Family.Held() {
			load := "a load"
			if d.Family.Cascade && r.Gains[1].Ki != 0 {
				load += " that the sensor of " + l.Control + " does not see"
			}
			r.Warnings = append(r.Warnings, "the loop of "+l.Output+" has no integral action, so "+load+" may leave it a steady error, "+
				"which the load errors leave out")
		}
	}
	if r.Cascade == nil || d.Aim.Goal.Kind() != goal.LoadError {
		return
	}
	d.stage("trying a single loop")
	alone, limits := d.Blocks.Alone(), d.Wanted.Limits()
	terms := pid.TwoTerms
	if r.Form == judge.PID {
		terms = pid.FourTerms
	}
	if c := d.task.Search(ctx, alone.Structure(terms), limits); c.Within(limits) && r.Gains[0].Ki != 0 {
		k, _, _ := c.Controller(c.X, shape.Quick)
		_, r.Cascade.Single = require.CascadeLoads(d.Family, d.realise(k, c.Crossover()))
	}
}

// retuneKept returns the advice to retune the loops that are kept, if a search then meets the limits. If not, it is nil.
func (d *designer) retuneKept(ctx context.Context) []string {
	freed, names := *d.trials.Blocks, []string(nil)
	freed.Plans = slices.Clone(freed.Plans)
	for i, plan := range freed.Plans {
		if plan.Kept {
			freed.Plans[i].Kept, names = false, append(names, d.Outputs[i])
		}
	}
	if limits := d.Wanted.Limits(); names == nil || !d.task.Search(ctx, freed.Structure(pid.TwoTerms), limits).Within(limits) {
		return nil
	}
	return []string{"the tuning that is kept for " + phrase.And(names) + " is the cause, so take out keep = true to have it retuned"}
}

// limitInner returns a record's program with the limits on a cascade's inner signals, and warns of any that it cannot keep.
func (d *designer) limitInner(p *sampled.Program, r *judge.Record) *sampled.Program {
	p, free := steer.Limited(p, d.Family, d.Limits)
	for _, name := range free {
		r.Warnings = append(r.Warnings, "the limits on the setpoint of "+name+" are for its block; exported code does not keep them")
	}
	return p
}
