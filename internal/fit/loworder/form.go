package loworder

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// Form is a kind of transfer function: a gain and a dead time, with some of these parts.
type Form struct {
	// Slow is one lag that may be as slow as an integrator. Lags counts the others, which are equal.
	Slow bool
	Lags int
	// Pair is two poles that may ring, and Zero a lead or an inverse response.
	Pair, Zero bool
}

// TwoLags is the form that is always plausible if a simpler one is.
var TwoLags = Form{Slow: true, Lags: 1}

// forms are those that are tried, each after the one that it extends.
var forms = []Form{
	{Slow: true},
	TwoLags,
	{Slow: true, Lags: 2},
	{Slow: true, Lags: 3},
	{Pair: true},
	{Slow: true, Pair: true},
	{
		Slow: true,
		Lags: 1,
		Zero: true,
	},
	{Slow: true, Lags: 2, Zero: true},
	{Pair: true, Zero: true},
	{Slow: true, Pair: true, Zero: true},
}

// Path is one input's effect: Gain·(Lead·s + 1)·exp(−Delay·s) over (s + Rate)·(Lag·s + 1)^Lags·(s²/Speed² + 2·Damping·s/Speed + 1),
// with the parts that its Form has. Times are in rows, of which the log has Span.
type Path struct {
	Form
	Span, Gain, Delay, Rate, Lag, Speed, Damping, Lead float64
	// side is −1 if the zero must stay an inverse response.
	side int
	// slowest is the least Rate, and lightest the least Damping.
	slowest, lightest float64
}

// number is one that a fit moves. It does so through asinh(value/unit), which is a logarithm that may pass through zero.
type number struct {
	value           *float64
	unit, low, high float64
}

func (p *Path) numbers() []number {
	all := []number{{&p.Gain, 0.02 / p.Span, -1e6, 1e6}, {&p.Delay, 2, 0, p.Span}}
	if p.Slow {
		all = append(all, number{&p.Rate, 0.5 / p.Span, p.slowest, 1 / shortestLag})
	}
	if p.Lags > 0 {
		all = append(all, number{&p.Lag, 1, shortestLag, 1 / max(p.slowest, 0.5/p.Span)})
	}
	if p.Pair {
		all = append(all, number{&p.Speed, 0.1 / p.Span, 1 / p.Span, 2.5}, number{&p.Damping, 0.05, max(0.005, p.lightest), 5})
	}
	if p.Zero {
		all = append(all, number{&p.Lead, 2, -p.Span, p.Span * float64(1+min(0, p.side))})
	}
	return all
}

// Append adds the path's numbers to those of a fit, with their bounds.
func (p Path) Append(x, lower, upper []float64) (_, _, _ []float64) {
	for _, n := range p.numbers() {
		x = append(x, math.Asinh(*n.value/n.unit))
		lower = append(lower, math.Asinh(n.low/n.unit))
		upper = append(upper, math.Asinh(n.high/n.unit))
	}
	return x, lower, upper
}

// Take returns the path with the first numbers of x, and the rest of x.
func (p Path) Take(x []float64) (Path, []float64) {
	for _, n := range p.numbers() {
		*n.value, x = n.unit*math.Sinh(x[0]), x[1:]
	}
	return p, x
}

// polynomials returns the numerator and the denominator.
func (p Path) polynomials() (numerator, denominator poly.Poly) {
	numerator, denominator = poly.Poly{p.Gain}, poly.Poly{1}
	if p.Zero {
		numerator = poly.Poly{p.Gain * p.Lead, p.Gain}
	}
	if p.Slow {
		denominator = poly.Poly{1, p.Rate}
	}
	for range p.Lags {
		denominator = denominator.Times(poly.Poly{p.Lag, 1})
	}
	if p.Pair {
		denominator = denominator.Times(poly.Poly{1 / p.Speed / p.Speed, 2 * p.Damping / p.Speed, 1})
	}
	return numerator, denominator
}

// Order counts the poles.
func (p Path) Order() int {
	_, denominator := p.polynomials()
	return len(denominator) - 1
}

