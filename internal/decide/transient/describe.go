package transient

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/kernel/phrase"
)

const (
	// loadShare is that of the control's range, or else of its scale, in the load that is shown.
	loadShare = 0.1
	// shownSettlings is the length of a trace, in the slower loop's settling times.
	shownSettlings = 2
	// relaySteps is the number in a relay's cycle, as it is simulated.
	relaySteps = 64
)

// Describe adds a small step and a load to the trials of some stable PIDs, and gives every trial a trace. Those of a kind are equally long.
// The first is the one to install.
func (t *Trials) Describe(ctx context.Context, records ...*judge.Record) {
	if t.rig == nil {
		return
	}
	shown := []simulate.Trial{{Script: t.step(), Kind: goal.Step}, t.shownLoad(records)}
	for _, r := range records {
		for _, script := range shown {
			o := t.try(ctx, script, r.PIDs()).Outcome
			// Integral action removes a slow tail in the end, and one this small has no bearing on the time that is stated.
			if r.Gains[0].Ki != 0 && r.Peak != nil && o.Left < simulate.Near*o.Largest {
				o.Left, o.Waited, o.Met = 0, 0, true
			}
			r.Trials = append(r.Trials, o)
		}
	}
	for _, script := range slices.Concat(shown, t.scripts) {
		kind := script.Kind
		own := records[0].Trial(kind).Settling
		longest := own
		for _, r := range records {
			// A loop that is far slower would leave the other no room in the plot.
			longest = max(longest, min(r.Trial(kind).Settling, 4*own))
		}
		for _, r := range records {
			rig, trial := t.with(script, r.PIDs(), 1)
			r.Trial(kind).Trace = rig.Trace(ctx, trial, shownSettlings*longest)
		}
	}
	t.fullSteps(ctx, shown[0], records)
	t.warn(records[0])
}

// shownLoad returns the trial of the usual load. It pushes the other way if the control has no room to make up for it. It is
// linear, unless that would take some record's actuator past its limits or its rate, on the nominal model.
func (t *Trials) shownLoad(records []*judge.Record) simulate.Trial {
	r := t.rig
	load := simulate.Trial{Script: simulate.Step(r.Output, r.Output), Kind: goal.LoadError}
	if load.Load = t.UsualLoad(); t.inside() && r.Control-load.Load <= r.Limit.Low {
		load.Load = -load.Load
	}
	limited := func(record *judge.Record) bool {
		rig, trial := t.with(load, record.PIDs(), 1)
		return rig.Worst(rig.Models[0], trial).AtLimit > 0
	}
	load.Small = !t.inside() || !slices.ContainsFunc(records, limited)
	return load
}

// fullSteps adds the step as most blocks would make it, if the first record counts on a weight that its block may lack.
// It warns if the goal would be missed in such a block.
func (t *Trials) fullSteps(ctx context.Context, step simulate.Trial, records []*judge.Record) {
	if t.Setup.Named() || records[0].Gains[0].B == 1 {
		return
	}
	if first := records[0]; t.Goal.Kind() == goal.Move {
		if x := t.try(ctx, t.scripts[0], t.weighted(first.PIDs(), 1)); !x.Met {
			first.Warnings = append(first.Warnings, fmt.Sprintf("the goal needs the setpoint weight b = %.2g; at b = 1, which most "+
				"blocks have, %s; if yours has no such weight, name it in block.kind", first.Gains[0].B, t.Words(x.Outcome)))
		}
	}
	var seconds float64
	for _, r := range records {
		g := r.PIDs()
		g[0].B = 1
		o := t.try(ctx, step, g).Outcome
		rig, trial := t.with(step, g, 1)
		seconds = cmp.Or(seconds, shownSettlings*o.Settling)
		o.Kind, o.Trace = goal.FullStep, rig.Trace(ctx, trial, seconds)
		r.Trials = append(r.Trials, o)
	}
}

// UsualLoad returns the one that is shown, in the control's units.
func (t *Trials) UsualLoad() float64 {
	if size := t.rig.Limit.High - t.rig.Limit.Low; !math.IsInf(size, 1) {
		return phrase.RoundDown(loadShare * size)
	}
	return phrase.RoundDown(t.Inputs[0])
}

// ripple returns that of the block's relay.
func (t *Trials) ripple() float64 {
	window := t.Setup.Block().Window
	f := family.Given(t.Sample(window/relaySteps), window/relaySteps, nil, nil)
	rig := simulate.NewRig(f, t.model.Paths[0], 0, 0)
	rig.Limit = t.Setup.Limit
	return rig.Ripple(window)
}

const (
	// largeOvershoot is the share of a warm-up that its user is warned of.
	largeOvershoot = 0.05
	// briefLimit is the share of a profile that the control may spend at a limit, without a warning.
	briefLimit = 0.02
	// beyondLog is the share of the logged range by which a move may leave that, without a warning.
	beyondLog = 0.5
)

// warn adds the relay's ripple, and what else the user must know of the delivered record.
func (t *Trials) warn(r *judge.Record) {
	s := t.Setup
	if b := r.Block; b != nil {
		b.Peak, b.Overshoot, b.ControlNoise = *r.Peak, r.Gains[0].Overshoot, r.Loop.ControlNoise[s.Control]
		if s.Block().Window > 0 {
			b.Ripple = t.ripple()
		}
	}
	if o := r.Trial(goal.WarmUp); o != nil && o.Overshoot > largeOvershoot*math.Abs(o.To-o.From) {
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("a warm-up overshoots by up to %s; to limit that, add move = [%s, %s] and an overshoot under [goal]",
				phrase.Short(o.Overshoot), phrase.Short(o.From), phrase.Short(o.To)))
	}
	if o := r.Trial(goal.Profile); o != nil && o.AtLimit > briefLimit*(simulate.Script{Points: t.Goal.Profile}).Length() {
		r.Warnings = append(
			r.Warnings,
			fmt.Sprintf("along the profile %s is at a limit for %s, where no tuning can follow it", t.last.Control,
				phrase.Duration(o.AtLimit)),
		)
	}
	script := t.script()
	if t.logged == nil || script.Small {
		return
	}
	margin := beyondLog * (t.logged[1] - t.logged[0])
	if slices.ContainsFunc(script.Points, func(p [2]float64) bool {
		return p[1] < t.logged[0]-margin || p[1] > t.logged[1]+margin
	}) {
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("the log shows %s only from %s to %s, so the goal's figures hold only if the plant behaves alike beyond that",
				s.Output, phrase.Short(t.logged[0]), phrase.Short(t.logged[1])))
	}
}
