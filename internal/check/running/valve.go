package running

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/sourcegraph/conc/iter"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/clean/history"
	"alphapi/internal/design/outputs/pid"
	"alphapi/internal/kernel/lagged"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/valve"
)

const (
	// A valve is named if its evidence is beyondChance times the most that any of so many surrogates gives. One that beats them by
	// less leaves a doubt. Each of those alone would be beaten by one sound valve in ten.
	surrogates, beyondChance = 9, 2
	// leastChance is the gain in log likelihood that the best of some hundred valves has by chance in any record. One that gains
	// under leastEvidence leaves no doubt.
	leastChance, leastEvidence = 6, 10
	// Under a still setpoint the control only echoes the sensor, with what that read between the rows. So its latest echoedChanges
	// predict the reading whatever the valve does, and a valve that sticks must not lose by hiding them.
	echoedChanges = 2
	// A valve that does not travel twice each way only marks a few times in the record. Unless the setpoint chose those, a sudden
	// load at one of them would pass for it. So it is given no credit for the eventBlocks in a row that speak most for it.
	fewestTravels, eventBlocks = 4, 8
	// faintest is the share of the reading's spread below which an error of prediction does not count. Every valve has some play,
	// and every plant some curve that a little play would mend.
	faintest = 0.003
	// slightPlay is the most that a sound valve has, as a share of the control's range in a window. So narrow a band also tells the
	// sensor's noise from sudden loads, which helps a prediction where the valve has no play at all.
	slightPlay = 0.05
	// A window has from fewestValveRows to valveRows. Those are the means of ever longer blocks, up to usualBlock rows at least.
	fewestValveRows, valveRows, usualBlock = 120, 1500, 9
	// blocksPerCycle is the fewest in a swing.
	blocksPerCycle = 6
	// valveWindows is the most that are looked at on one scale.
	valveWindows = 3
)

// Valve is the likeliest one that sticks, in a window of a record.
type Valve struct {
	valve.Valve
	// Evidence is its gain in log likelihood over a sound one, and Chance the most that simulated loops with a sound one give.
	Evidence, Chance float64
	// Repeating is the like gain of a sound one under a load that repeats, where the loop swings.
	Repeating float64
	// Time, Command and Position have the window, and where that valve would have been.
	Time, Command, Position []float64
	// start is where it rests against its command, between the two places at which it gives way.
	start float64
}

// Sticks reports whether it is well beyond chance, and beyond what a load that repeats would explain.
func (v Valve) Sticks() bool { return v.odds() > beyondChance }

// Doubtful reports whether it is beyond chance at all, and such a load is not far likelier.
func (v Valve) Doubtful() bool {
	return v.Evidence > max(leastEvidence, v.Chance, v.Repeating/beyondChance)
}

func (v Valve) odds() float64 { return (v.Evidence - v.Repeating) / v.Chance }

func byOdds(a, b Valve) int { return cmp.Compare(a.odds(), b.odds()) }

// Stiction returns the valve that some spans of a record speak most for, or nil if they are too short. Ran has the gains that ran
// and swing the oscillation, and either may be nil.
//
// It fits a Hammerstein model: a valve that sticks, before any linear plant. Under feedback a sound valve gains something so too,
// as a control that cancels a load seems to move nothing. So the level of chance comes from simulating this loop with a sound one.
func Stiction(ctx context.Context, r *history.Record, spans []history.Span, ran *pid.Tuning, swing *Oscillation) *Valve {
	spans = beforeTakeovers(r, spans)
	var all []Valve
	for stride := 1; stride <= longestBlock(r, ran, swing); stride *= 3 {
		each := iter.Map(windows(spans, stride, fewestValveRows, valveRows, valveWindows),
			func(w *window) Valve { return w.stiction(ctx, r, swing) })
		if len(each) == 0 {
			break
		}
		// A valve that sticks does so in most of a long record.
		slices.SortFunc(each, byOdds)
		all = append(all, each[len(each)/2])
	}
	if all == nil {
		return nil
	}
	return new(slices.MaxFunc(all, byOdds))
}

// AnswersAsSound reports whether a loop with a sound valve follows all of a record's setpoint moves closely. Stiction's regression
// can take a long dead time, or a step between two rows, for a valve. A fit of the whole loop has both.
func AnswersAsSound(ctx context.Context, r *history.Record) bool {
	fit := wholeLoop(ctx, r)
	return fit != nil && fit.Follows()
}

// longestBlock returns the most rows to average. A block must show the loop at work, so it is short against the integral time or
// the swing. In a longer one, a control that cancels a load looks like one that moves nothing.
func longestBlock(r *history.Record, ran *pid.Tuning, swing *Oscillation) int {
	var seconds float64
	if ran != nil && ran.Ki != 0 {
		seconds = math.Abs(ran.Kp/ran.Ki) / 4
	}
	rows := max(usualBlock, min(seconds/r.Step, history.MostRows))
	if swing != nil {
		rows = min(max(rows, swing.Period/r.Step/10), swing.Period/r.Step/blocksPerCycle)
	}
	return max(1, int(rows))
}

