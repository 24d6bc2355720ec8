package tune

import (
	"context"
	"math"

	"alphapi/block"
	"alphapi/internal/decide/judge"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
)

// settle gives a PID candidate its record: with gains that can be typed, setpoint weights that suit them, and any block's
// settings. Its gains are then those that the block makes of the numbers as they are written.
func (d *designer) settle(ctx context.Context, a *attempt, limits shape.Limits) []*judge.Record {
	loops := d.trials.Round(ctx, d.task, a.candidate.Point, limits)
	settings := make([]*block.Settings, len(loops))
	d.withPIDs(a.Record, loops, a.candidate.Crossover(), func(k int, settling float64) {
		s := d.Blocks.Setups[k]
		if d.kept(k) {
			return
		}
		// An inner loop's weight is part of the feedback that was searched.
		if k < d.Family.Held() {
			loops[k].B = d.trials.Weight(ctx, loops, k, settling)
		}
		if g := loops[k].Gains; s.Named() {
			settings[k] = s.Write(g)
			loops[k].Gains, d.err = s.Read(settings[k].Numbers, math.Copysign(1, g.Kp))
			if loops[k].B = g.B; s.Kind.Dial == nil {
				loops[k].Filter = g.Filter
			}
		}
	})
	if len(loops) == 1 {
		a.Block = settings[0]
		return []*judge.Record{a.Record}
	}
	for k := range loops {
		a.Gains[k].Block, a.Gains[k].Kept = settings[k], d.kept(k)
	}
	return []*judge.Record{a.Record}
}

// kept reports whether loop k stays at its present tuning.
func (d *designer) kept(k int) bool { return d.Blocks.Plans != nil && d.Blocks.Plans[k].Kept }

// withPIDs gives a record its loops and their controller. If the nominal loop is stable, finish may first change each of them.
func (d *designer) withPIDs(r *judge.Record, loops []shape.Element, crossover float64, finish func(k int, settling float64)) {
	b := d.trials.Blocks
	steps := closedloop.Measure(d.Family.Close(d.realise(b.System(loops), crossover)))
	for k := range loops {
		l := pid.Loop{Output: d.Outputs[loops[k].Output]}
		if j := loops[k].Control; j >= 0 {
			l.Control = d.Controls[j]
		} else {
			l.Control = d.Outputs[k+1]
		}
		if steps != nil {
			finish(k, steps.LoadSettling)
			l.Overshoot = b.Overshoot(loops, k, loops[k].B, steps.LoadSettling)
			l.FullOvershoot = new(b.Overshoot(loops, k, 1, steps.LoadSettling))
		}
		if steps != nil && b.Cascade && k == 0 {
			r.OuterStep = new(b.Step(loops, 0, loops[0].B, steps.LoadSettling))
		}
		g := loops[k].Gains
		l.Tuning, l.B = pid.Tuning{Kp: g.Kp, Ki: g.Ki, Kd: g.Kd, Filter: g.Filter}, g.B
		r.Gains = append(r.Gains, l)
	}
	r.Controller, r.Variants = d.realise(b.System(loops), crossover), b.Variants(loops)
	r.Filters = loops[len(loops)-1].Filters
}

// asPrinted reports whether some gains are a design's but for the rounding in its summary: to four digits, and three in the
// filter.
// That design may lie just on a limit, which its printed gains must not then fail.
func asPrinted(typed, own pid.Tuning) bool {
	near := func(a, b, share float64) bool { return math.Abs(a-b) <= share*math.Abs(b) }
	return near(typed.Kp, own.Kp, 1e-3) && near(typed.Ki, own.Ki, 1e-3) && near(typed.Kd, own.Kd, 1e-3) &&
		(own.Kd == 0 || near(typed.Filter, own.Filter, 5e-3))
}

// present returns the record of the present tuning, judged. It is nil unless every loop has one.
func (d *designer) present(ctx context.Context) *judge.Record {
	r, loops := &judge.Record{Kind: judge.Present, Form: judge.PI}, []shape.Element(nil)
	plans := d.Blocks.Plans
	if plans == nil {
		plans = []pid.Plan{{Present: d.single(d.trials.Sign())}}
	}
	for i, plan := range plans {
		if plan.Present == nil {
			return nil
		}
		if loops = append(loops, shape.Element{Output: i, Control: plan.Control, Gains: *plan.Present}); plan.Present.Kd != 0 {
			r.Form = judge.PID
		}
	}
	for _, f := range d.Filters.Present {
		loops[len(loops)-1].Filters = append(loops[len(loops)-1].Filters, f.At(d.Family.Period))
	}
	if s := d.Blocks.Setups[0]; len(loops) == 1 && s.Named() {
		if numbers, possible := s.Express(loops[0].Gains); possible {
			r.Numbers = numbers
		}
	}
	d.withPIDs(r, loops, 1, func(int, float64) {})
	return d.Judge(ctx, r).Record
}

// single returns the tuning that a single loop's block shows, or else the Current one. It is nil if there is neither.
// Sign is that of the plant's gain.
func (j *Job) single(sign float64) *block.Gains {
	s, t := j.Blocks.Setups[0], j.Current
	if s.Block().Present != nil {
		g, _ := s.Read(s.Block().Present, sign) // the block was validated
		return &g
	}
	if t == nil {
		return nil
	}
	if s.Named() {
		return new(s.Presumed(pid.Weighted(*t, j.CurrentB)))
	}
	if best := j.Result.BestPID(); best != nil && asPrinted(*t, best.Gains[0].Tuning) {
		t = &best.Gains[0].Tuning
	}
	return new(pid.Weighted(*t, j.CurrentB))
}
