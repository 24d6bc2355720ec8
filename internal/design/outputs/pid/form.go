package pid

import (
	"math"
	"math/cmplx"

	"alphapi/block"
	"alphapi/filter"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/kernel/lti"
)

// A PID's Ti is at least shortestReset periods, its Td at most longestRate times Ti, and its filter at most longestFilter times Td.
const shortestReset, longestRate, longestFilter = 0.03, 4, 1

// The numbers that a loop may have: Kp, Ki too, Kd too, and its filter too.
const (
	OneTerm = 1 + iota
	TwoTerms
	ThreeTerms
	FourTerms
)

// form is a P, a PI or a PID for each output. For each in turn, x holds the logarithms of the loop's proportional, integral and
// derivative gains at its crossover, and of its filter there. The numbers of any filters after the last loop follow.
type form struct {
	*Blocks
	integral bool
	slots    []slot
	// filters are where the search of those sets out. Typed rounds them as they are printed.
	filters []filter.Filter
	typed   bool
}

// slot is one loop of a form.
type slot struct {
	// Element has its signals, and its scaled Kp for a loop gain of 1 at the angle, which is in radians per period.
	shape.Element
	angle float64
	// terms counts its numbers, and rule gives the gains that its block makes of those that are tried.
	terms int
	rule  func(block.Gains) block.Gains
}

// Crossover returns that of the last loop, in the bilinear plane.
func (f form) Crossover() float64 { return math.Tan(f.slots[len(f.slots)-1].angle / 2) }

// Wiring has the PIDs, and what else their blocks may make of them.
func (f form) Wiring(x []float64) shape.Wiring {
	loops := f.elements(x)
	return shape.Wiring{PIDs: loops, Variants: f.variants(loops)}
}

// Controller has no Riccati equation and no level.
func (f form) Controller(x []float64, _ shape.Solver) (k lti.System, gamma float64, ok bool) {
	return f.System(f.elements(x)), 0, true
}

// elements returns the loops in the rig's units.
func (f form) elements(x []float64) (loops []shape.Element) {
	for _, s := range f.slots {
		l, g := s.Element, s.gains(x[:s.terms], f.integral)
		unit := f.unit(l)
		g = block.Gains{Kp: g.Kp * unit, Ki: g.Ki * unit / f.Period, Kd: g.Kd * unit * f.Period, Filter: g.Filter * f.Period}
		g.B = f.Setups[l.Output].Weights()[0]
		l.Gains = s.rule(g)
		loops, x = append(loops, l), x[s.terms:]
	}
	last := &loops[len(loops)-1]
	last.Filters = moveFilters(f.filters, x, f.Setups[last.Output].Period, f.typed)
	return loops
}

// gains returns those before the rule, in the family's units and with times in periods.
func (s slot) gains(x []float64, integral bool) (g block.Gains) {
	if len(x) == 0 {
		return g
	}
	unit := s.Kp
	g.Kp = unit * math.Exp(x[0])
	if integral && len(x) >= TwoTerms {
		g.Ki = unit * s.angle * math.Exp(max(x[1], -12))
	}
	if len(x) >= ThreeTerms {
		g.Kd = unit * math.Exp(x[2]) / s.angle
	}
	// Beyond these bounds another term does the work of the proportional one, under a name that nobody would look for.
	g.Kp = math.Copysign(max(math.Abs(g.Kp), shortestReset*math.Abs(g.Ki), math.Sqrt(g.Ki*g.Kd/longestRate)), unit)
	if len(x) == FourTerms {
		g.Filter = min(math.Exp(min(x[3], 3))/s.angle, longestFilter*g.Kd/g.Kp)
	}
	return g
}

// newSlot returns the loop of an output and a control, with up to so many numbers. With three, the filter is as the block has it.
func (b *Blocks) newSlot(output, control, terms int) slot {
	s, own := b.Setups[output], slot{Element: shape.Element{Output: output, Control: control}, terms: b.most(output, terms)}
	switch own.rule = s.Possible; own.terms {
	case 0:
		own.rule = func(block.Gains) block.Gains { return *b.Plans[output].Present }
	case ThreeTerms:
		own.rule = func(g block.Gains) block.Gains { return s.Filtered(s.Possible(g)) }
	}
	return own
}

// point returns the form's at which each loop has a shape, and the filters are as they set out.
func (f form) point(x []float64) shape.Point {
	p := shape.Point{Form: f}
	for _, s := range f.slots {
		p.X = append(p.X, x[:s.terms]...)
	}
	p.X = append(p.X, make([]float64, filterNumbers(f.filters))...)
	return p
}

// Structure returns the one whose loops each have up to so many numbers. Any filters are where the search of those sets out.
func (b *Blocks) Structure(terms int, filters ...filter.Filter) shape.Structure {
	shapes := [][]float64{{-0.1, -1.2, -1.2, -2}, {-1.5, 0, -2.5, -1}, {-0.3, -2, -0.5, -2.5}, {-1.5, -0.5, -0.3, -2}}
	if shapes = shapes[:max(1, len(shapes)/len(b.Outputs))]; terms == TwoTerms {
		// The last is nearly all integral. On a plant with no lag, the others keep their high gain however slow they are.
		shapes = [][]float64{{-0.1, -1.2}, {-1.5, 0}, {-4.5, 0}}
	}
	return func(t *shape.Task) [][]shape.Point {
		f := form{Blocks: b, integral: t.Objective.Integral, filters: filters}
		if b.Cascade {
			return f.nested(t, terms, shapes)
		}
		return f.starts(t, terms, shapes)
	}
}

// direction returns the sign of a plant that lags by up to three eighths of a turn.
func direction(g complex128) float64 { return math.Copysign(1, real(g)-imag(g)) }

// starts returns a row for each shape, with each likely pairing and choice of signs.
func (f form) starts(t *shape.Task, terms int, shapes [][]float64) (rows [][]shape.Point) {
	low := t.Nominal[0]
	if low.Rows > low.Columns {
		return nil
	}
	for _, controls := range f.pairings(t) {
		// A growing mode reverses the sign at rest.
		for _, flip := range []float64{1, -1}[:1+min(1, t.Growing)] {
			rows = append(rows, t.Octaves(shapes, func(at int) shape.Form {
				p := f
				for i, j := range controls {
					s, sign := f.newSlot(i, j, terms), direction(low.At(i, j))
					if flip < 0 && low.Rows > 1 {
						sign = -direction(t.Nominal[at].At(i, j))
					}
					s.angle, s.Kp = t.Angles[at], flip*sign/cmplx.Abs(t.Nominal[at].At(i, j))
					p.slots = append(p.slots, s)
				}
				return p
			})...)
		}
	}
	for _, row := range rows {
		for k, p := range row {
			row[k] = p.Form.(form).point(p.X)
		}
	}
	return rows
}
