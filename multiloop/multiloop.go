// Package multiloop is for callers with several PIDs in separate blocks: a cascade, or loops that interact. A [Layout] says which
// control each loop moves, and what is known of each. It goes into loopshape.Settings.
package multiloop

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"alphapi/block"
	"alphapi/internal/kernel/phrase"
	"alphapi/internal/verdict"
	"alphapi/sampled"
)

// MostInner is the limit on the inner loops of a cascade.
const MostInner = 2

// NoBand says why a cascade takes no goal with a band, and what to do.
const NoBand = "a band is for a load at the control, which a cascade's inner loop removes; tune the inner loop first, " +
	"and then the outer in a problem of its own, with the inner setpoint as its control"

// Layout is how several loops are arranged. The zero value leaves all of it to the design.
type Layout struct {
	// Pairs names the control that holds each output. It may be nil, unless a loop has a block or a present tuning.
	// A cascade has none.
	Pairs map[string]string
	// Loops has what is known of some, by the signal that each measures.
	Loops map[string]Loop
}

// Loop is what is known of one of several.
type Loop struct {
	// Structure is the most that it may be: "p", "pi" or "pid". If it is empty, the design's own holds.
	Structure string
	// Block is the one that it runs in. Nil stands for the design's own, which may be nil too.
	Block *block.Block
	// Current is its present tuning, unless that is in Block.Present. Keep leaves the loop at that.
	Current *block.Gains
	Keep    bool
}

// Signals has those of a problem. In a Cascade, the Outputs are its loops' from the outside in.
type Signals struct {
	Outputs, Controls []string
	Cascade           bool
}

// Stated reports whether the layout says anything.
func (l Layout) Stated() bool { return len(l.Pairs)+len(l.Loops) > 0 }

// Moves returns the name of what the loop of output i moves: a control, or the next signal of a cascade. It is empty if that is open.
func (l Layout) Moves(s Signals, i int) string {
	switch {
	case s.Cascade && i+1 < len(s.Outputs):
		return s.Outputs[i+1]
	case len(s.Controls) == 1:
		return s.Controls[0]
	}
	return l.Pairs[s.Outputs[i]]
}

// Tuned reports whether the loop has a present tuning.
func (l Loop) Tuned() bool { return l.Current != nil || l.Block != nil && l.Block.Present != nil }

// Terms returns 1, 2 or 3 for a P, a PI or a PID, and else 0.
func (l Loop) Terms() int { return 1 + slices.Index([]string{"p", "pi", "pid"}, l.Structure) }

// Validate returns a *loopshape.FieldError unless the layout suits the signals. An error about one loop has the field
// "Loops.NAME", or one that starts so.
func (l Layout) Validate(s Signals) error {
	switch {
	case s.Cascade && (len(s.Controls) != 1 || len(s.Outputs) < 2 || len(s.Outputs) > 1+MostInner):
		return verdict.Invalid("Inner", "a cascade has one output, one control, and 1 or %d inner signals", MostInner)
	case s.Cascade && l.Pairs != nil:
		return verdict.Invalid("Pairs", "is for loops side by side; in a cascade, each loop moves the setpoint of the next")
	case len(s.Outputs) == 1 && l.Loops != nil:
		return verdict.Invalid("Loops", "is for several loops; give a single loop its [block], [current] and [goal] at the top")
	}
	if err := l.validatePairs(s); err != nil {
		return err
	}
	var kept int
	for _, name := range slices.Sorted(maps.Keys(l.Loops)) {
		own, field, i := l.Loops[name], "Loops."+name, slices.Index(s.Outputs, name)
		switch {
		case i < 0:
			return verdict.Invalid(field, "no loop measures %.70q; the loops are %s", name, phrase.And(s.Outputs))
		case own.Structure != "" && own.Terms() == 0:
			return verdict.Invalid(field+".Structure", `must be "p", "pi" or "pid", not %.40q`, own.Structure)
		case own.Keep && !own.Tuned():
			return verdict.Invalid(field, "keep needs the present tuning, as current")
		case (own.Block != nil || own.Current != nil) && l.Moves(s, i) == "":
			return verdict.Invalid(field, "a block or a present tuning needs loop.pairs, to say which control the loop moves")
		case own.Current != nil && !usable(*own.Current):
			return verdict.Invalid(field+".Current", "needs a gain that is not zero, no negative filter, and b from 0 to 1")
		case own.Keep:
			kept++
		}
	}
	if kept == len(s.Outputs) {
		return verdict.Invalid("Loops", "every loop is kept, which leaves nothing to tune; leave out one keep")
	}
	return nil
}

