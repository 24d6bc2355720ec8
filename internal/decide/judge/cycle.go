package judge

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

const (
	// cycleRuns is the number of the loop's settling times, or of the actuator's strokes, in a run that looks for a cycle.
	cycleRuns = 12
	// longestCycleRun is the most periods in such a run.
	longestCycleRun = 400_000
	// sustained is the share of its swing that an oscillation keeps from one quarter of a run to the next, if it is a cycle.
	sustained = 0.8
	// visibleCycle is the share of its move below which a swing is of no account.
	visibleCycle = 0.01
)

// Actuator is what is known of one beyond its linear part, in the control's units. Zero stands for none of each.
type Actuator struct {
	// Rate is the most that it moves in a second, Backlash what it loses at a reversal, and Stiction how far it lets its command go.
	Rate, Backlash, Stiction float64
	// Move is the size of a large move, and Limit the control's range about its operating point.
	Move  float64
	Limit sampled.Limit
}

// valve is an actuator as it moves.
type valve struct {
	Actuator
	stuck, stem, plug float64
}

func (v *valve) follow(command, period float64) float64 {
	if math.Abs(command-v.stuck) > v.Stiction {
		v.stuck = command
	}
	reach := cmp.Or(v.Rate*period, math.Inf(1))
	v.stem += max(-reach, min(v.stuck-v.stem, reach))
	v.plug = max(v.stem-v.Backlash/2, min(v.plug, v.stem+v.Backlash/2))
	return v.plug
}

// cycles looks for a limit cycle after a large load on each control, with the feedback alone, as a PID block runs it. One that
// a rate limit causes fails, as a gentler loop cures it. One that backlash or stiction causes draws a warning, as none does.
func (b *Bench) cycles(_ context.Context, r *Record) {
	if b.Actuators == nil || r.Steps == nil {
		return
	}
	smooth := slices.Clone(b.Actuators)
	for j := range smooth {
		smooth[j].Backlash, smooth[j].Stiction = 0, 0
	}
	c := verdict.Check{Name: "cycles", Passed: true, Limit: visibleCycle,
		Advice: "lower loop.noise_gain or loop.peak, for a gentler loop"}
	c.Detail = "after a large load, the actuator's rate limit or slack leaves the loop no large cycle"
	for j, a := range b.Actuators {
		name := r.Controller.Controls[j]
		if _, swing, share := b.cycle(r, smooth, j); share > visibleCycle {
			c.Passed, c.Value = false, share
			c.Detail = fmt.Sprintf("after a load of %.3g, the rate limit of %s keeps the loop swinging by ±%.2g", a.Move, name, swing)
			break
		}
		if a == smooth[j] {
			continue
		}
		if output, swing, share := b.cycle(r, b.Actuators, j); share > visibleCycle {
			const format = "the slack in %s will keep %s cycling by about ±%.2g; tuning will not cure that, so have the actuator serviced"
			r.Warnings = append(r.Warnings, fmt.Sprintf(format, name, r.Controller.Measured[output], swing))
		}
	}
	r.Add(c)
}

// cycle returns the output that swings most at the end of a run with a load on control j, half of that swing, and its share of
// the largest error of any output, in the family's units. Both are zero if every swing dies away.
func (b *Bench) cycle(r *Record, actuators []Actuator, j int) (output int, swing, share float64) {
	f, c := b.Family, r.Controller
	length := r.Steps.LoadSettling
	var valves []valve
	var limits []sampled.Limit
	for _, a := range actuators {
		valves, limits = append(valves, valve{Actuator: a}), append(limits, a.Limit)
		length = max(length, a.Move/cmp.Or(a.Rate, math.Inf(1)))
	}
	// The load pushes the way that leaves the control more room.
	load := math.Copysign(actuators[j].Move, -limits[j].High-limits[j].Low)
	quarter := int(max(50, min(cycleRuns*length/f.Period, longestCycleRun)) / 4)
	plant := process.NewRunner(f.Nominal.Whole().InUnits(lti.Reciprocals(f.Inputs), lti.Reciprocals(f.Outputs)), 4*quarter)
	z, y := make([]float64, len(c.A)), linalg.NewColumns(4*quarter, len(f.Outputs))
	for k := range 4 * quarter {
		outputs := plant.Outputs()
		for i, v := range outputs {
			y[i][k] = v / f.Outputs[i]
		}
		u := c.Update(z, outputs, limits)
		for at := range u {
			u[at] = valves[at].follow(u[at], f.Period)
		}
		u[j] += load
		plant.Advance(u)
	}
	half := func(y []float64) float64 { return (floats.Max(y) - floats.Min(y)) / 2 }
	var largest float64
	for i, own := range y {
		largest = max(largest, floats.Norm(own, math.Inf(1)))
		if late := linalg.Bounded(half(own[3*quarter:])); late > swing && !(late < sustained*half(own[2*quarter:3*quarter])) {
			output, swing = i, late
		}
	}
	return output, linalg.Bounded(swing * f.Outputs[output]), linalg.Ratio(swing, largest)
}
