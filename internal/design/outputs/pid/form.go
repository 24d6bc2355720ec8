package pid

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/block"
	"alphapi/internal/design/outputs/shape"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/lti"
)

// A PID's Ti is at least shortestReset periods, its Td at most longestRate times Ti, and its filter at most longestFilter times Td.
const shortestReset, longestRate, longestFilter = 0.03, 4, 1

// The numbers that a loop may have: Kp and Ki, Kd too, and its filter too.
const (
	TwoTerms = 2 + iota
	ThreeTerms
	FourTerms
)

// form is a PI or a PID for each output. For each in turn, x holds the logarithms of the loop's
// proportional, integral and derivative gains at the crossover, and of its filter there.
type form struct {
	*Blocks
	integral bool
	// angle is the crossover in radians per period. Units has each loop's signals, and its scaled Kp for a loop gain of 1.
	angle float64
	units []shape.Element
	// rule gives the gains that a block makes of those that are tried.
	rule func(*block.Setup, block.Gains) block.Gains
}

// Crossover returns that frequency in the bilinear plane.
func (f form) Crossover() float64 { return math.Tan(f.angle / 2) }

// Wiring has the PIDs, and what else their block may make of them.
func (f form) Wiring(x []float64) shape.Wiring {
	w := shape.Wiring{PIDs: f.elements(x)}
	for _, m := range f.Variants(w.PIDs) {
		w.Variants = append(w.Variants, closedloop.Import(m).InUnits(f.Outputs, f.Inputs))
	}
	return w
}

func (f form) elements(x []float64) []shape.Element {
	loops := f.scaled(x)
	for k, l := range loops {
		g, unit := l.Gains, f.Inputs[l.Control]/f.Outputs[l.Output]
		g = block.Gains{Kp: g.Kp * unit, Ki: g.Ki * unit / f.Period, Kd: g.Kd * unit * f.Period, Filter: g.Filter * f.Period, B: 1}
		loops[k].Gains = f.rule(f.Setups[l.Control], g)
	}
	return loops
}

// scaled returns the loops before the rule, in the family's units and with times in periods.
func (f form) scaled(x []float64) []shape.Element {
	loops, each := slices.Clone(f.units), len(x)/len(f.units)
	for k := range loops {
		g, own := &loops[k], x[k*each:]
		unit := g.Kp
		g.Kp = unit * math.Exp(own[0])
		if f.integral {
			g.Ki = unit * f.angle * math.Exp(max(own[1], -12))
		}
		if each >= ThreeTerms {
			g.Kd = unit * math.Exp(own[2]) / f.angle
		}
		// Beyond these bounds another term does the work of the proportional one, under a name that nobody would look for.
		g.Kp = math.Copysign(max(math.Abs(g.Kp), shortestReset*math.Abs(g.Ki), math.Sqrt(g.Ki*g.Kd/longestRate)), unit)
		if each == FourTerms {
			g.Filter = min(math.Exp(min(own[3], 3))/f.angle, longestFilter*g.Kd/g.Kp)
		}
	}
	return loops
}

// Controller has no Riccati equation and no level.
func (f form) Controller(x []float64, _ shape.Solver) (k lti.System, gamma float64, ok bool) {
	if !f.Setups[0].Named() {
		return f.system(f.scaled(x)), 0, true
	}
	return f.System(f.elements(x)), 0, true
}

// Structure returns the one whose loops each have so many numbers. With three, the filter is as the block has it.
func (b *Blocks) Structure(terms int) shape.Structure {
	f := form{Blocks: b, rule: (*block.Setup).Possible}
	if terms == ThreeTerms {
		f.rule = func(s *block.Setup, g block.Gains) block.Gains { return s.Filtered(s.Possible(g)) }
	}
	return func(t *shape.Task) [][]shape.Point {
		if terms == TwoTerms {
			// The last is nearly all integral. On a plant with no lag, the others keep their high gain however slow they are.
			return f.starts(t, [][]float64{{-0.1, -1.2}, {-1.5, 0}, {-4.5, 0}})
		}
		shapes := [][]float64{{-0.1, -1.2, -1.2, -2}, {-1.5, 0, -2.5, -1}, {-0.3, -2, -0.5, -2.5}, {-1.5, -0.5, -0.3, -2}}
		for k := range shapes {
			shapes[k] = shapes[k][:terms]
		}
		return f.starts(t, shapes[:max(1, len(shapes)/len(b.Outputs))])
	}
}

