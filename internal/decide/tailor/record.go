package tailor

import (
	"context"
	"math"
	"slices"

	"alphapi/block"
	"alphapi/goal"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/rehearse"
	"alphapi/internal/design/outputs/steer"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// Dress gives a record its gains, with the setpoint weight that suits them and with the block's settings. Its gains are
// then those that the block makes of the numbers as they are written.
func (t *Tailor) Dress(ctx context.Context, r *judge.Record, g block.Gains) error {
	g.B = t.weight(ctx, g)
	if s := t.Setup; s.Named() {
		r.Block = s.Write(g)
		read, err := s.Read(r.Block.Numbers, math.Copysign(1, g.Kp))
		if err != nil {
			return err
		}
		if read.B = g.B; s.Kind.Dial == nil {
			read.Filter = g.Filter
		}
		g = read
	}
	t.give(r, g)
	return nil
}

// Present gives a record the tuning that the block shows, or else one in the rig's units. It reports false if there is neither.
func (t *Tailor) Present(r *judge.Record, current *pid.Tuning) bool {
	switch shown := t.Setup.Block().Present; {
	case shown != nil:
		g, _ := t.Setup.Read(shown, t.sign()) // the block was validated
		t.give(r, g)
	case current != nil:
		g := block.Gains{Kp: current.Kp, Ki: current.Ki, Kd: current.Kd, Filter: current.Filter, B: 1}
		if t.Setup.Named() {
			g = t.Setup.Presumed(g)
		}
		t.give(r, g)
	}
	return r.Gains != nil
}

func (t *Tailor) give(r *judge.Record, g block.Gains) {
	s := t.Setup
	r.Gains, r.Variants = []pid.Loop{{Output: s.Output, Control: s.Control, Tuning: tuning(g), B: g.B}}, t.variants(g)
}

func gainsOf(r *judge.Record) block.Gains {
	l := r.Gains[0]
	return block.Gains{Kp: l.Kp, Ki: l.Ki, Kd: l.Kd, Filter: l.Filter, B: l.B}
}

// weight returns the highest that the block has which meets the goal and, unless the goal says how setpoints are to be followed,
// hardly overshoots.
func (t *Tailor) weight(ctx context.Context, g block.Gains) float64 {
	weights, kind := t.Setup.Weights(), t.Goal.Kind()
	if nominalOnly(kind) {
		return weights[0]
	}
	for _, g.B = range weights[:len(weights)-1] {
		suits := t.overshoot(g) <= steer.MostOvershoot || t.Goal.Overshoot != nil
		if suits && !slices.ContainsFunc(t.trials(ctx, g), func(x tried) bool { return !x.Met }) {
			return g.B
		}
	}
	return weights[len(weights)-1]
}

// overshoot returns the share of a small step by which the nominal loop passes its setpoint.
func (t *Tailor) overshoot(g block.Gains) float64 {
	rig, trial := t.trial(t.step(), goal.Step, g)
	return min(rig.Worst(rig.Models[0], trial).Overshoot, sampled.Largest)
}

// tried is an outcome with its excess, and the model that has the most.
type tried struct {
	goal.Outcome
	excess   float64
	critical int
}

// try makes a trial on every model.
func (t *Tailor) try(ctx context.Context, rig *rehearse.Rig, trial rehearse.Trial) (x tried) {
	var runs []rehearse.Run
	x.Outcome, runs = rig.Outcome(ctx, trial)
	if nominalOnly(trial.Kind) {
		runs = runs[:1]
	}
	for k, run := range runs {
		if excess := t.excess(trial.Kind, trial.Script, run); excess > x.excess {
			x.excess, x.critical = excess, k
		}
	}
	x.Met = x.excess <= 1 && ctx.Err() == nil
	return x
}

// trials makes those that decide a verdict.
func (t *Tailor) trials(ctx context.Context, g block.Gains) (all []tried) {
	if script, kind, given := t.script(); given {
		rig, trial := t.trial(script, kind, g)
		all = append(all, t.try(ctx, rig, trial))
	}
	if t.warmUp != nil {
		rig, trial := t.trial(*t.warmUp, goal.WarmUp, g)
		all = append(all, t.try(ctx, rig, trial))
	}
	return all
}

// Test is the judge's of the goal and of any warm-up, on every plausible model. It adds the block's figures.
func (t *Tailor) Test(ctx context.Context, r *judge.Record) {
	g := gainsOf(r)
	r.Trials, r.Critical = nil, 0
	for _, x := range t.trials(ctx, g) {
		c := verdict.Check{Name: "goal", Passed: x.Met, Value: min(x.excess, sampled.Largest), Limit: 1, Detail: t.Words(x.Outcome)}
		if x.Kind == goal.WarmUp {
			c.Name = "warm-up"
		}
		if !x.Met && r.Passed {
			r.Critical = x.critical
		}
		r.Trials = append(r.Trials, x.Outcome)
		r.Add(c)
	}
	full := g
	full.B = 1
	r.Gains[0].Overshoot, r.Gains[0].FullOvershoot = t.overshoot(g), new(t.overshoot(full))
	if b := r.Block; b != nil && r.Peak != nil {
		b.Peak, b.Overshoot, b.ControlNoise = *r.Peak, r.Gains[0].Overshoot, r.Loop.ControlNoise[t.Setup.Control]
	}
}

// Words says what a loop did in a trial.
func (t *Tailor) Words(o goal.Outcome) string {
	return o.Words(t.Goal, t.Setup.Output, t.Setup.Control)
}

// Ratio returns the figure that the goal lowers, of one record that passed over that of another.
func (t *Tailor) Ratio(r, other *judge.Record) float64 {
	switch kind := t.Goal.Kind(); kind {
	case goal.Profile:
		return r.Trial(kind).RMS / other.Trial(kind).RMS
	case goal.Band:
		return r.Trial(kind).Quickest / other.Trial(kind).Quickest
	case goal.ResponseTime:
		return 1
	}
	return r.LoadError() / other.LoadError()
}