// stiction returns the likeliest valve in one window.
func (w window) stiction(ctx context.Context, r *history.Record, swing *Oscillation) Valve {
	// The valve is run on a few commands from each block.
	each := min(w.stride, 3)
	w.stride /= each
	d := record{y: w.blocks(r.Output), u: w.blocks(r.Control), each: each}
	if d.r = slices.Repeat([]float64{stat.Mean(d.y, nil)}, len(d.y)); r.Setpoint != nil {
		d.r = w.blocks(r.Setpoint)
	}
	if swing != nil {
		d.turn = loudest(d.y, swing.Period/r.Step/float64(w.stride))
	}
	v, next := d.search(ctx), sync.OnceValue(d.surrogates)
	v.Time, v.Command, v.Position, v.Chance = w.blocks(r.Time), d.u, v.positions(d.u), leastChance
	if swing != nil && v.Doubtful() {
		v.Repeating = d.repeating()
	}
	for k := 0; k < surrogates && v.Doubtful(); k++ {
		v.Chance = max(v.Chance, next()().search(ctx).Evidence)
	}
	return v
}

func (v Valve) positions(commands []float64) []float64 {
	return v.Positions(commands[0]+v.start*v.Reach(), commands)
}

// travels counts the times that some positions set off the other way, or for the first time.
func travels(positions []float64) (count int) {
	var last float64
	for k := 1; k < len(positions); k++ {
		if move := positions[k] - positions[k-1]; move != 0 && move*last <= 0 {
			count, last = count+1, move
		}
	}
	return count
}

// bestEvent returns the most by which one set of errors has smaller squares than another, over any eventBlocks in a row.
func bestEvent(errors, other []float64) (most float64) {
	for k := range len(errors) - eventBlocks + 1 {
		a, b := errors[k:k+eventBlocks], other[k:k+eventBlocks]
		most = max(most, floats.Dot(b, b)-floats.Dot(a, a))
	}
	return most
}

// search returns the valve whose past, in place of the control's, predicts the reading best.
func (d record) search(ctx context.Context) (best Valve) {
	blocks := window{history.Span{To: len(d.u)}, d.each}.blocks
	dy, readings := past(blocks(d.y))
	readings = append(readings, slices.Repeat([]float64{1}, len(dy)))
	du, moves := past(blocks(d.u))
	weights, still := calm(slices.Concat(readings, moves), dy), floats.Min(d.r) == floats.Max(d.r)
	for k := 0; still && k < echoedChanges; k++ {
		readings = append(readings, slices.Clone(moves[k]))
	}
	for _, column := range append(readings, dy) {
		floats.Mul(column, weights)
	}
	own := linalg.NewProjection(readings)
	errors, _ := own.Remainder(dy)
	floor := faintest * faintest * stat.PopVariance(d.y, nil) * float64(len(dy))
	misfit := func(left []float64) float64 { return floats.Dot(left, left) + floor }
	leave := func(positions []float64) []float64 {
		lagged.PastTo(du, moves, blocks(positions), []int{0, len(du)})
		for _, column := range moves {
			floats.Mul(column, weights)
			own.Remove(column)
		}
		left, _ := linalg.NewProjection(moves).Remainder(errors)
		return left
	}
	span, sound := floats.Max(d.u)-floats.Min(d.u), leave(d.u)
	for _, share := range []float64{0.25, 0.5, 1} {
		if left := leave(valve.Valve{Band: share * slightPlay * span}.Positions(d.u[0], d.u)); misfit(left) < misfit(sound) {
			sound = left
		}
	}
	try := func(v Valve) {
		positions := v.positions(d.u)
		left, against := leave(positions), misfit(sound)
		if still && travels(positions) < fewestTravels {
			against -= bestEvent(left, sound)
		}
		if v.Evidence = float64(len(dy)) / 2 * math.Log(against/misfit(left)); v.Evidence > best.Evidence {
			best = v
		}
	}
	for band := 1.3 * span; band > slightPlay*span && band < math.MaxFloat64 && ctx.Err() == nil; band /= 1.15 {
		for _, share := range []float64{0, 0.4, 1} {
			for _, start := range []float64{-0.7, 0.7} {
				try(Valve{Valve: valve.Valve{Band: band, Slip: share * band}, start: start})
			}
		}
	}
	for step := 0.08; step > 0.015 && best.Evidence > 0; step /= 1.5 {
		for _, way := range []float64{-step, step} {
			for _, change := range [][3]float64{{1, 0, 0}, {0, 2, 0}, {0, 0, 6}} {
				v := best
				v.Band *= 1 + way*change[0]
				v.Slip, v.start = max(0, min(best.Slip/best.Band+way*change[1], 1))*v.Band, max(-1, min(v.start+way*change[2], 1))
				try(v)
			}
		}
	}
	return best
}
