package loworder

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/mishap"
	"alphapi/internal/fit/process"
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
	{Slow: true, Lags: 5},
	{Pair: true},
	{Slow: true, Pair: true},
	{Slow: true, Lags: 1, Zero: true},
	{Slow: true, Lags: 2, Zero: true},
	{Pair: true, Zero: true},
	{Slow: true, Pair: true, Zero: true},
}

// Path is one input's effect: Gain·(Lead·s + 1)·exp(−Delay·s) over (s + Rate)·(Lag·s + 1)^Lags·(s²/Speed² + 2·Damping·s/Speed + 1),
// with the parts that its Form has. Times are in rows, of which the log has Span.
type Path struct {
	Form
	Span, Gain, Delay, Rate, Lag, Speed, Damping, Lead float64
	// Integrates keeps the Rate at zero.
	Integrates bool
	// side is −1 if the zero must stay an inverse response.
	side int
	// passing is set if the effect may die away, as a disturbance's may. Its Lead can then be far longer than the log.
	passing bool
	// slowest is the least Rate, lightest the least Damping and soonest the least Delay.
	slowest, lightest, soonest float64
}

// number is one that a fit moves. It does so through asinh(value/Unit), which is a logarithm that may pass through zero.
type number struct {
	value *float64
	mishap.Bound
}

// numbers are some that a fit moves together.
type numbers []number

// append adds their values and bounds to those of a fit.
func (all numbers) append(x, lower, upper []float64) (_, _, _ []float64) {
	for _, n := range all {
		x = append(x, math.Asinh(*n.value/n.Unit))
		lower = append(lower, math.Asinh(n.Low/n.Unit))
		upper = append(upper, math.Asinh(n.High/n.Unit))
	}
	return x, lower, upper
}

// take sets them from the first of x, and returns the rest.
func (all numbers) take(x []float64) []float64 {
	for k, n := range all {
		*n.value = n.Unit * math.Sinh(x[k])
	}
	return x[len(all):]
}

// numbers lists the path's, with the gain first.
func (p *Path) numbers() numbers {
	all := make(numbers, 0, 7)
	add := func(value *float64, unit, low, high float64) {
		all = append(all, number{value, mishap.Bound{Unit: unit, Low: low, High: high}})
	}
	add(&p.Gain, 0.02/p.Span, -1e6, 1e6)
	add(&p.Delay, 2, p.soonest, p.Span)
	if p.Slow && !p.Integrates {
		add(&p.Rate, 0.5/p.Span, p.slowest, 1/shortestLag)
	}
	if p.Lags > 0 {
		add(&p.Lag, 1, shortestLag, 1/max(p.slowest, 0.5/p.Span))
	}
	if p.Pair {
		add(&p.Speed, 0.1/p.Span, 1/p.Span, 2.5)
		add(&p.Damping, 0.05, max(0.005, p.lightest), 5)
	}
	if p.Zero {
		longest := p.Span
		if p.passing {
			longest /= leastNoise
		}
		add(&p.Lead, 2, -longest, longest*float64(1+min(0, p.side)))
	}
	return all
}

// Append adds the path's numbers to those of a fit, with their bounds.
func (p Path) Append(x, lower, upper []float64) (_, _, _ []float64) {
	return p.numbers().append(x, lower, upper)
}

// Take returns the path with the first numbers of x, and the rest of x.
func (p Path) Take(x []float64) (Path, []float64) {
	x = p.numbers().take(x)
	return p, x
}

// spare counts the form's numbers beyond those of two lags.
func (f Form) spare() (count int) {
	for _, has := range []bool{f.Slow, f.Lags > 0, f.Pair, f.Pair, f.Zero} {
		if has {
			count++
		}
	}
	return count - 2
}

// ringing returns the penalty for a pair of poles: none for two lags, and all of ringPenalty once they clearly overshoot.
func (p Path) ringing() float64 {
	if !p.Pair {
		return 0
	}
	return ringPenalty * max(0, min(2-4*p.Damping, 1))
}

// plain reports whether the form has only real lags.
func (f Form) plain() bool { return !f.Pair && !f.Zero }

// quickened returns the path with so many rows less in its dead time and its quick lags.
func (p Path) quickened(rows float64) Path {
	if rows > 0 {
		share := max(0.05, 1-rows/(p.Delay+float64(p.Lags)*p.Lag))
		p.Delay, p.Lag = share*p.Delay, max(shortestLag, share*p.Lag)
	}
	return p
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
