package simulate

import (
	"cmp"
	"context"
	"math"

	"alphapi/goal"
	"alphapi/internal/kernel/linalg"
	"alphapi/sampled"
)

// Trial is a script with the controllers that may run it.
type Trial struct {
	Script
	Kind        goal.Kind
	Controllers []Controller
	// Pace is about their slowest time, in seconds.
	Pace float64
}

// Worst returns the figures of a trial on one model: the worst over its controllers, or else those of the first.
func (r *Rig) Worst(model Model, t Trial) (worst Run) {
	for k, c := range t.Controllers {
		run := r.Run(model, c, t.Script, t.Pace, nil)
		if k == 0 {
			worst = run
		}
		if run.Left > worst.Left {
			worst.Waited = run.Waited
		}
		worst.Overshoot, worst.Largest, worst.Left = max(worst.Overshoot, run.Overshoot), max(worst.Largest, run.Largest),
			max(worst.Left, run.Left)
		worst.RMS, worst.Settling = max(worst.RMS, run.RMS), max(worst.Settling, run.Settling)
	}
	return worst
}

// Outcome makes a trial on every model, and returns each one's run too. Met says only whether all settled.
func (r *Rig) Outcome(ctx context.Context, t Trial) (o goal.Outcome, runs []Run) {
	o.Kind, o.Load, o.Within = t.Kind, t.Load, t.Within
	o.From, o.To = t.Ends()
	for k := 0; k < len(r.Models) && (k == 0 || ctx.Err() == nil); k++ {
		run := r.Worst(r.Models[k], t)
		if run.Left > o.Left {
			o.Waited = run.Waited
		}
		o.Overshoot, o.Largest, o.Left = max(o.Overshoot, run.Overshoot), max(o.Largest, run.Largest), max(o.Left, run.Left)
		runs = append(runs, run)
	}
	nominal := runs[0]
	o.Met, o.NominalOvershoot, o.Settling, o.RMS = o.Left == 0, nominal.Overshoot, nominal.Settling, nominal.RMS
	o.Travel, o.Quickest, o.AtLimit = nominal.Travel, nominal.Quickest, nominal.AtLimit
	if t.Length() == 0 && nominal.Rise > 0 {
		o.ResponseTime = nominal.Rise - r.DeadTime
	}
	for _, v := range []*float64{&o.Overshoot, &o.Largest, &o.Left, &o.NominalOvershoot, &o.RMS, &o.Travel, &o.Quickest} {
		*v = linalg.Bounded(*v)
	}
	return o, runs
}

// Trace runs a trial for so many seconds, or for the script's own length. Its band is over every model and controller, as the
// figures of an Outcome are. It starts with the loop at rest, so that the control's first jump shows.
func (r *Rig) Trace(ctx context.Context, t Trial, seconds float64) *goal.Trace {
	periods := int(min(cmp.Or(t.Length(), max(seconds, 20*r.Period))/r.Period, LongestScript))
	from, _ := t.Ends()
	limit := r.Limit
	if t.Small {
		limit = sampled.Unlimited()
	}
	var all []series
	for k := 0; k < len(r.Models) && (k == 0 || ctx.Err() == nil); k++ {
		rest := limit.Clamp(r.Models[k](from).U0[0])
		for _, c := range t.Controllers {
			s := series{[]float64{0}, []float64{from}, []float64{from}, []float64{rest}}
			r.Run(r.Models[k], c, t.Script, 0, s.watcher(periods, r.Period))
			// A plant need not rest at the setpoint. Its first reading comes before any control has acted.
			s.output[0] = s.output[min(1, len(s.output)-1)]
			all = append(all, s)
		}
	}
	trace := &goal.Trace{Time: all[0].time, Setpoint: all[0].setpoint, Output: all[0].output, Control: all[0].control}
	trace.Low, trace.High = band(all)
	for k, u := range trace.Control {
		trace.Control[k] = linalg.Bounded(u)
	}
	return trace
}

// Ripple returns the swing of the nominal output from peak to peak, once a relay has cycled between the limits for long.
// The rig's period must divide half of the window.
func (r *Rig) Ripple(window float64) float64 {
	half := int(math.Round(window / r.Period / 2))
	plant := r.Models[0](r.Output)
	cycles := int(min(20+3*r.Lag/window, 2000))
	var y []float64
	for k := range 2*half*cycles + 1 {
		if k >= 2*half*(cycles-1) {
			y = append(y, plant.Outputs()[0])
		}
		// Starting half way through a pulse leaves next to no transient.
		plant.Advance([]float64{(r.Limit.High - r.Limit.Low) * (0.5 - float64((k+half/2)/half%2))})
	}
	low, high := 0.0, 0.0
	for k, v := range y {
		v -= y[0] + (y[len(y)-1]-y[0])*float64(k)/float64(len(y)-1)
		low, high = min(low, v), max(high, v)
	}
	return linalg.Bounded(high - low)
}
