package tune

import (
	"cmp"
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
	loops, s := d.trials.Round(ctx, d.task, a.candidate.Point, limits), d.Setups[0]
	d.withPIDs(a.Record, loops, a.candidate.Crossover(), func(k int, settling float64) {
		loops[k].B = d.trials.Weight(ctx, loops, k, settling)
		if g := loops[k].Gains; s.Named() {
			a.Block = s.Write(g)
			loops[k].Gains, d.err = s.Read(a.Block.Numbers, math.Copysign(1, g.Kp))
			if loops[k].B = g.B; s.Kind.Dial == nil {
				loops[k].Filter = g.Filter
			}
		}
	})
	return []*judge.Record{a.Record}
}

// withPIDs gives a record its loops and their controller. If the nominal loop is stable, finish may first change each of them.
func (d *designer) withPIDs(r *judge.Record, loops []shape.Element, crossover float64, finish func(k int, settling float64)) {
	b := d.trials.Blocks
	steps := closedloop.Measure(d.Family.Close(d.realise(b.System(loops), crossover)))
	for k := range loops {
		l := pid.Loop{Output: d.Outputs[loops[k].Output], Control: d.Controls[loops[k].Control]}
		if steps != nil {
			finish(k, steps.LoadSettling)
			l.Overshoot = b.Overshoot(loops, k, loops[k].B, steps.LoadSettling)
			l.FullOvershoot = new(b.Overshoot(loops, k, 1, steps.LoadSettling))
		}
		g := loops[k].Gains
		l.Tuning, l.B = pid.Tuning{Kp: g.Kp, Ki: g.Ki, Kd: g.Kd, Filter: g.Filter}, g.B
		r.Gains = append(r.Gains, l)
	}
	r.Controller, r.Variants = d.realise(b.System(loops), crossover), b.Variants(loops)
}

// asPrinted reports whether some gains are a design's but for the rounding in its summary: to four digits, and three in the
// filter.
// That design may lie just on a limit, which its printed gains must not then fail.
func asPrinted(typed, own pid.Tuning) bool {
	near := func(a, b, share float64) bool { return math.Abs(a-b) <= share*math.Abs(b) }
	return near(typed.Kp, own.Kp, 1e-3) && near(typed.Ki, own.Ki, 1e-3) && near(typed.Kd, own.Kd, 1e-3) &&
		(own.Kd == 0 || near(typed.Filter, own.Filter, 5e-3))
}

// present returns the tuning that the block shows, or else the Current one, judged. It is nil if there is neither.
func (d *designer) present(ctx context.Context) *judge.Record {
	var g block.Gains
	switch s, t := d.Setups[0], d.Current; {
	case s.Block().Present != nil:
		g, _ = s.Read(s.Block().Present, d.trials.Sign()) // the block was validated
	case t == nil:
		return nil
	default:
		if g = (block.Gains{Kp: t.Kp, Ki: t.Ki, Kd: t.Kd, Filter: t.Filter, B: *cmp.Or(d.CurrentB, new(1.0))}); s.Named() {
			g = s.Presumed(g)
		} else if best := d.Result.BestPID(); best != nil && asPrinted(*t, best.Gains[0].Tuning) {
			own := best.Gains[0]
			g.Kp, g.Ki, g.Kd, g.Filter = own.Kp, own.Ki, own.Kd, own.Filter
		}
	}
	r := &judge.Record{Kind: judge.Present, Form: judge.PID}
	if g.Kd == 0 {
		r.Form = judge.PI
	}
	d.withPIDs(r, []shape.Element{{Gains: g}}, 1, func(int, float64) {})
	return d.Judge(ctx, r).Record
}
