package shape

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/lti"
)

// Gains is one loop of a PID controller, in the family's units and with times in periods.
// With e the setpoint less the output, I grows by Ki·e in each period,
// D becomes (Filter·D + Kd·Δe)/(Filter + 1), and the control is Kp·e + I + D.
type Gains struct {
	Output, Control    int
	Kp, Ki, Kd, Filter float64
}

// System returns a controller with so many outputs and controls, in the plane of z and in positive feedback.
func System(loops []Gains, outputs, controls int) lti.System {
	var parts []lti.System
	in, out := mat.NewDense(len(loops), outputs, nil), mat.NewDense(controls, len(loops), nil)
	for k, g := range loops {
		rate, s := g.Kd/(g.Filter+1), lti.Zero(2, 1, 1)
		if g.Ki != 0 {
			s.A.Set(0, 0, 1)
			s.B.Set(0, 0, g.Ki)
			s.C.Set(0, 0, 1)
		}
		if g.Kd != 0 {
			s.A.Set(1, 1, g.Filter/(g.Filter+1))
			s.B.Set(1, 0, rate/(g.Filter+1))
			s.C.Set(0, 1, -1)
		}
		s.D.Set(0, 0, g.Kp+g.Ki+rate)
		parts = append(parts, s)
		in.Set(k, g.Output, -1)
		out.Set(g.Control, k, 1)
	}
	return lti.Diagonal(parts...).Between(in, out).Pruned()
}

// PIDForm is a PI or a PID for each output. For each in turn, x holds the logarithms of the loop's
// proportional, integral and derivative gains at the crossover, and of its filter there.
type PIDForm struct {
	task *Task
	// angle is the crossover in radians per period. Units has each loop's signals, and its Kp for a loop gain of 1.
	angle float64
	units []Gains
	rule  *Rule
}

// Rule is what a single loop's block makes of the gains that a search tries.
type Rule struct {
	// Change returns those that it can take. Variants returns the other feedbacks that it may then have, in the plane of z.
	Change   func(Gains) Gains
	Variants func(Gains) []lti.System
}

// Under returns the form with another rule.
func (p PIDForm) Under(rule *Rule) PIDForm {
	p.rule = rule
	return p
}

// variants returns the rule's, if there is one.
func (p PIDForm) variants(x []float64) []lti.System {
	if p.rule == nil {
		return nil
	}
	return p.rule.Variants(p.Gains(x)[0])
}

// Crossover returns that frequency in the bilinear plane.
func (p PIDForm) Crossover() float64 { return math.Tan(p.angle / 2) }

// Gains returns the loops.
func (p PIDForm) Gains(x []float64) []Gains {
	loops, each := slices.Clone(p.units), len(x)/len(p.units)
	for k := range loops {
		g, own := &loops[k], x[k*each:]
		unit := g.Kp
		g.Kp = unit * math.Exp(own[0])
		if p.task.objective.Integral() {
			g.Ki = unit * p.angle * math.Exp(max(own[1], -12))
		}
		if each >= ThreeTerms {
			g.Kd = unit * math.Exp(own[2]) / p.angle
		}
		// Beyond these bounds another term does the work of the proportional one, under a name that nobody would look for.
		g.Kp = math.Copysign(max(math.Abs(g.Kp), shortestReset*math.Abs(g.Ki), math.Sqrt(g.Ki*g.Kd/longestRate)), unit)
		if each == FourTerms {
			g.Filter = min(math.Exp(min(own[3], 3))/p.angle, longestFilter*g.Kd/g.Kp)
		}
		if p.rule != nil {
			*g = p.rule.Change(*g)
		}
	}
	return loops
}

// Controller has no Riccati equation and no level.
func (p PIDForm) Controller(x []float64, _ Solver) (k lti.System, gamma float64, ok bool) {
	g := p.task.nominal[0]
	return System(p.Gains(x), g.Rows, g.Columns).ToBilinear(), 0, true
}

// The numbers that a loop may have: Kp and Ki, Kd too, and its filter too.
const (
	TwoTerms = 2 + iota
	ThreeTerms
	FourTerms
)

// PI is the Structure with a PI controller for each output.
func PI(t *Task) [][]Point { return Ruled(TwoTerms, nil)(t) }

// PID is the Structure with a PID controller for each output.
func PID(t *Task) [][]Point { return Ruled(FourTerms, nil)(t) }

// Ruled returns the Structure whose loops each have so many numbers, under a rule or nil.
func Ruled(terms int, rule *Rule) Structure {
	return func(t *Task) [][]Point {
		if terms == TwoTerms {
			// The last is nearly all integral. On a plant with no lag, the others keep their high gain however slow they are.
			return t.loops([][]float64{{-0.1, -1.2}, {-1.5, 0}, {-4.5, 0}}, rule)
		}
		shapes := [][]float64{{-0.1, -1.2, -1.2, -2}, {-1.5, 0, -2.5, -1}, {-0.3, -2, -0.5, -2.5}, {-1.5, -0.5, -0.3, -2}}
		for k := range shapes {
			shapes[k] = shapes[k][:terms]
		}
		return t.loops(shapes[:max(1, len(shapes)/t.nominal[0].Rows)], rule)
	}
}

// loops returns a row for each shape, with each likely pairing and choice of signs.
func (t *Task) loops(shapes [][]float64, rule *Rule) (rows [][]Point) {
	low := t.nominal[0]
	if low.Rows > low.Columns {
		return nil
	}
	// A plant that lags by up to three eighths of a turn has this sign.
	sign := func(g complex128) float64 { return math.Copysign(1, real(g)-imag(g)) }
	for _, controls := range t.pairings() {
		// A growing mode reverses the sign at rest.
		for _, flip := range []float64{1, -1}[:1+min(1, t.growing)] {
			var starts [][]float64
			for _, x := range shapes {
				starts = append(starts, slices.Repeat(x, low.Rows))
			}
			rows = append(rows, t.octaves(starts, func(at int) Form {
				p := PIDForm{task: t, angle: t.angles[at], rule: rule}
				for i, j := range controls {
					direction := sign(low.At(i, j))
					if flip < 0 && low.Rows > 1 {
						direction = -sign(t.nominal[at].At(i, j))
					}
					p.units = append(p.units, Gains{Output: i, Control: j, Kp: flip * direction / cmplx.Abs(t.nominal[at].At(i, j))})
				}
				return p
			})...)
		}
	}
	return rows
}

// pairings lists the ways to give each output a control whose relative gains are nearest to 1:
// at rest, and a third and two thirds of the way up the grid. The last is the nearest at rest that slow loops can hold.
func (t *Task) pairings() (all [][]int) {
	for third := range 4 {
		g := t.nominal[third%3*len(t.angles)/3]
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
