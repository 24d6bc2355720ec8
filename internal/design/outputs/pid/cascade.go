package pid

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/block"
	"alphapi/internal/design/outputs/shape"
)

const (
	// startLag is the phase lag, in radians, of a loop's plant at the highest crossover that a search sets out from. With a PI's
	// own, it leaves a phase margin of about 40°.
	startLag = 2 * math.Pi / 3
	// slowerStarts is the number of octaves below that from which it sets out too.
	slowerStarts = 9
)

// nested returns the rows for a cascade. Each point tunes one loop after the other from the inside out, on what that loop sees.
// Along a row the innermost gets faster, and with it those outside: by as much again, or only as far as it lets them.
func (f form) nested(t *shape.Task, terms int, shapes [][]float64) (rows [][]shape.Point) {
	flips := []float64{1}
	if !t.Stable {
		flips = append(flips, -1)
	}
	for _, flip := range flips {
		for _, x := range shapes[:2-len(f.Outputs)/3] {
			for _, follows := range []float64{1, 0} {
				var row []shape.Point
				for octave := float64(slowerStarts); octave >= 0; octave-- {
					row = append(row, f.sequential(t, terms, x, flip, math.Exp2(-octave), math.Exp2(-follows*octave)/2))
				}
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// sequential returns the point at which each loop has a shape, and crosses over at a share of its highest start: the innermost
// at one, and the others at another. Flip reverses the innermost, as a plant that grows may need.
func (f form) sequential(t *shape.Task, terms int, x []float64, flip, inner, outer float64) shape.Point {
	count := len(f.Outputs)
	f.slots = make([]slot, count)
	// through is the control's answer to the setpoint of the outermost loop that is closed so far.
	through, seen := slices.Repeat([]complex128{1}, len(t.Angles)), make([]complex128, len(t.Angles))
	for i, control, share := count-1, 0, inner; i >= 0; i, control, share, flip = i-1, -1, outer, 1 {
		for at, g := range t.Nominal {
			seen[at] = g.Data[i] * through[at]
		}
		s, sign := f.newSlot(i, control, terms), flip*direction(seen[0])
		at, _ := slices.BinarySearch(t.Angles, share*lagging(t.Angles, seen))
		s.angle, s.Kp = t.Angles[at], sign/cmplx.Abs(seen[at])
		if f.slots[i] = s; f.bypassed {
			continue
		}
		g := s.gains(x[:s.terms], f.integral)
		if s.terms == 0 {
			g = f.scaled(s.Element, block.Law{Gains: s.rule(g), Period: f.Period}).Gains
		}
		for at, angle := range t.Angles {
			k := complex(g.Kp, -g.Ki/angle)
			through[at] *= k / (1 + k*seen[at])
		}
	}
	return f.point(x)
}

// lagging returns the first angle at which a response lags by startLag, whatever its sign. It is at most 1.
func lagging(angles []float64, response []complex128) float64 {
	sign, phase := complex(direction(response[0]), 0), 0.0
	for at, g := range response {
		phase += math.Remainder(cmplx.Phase(sign*g)-phase, 2*math.Pi)
		if phase < -startLag || angles[at] > 1 {
			return angles[at]
		}
	}
	return 1
}

// Alone returns the blocks of a cascade with its inner loops left out: each passes its setpoint on, as the control.
func (b *Blocks) Alone() *Blocks {
	single := *b
	single.Plans = slices.Repeat([]Plan{{Control: -1, Kept: true}}, len(b.Outputs))
	single.Plans[0], single.bypassed = Plan{Control: -1, Terms: max(TwoTerms, cmp.Or(b.plan(0).Terms, FourTerms))}, true
	single.Setups = nil
	for i := range b.Outputs {
		plain, _ := (*block.Block)(nil).On(block.Loop{Period: b.Period})
		single.Setups = append(single.Setups, plain)
		single.Plans[i].Present = &block.Gains{B: 1}
	}
	return &single
}