// starts returns a row for each shape, with each likely pairing and choice of signs.
func (f form) starts(t *shape.Task, shapes [][]float64) (rows [][]shape.Point) {
	low := t.Nominal[0]
	if low.Rows > low.Columns {
		return nil
	}
	// A plant that lags by up to three eighths of a turn has this sign.
	sign := func(g complex128) float64 { return math.Copysign(1, real(g)-imag(g)) }
	for _, controls := range pairings(t) {
		// A growing mode reverses the sign at rest.
		for _, flip := range []float64{1, -1}[:1+min(1, t.Growing)] {
			var starts [][]float64
			for _, x := range shapes {
				starts = append(starts, slices.Repeat(x, low.Rows))
			}
			rows = append(rows, t.Octaves(starts, func(at int) shape.Form {
				p := f
				p.angle, p.integral = t.Angles[at], t.Objective.Integral()
				for i, j := range controls {
					direction := sign(low.At(i, j))
					if flip < 0 && low.Rows > 1 {
						direction = -sign(t.Nominal[at].At(i, j))
					}
					p.units = append(p.units, shape.Element{Output: i, Control: j})
					p.units[i].Kp = flip * direction / cmplx.Abs(t.Nominal[at].At(i, j))
				}
				return p
			})...)
		}
	}
	return rows
}

// pairings lists the ways to give each output a control whose relative gains are nearest to 1:
// at rest, and a third and two thirds of the way up the grid. The last is the nearest at rest that slow loops can hold.
func pairings(t *shape.Task) (all [][]int) {
	for third := range 4 {
		g := t.Nominal[third%3*len(t.Angles)/3]
		adjoint := lti.NewMatrix(g.Columns, g.Rows)
		for k, v := range g.Data {
			adjoint.Row(k % g.Columns)[k/g.Columns] = cmplx.Conj(v)
		}
		inverse := adjoint.Mul(g.Mul(adjoint).Inverse())
		var best []int
		least := math.Inf(1)
		var extend func(chosen []int, cost float64)
		extend = func(chosen []int, cost float64) {
			i := len(chosen)
			if i == g.Rows && (third < 3 || holdsSlowly(g, chosen)) {
				best, least = slices.Clone(chosen), cost
			}
			for j := 0; i < g.Rows && j < g.Columns; j++ {
				// The logarithm counts a relative gain of the wrong sign heavily.
				if more := cost + cmplx.Abs(cmplx.Log(g.At(i, j)*inverse.At(j, i))); more < least && !slices.Contains(chosen, j) {
					extend(append(chosen, j), more)
				}
			}
		}
		extend(nil, 0)
		if best != nil && !slices.ContainsFunc(all, func(known []int) bool { return slices.Equal(known, best) }) {
			all = append(all, best)
		}
	}
	return all
}

// holdsSlowly reports whether equally slow integral loops on a pairing are safe: Morari's integral controllability, with a
// margin. Their S peaks at 1/cos φ or more, where φ is the phase of an eigenvalue of the gain at rest over its paired elements.
func holdsSlowly(g lti.Matrix, controls []int) bool {
	loop := mat.NewDense(g.Rows, g.Rows, nil)
	loop.Apply(func(i, k int, _ float64) float64 { return real(g.At(i, controls[k]) / g.At(k, controls[k])) }, loop)
	return !slices.ContainsFunc(lti.System{A: loop}.Poles(), func(v complex128) bool { return !(2*real(v) > cmplx.Abs(v)) })
}