// Transfer returns the path with times in seconds, for rows a step apart, and with its gain times a factor.
func (p Path) Transfer(step, factor float64) process.Transfer {
	numerator, denominator := p.polynomials()
	floats.Scale(factor, numerator)
	for _, coefficients := range []poly.Poly{numerator, denominator} {
		for k := range coefficients {
			coefficients[k] *= math.Pow(step, float64(len(coefficients)-1-k))
		}
	}
	return process.Transfer{Numerator: numerator, Denominator: denominator, Delay: p.Delay * step}
}

// Log returns the logarithm of the response at an angle, in radians per row. Its phase is not
// wrapped, and leaves out the gain's sign.
func (p Path) Log(angle float64) complex128 {
	s := complex(0, angle)
	sum := complex(math.Log(math.Abs(p.Gain)+1e-100), -angle*p.Delay) - complex(float64(p.Lags), 0)*cmplx.Log(1+s*complex(p.Lag, 0))
	if p.Slow {
		sum -= cmplx.Log(s + complex(p.Rate, 0))
	}
	if p.Pair {
		sum -= cmplx.Log(complex(1-angle*angle/p.Speed/p.Speed, 2*p.Damping*angle/p.Speed))
	}
	if p.Zero {
		sum += cmplx.Log(1 + s*complex(p.Lead, 0))
	}
	return sum
}

// At returns the response at an angle.
func (p Path) At(angle float64) complex128 {
	return cmplx.Exp(p.Log(angle)) * complex(math.Copysign(1, p.Gain), 0)
}

// Crossover returns the angle at which the path and a hold lag by three eighths of a turn. A loop's margins are set near there.
func (p Path) Crossover() float64 {
	angle := 1 / p.Span
	for angle < 1 && angle/2-imag(p.Log(angle)) < 3*math.Pi/4 {
		angle *= 1.1
	}
	return angle
}

// mostOrder is the most poles of any form.
const mostOrder = 4

// State is that of a Held path. Its first element is the output before the dead time.
type State [mostOrder]float64

// Held is a path under an input that is held over each row.
type Held struct {
	a [mostOrder][mostOrder]float64
	b [mostOrder]float64
	// The output, late by the dead time's part of a row, is c·x + d·u of the row before. It is late by whole rows more.
	c     [mostOrder]float64
	d     float64
	Whole int
}

// Hold samples the path exactly.
func (p Path) Hold() (h Held) {
	numerator, denominator := p.polynomials()
	s := poly.Realise(denominator, numerator)
	h.Whole = int(p.Delay)
	step, push := lti.Advance(s.A, s.B, 1)
	part, partPush := lti.Advance(s.A, s.B, 1-(p.Delay-float64(h.Whole)))
	for i := range len(denominator) - 1 {
		copy(h.a[i][:], step.RawRowView(i))
		h.b[i] = push.At(i, 0)
	}
	copy(h.c[:], part.RawRowView(0))
	h.d = partPush.At(0, 0)
	return h
}

// Next advances the state by a row, and returns the next row's output, before the whole rows of dead time.
func (h *Held) Next(x *State, u float64) float64 {
	a, b, c, d := x[0], x[1], x[2], x[3]
	for i := range x {
		row := &h.a[i]
		// The last term keeps a state that dies away from the numbers that are slow to work with.
		x[i] = (row[0]*a + row[1]*b) + (row[2]*c + row[3]*d) + (h.b[i]*u + 1e-150)
	}
	return h.c[0]*a + h.c[1]*b + h.c[2]*c + h.c[3]*d + h.d*u
}

// Run returns the response to an input, from rest at the value before it.
func (h Held) Run(u []float64, before float64) []float64 {
	var x State
	y := make([]float64, len(u))
	for k := h.Whole + 1; k < len(y); k++ {
		y[k] = h.Next(&x, u[k-h.Whole-1]-before)
	}
	return y
}

// starts returns what an unknown start may add to a run of so many rows. The first is the response to
// a step in the first row. If the start is free, the others span the modes.
func (h Held) starts(rows, order int, free bool) [][]float64 {
	ones := slices.Repeat([]float64{1}, rows+order+1)
	columns := [][]float64{h.Run(ones[:rows], 0)}
	if !free {
		return columns
	}
	h.Whole = 0
	mode := h.Run(ones, 0)[1:]
	for range order {
		mode = floats.SubTo(make([]float64, len(mode)-1), mode[1:], mode[:len(mode)-1])
		columns = append(columns, slices.Clone(mode[:rows]))
	}
	return columns
}