func usable(g block.Gains) bool {
	size := math.Abs(g.Kp) + math.Abs(g.Ki) + math.Abs(g.Kd)
	return size > 0 && size < 1e50 && g.Filter >= 0 && g.Filter < 1e50 && g.B >= 0 && g.B <= 1
}

func (l Layout) validatePairs(s Signals) error {
	holds := map[string]string{}
	for _, output := range slices.Sorted(maps.Keys(l.Pairs)) {
		switch control := l.Pairs[output]; {
		case !slices.Contains(s.Outputs, output):
			return verdict.Invalid("Pairs", "%.70q is not an output; write each pair as output = \"control\"", output)
		case !slices.Contains(s.Controls, control):
			return verdict.Invalid("Pairs", "%.70q is not a control; the controls are %s", control, phrase.And(s.Controls))
		case holds[control] != "":
			return verdict.Invalid("Pairs", "%s cannot hold both %s and %s", control, holds[control], output)
		default:
			holds[control] = output
		}
	}
	if k := slices.IndexFunc(s.Outputs, func(name string) bool { return l.Pairs[name] == "" }); k >= 0 && l.Pairs != nil {
		return verdict.Invalid("Pairs", "%s has no control; pair every output", s.Outputs[k])
	}
	return nil
}

// Period returns the shortest of the loops', which is the design's. Shared is the block of those that name none. Asked and step
// are as for block.Block.Periods. It is zero if none is known.
func (l Layout) Period(s Signals, shared *block.Block, asked, step float64) float64 {
	least := math.Inf(1)
	for _, name := range s.Outputs {
		least = min(least, append(cmp.Or(l.Loops[name].Block, shared).Periods(asked, step), math.Inf(1))[0])
	}
	if math.IsInf(least, 1) {
		return 0
	}
	return least
}

// Setups returns each output's block on its loop, for a valid layout. A block with no period of its own has the one given.
// Limits has those of the controls, and of a cascade's inner setpoints. An invalid block gives a *loopshape.FieldError.
func (l Layout) Setups(
	s Signals,
	shared *block.Block,
	limits map[string]sampled.Limit,
	period float64,
) (all []*block.Setup, _ error) {
	for i, name := range s.Outputs {
		own, control := l.Loops[name].Block, l.Moves(s, i)
		loop := block.Loop{
			Output:  name,
			Control: cmp.Or(control, s.Controls[min(i, len(s.Controls)-1)]),
			Limits:  limits,
			Period:  period,
		}
		if loop.Outer = s.Cascade && i+1 < len(s.Outputs); len(s.Outputs) > 1 && !math.IsInf(period, 1) {
			loop.Period = max(period, cmp.Or(own, shared).Periods(period, 0)[0])
		}
		if control == "" && shared != nil {
			return nil, verdict.Invalid("Block", "with several controls, a block needs loop.pairs, to say which each loop moves")
		}
		if own = cmp.Or(own, shared); own != nil && len(s.Outputs) > 1 {
			own = narrowed(*own, loop)
		}
		setup, err := own.On(loop)
		if field, ok := errors.AsType[*verdict.FieldError](err); ok && l.Loops[name].Block != nil {
			field.Field = "Loops." + name + "." + field.Field
		}
		if err != nil {
			return nil, err
		}
		all = append(all, setup)
	}
	return all, nil
}

// narrowed returns a block that several loops may share, with only the spans of one. A full power is that of the control.
func narrowed(b block.Block, l block.Loop) *block.Block {
	b.Spans = maps.Clone(b.Spans)
	maps.DeleteFunc(b.Spans, func(name string, _ sampled.Limit) bool { return name != l.Output && name != l.Control })
	if l.Outer {
		b.FullPower, b.Window = 0, 0
	}
	return &b
}
