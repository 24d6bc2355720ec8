package rational

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/leastsq"
	"alphapi/internal/kernel/poly"
)

const (
	// beyond is the factor, outside the table's band, within which a root is sought.
	beyond = 100
	// leastDamping and mostDamping bound a pair of roots. Above 1 they are real.
	leastDamping, mostDamping = 1e-4, 30
)

// data is the points that are fitted, with frequencies in units of the band's middle.
type data struct {
	unit      float64
	w         []float64
	values    []complex128
	precision []float64 // the inverse of each part's standard deviation
	// unstable is set if poles may be on the right.
	unstable bool
}

func (d *data) top() float64 { return d.w[len(d.w)-1] }

// factor is (side·s + ω)/(1 + ω), or for a pair (s² + 2·side·ζωs + ω²)/(1 + ω)². Its divisor keeps it near 1 in the band.
type factor struct {
	// power is 1 for zeros and −1 for poles. Side is 1 for roots on the left, and −1 for those on the right.
	power, side float64
	// Damping is zero for a single root.
	frequency, damping float64
}

func (f factor) degree() int {
	if f.damping > 0 {
		return 2
	}
	return 1
}

func (f factor) polynomial() poly.Poly {
	w, size := f.frequency, 1+f.frequency
	if f.damping > 0 {
		return poly.Poly{1 / size / size, 2 * f.side * f.damping * w / size / size, w * w / size / size}
	}
	return poly.Poly{f.side / size, w / size}
}

// at returns the factor at s = jw, without its power.
func (f factor) at(w float64) complex128 {
	size := 1 / (1 + f.frequency)
	if f.damping > 0 {
		return complex((f.frequency*f.frequency-w*w)*size*size, 2*f.side*f.damping*f.frequency*w*size*size)
	}
	return complex(f.frequency*size, f.side*w*size)
}

// model is gain·∏factors·exp(−delay·s)/s^integrators.
type model struct {
	gain, delay float64
	integrators int
	factors     []factor
	// squares is the sum of its squared residuals.
	squares float64
}

// degrees returns those of the numerator and the denominator.
func (m model) degrees() (zeros, poles int) {
	zeros, poles = max(0, -m.integrators), max(0, m.integrators)
	for _, f := range m.factors {
		if f.power > 0 {
			zeros += f.degree()
		} else {
			poles += f.degree()
		}
	}
	return zeros, poles
}

func (m model) at(w float64) complex128 {
	above, below := cmplx.Rect(m.gain, -m.delay*w), complex(1, 0)
	for range m.integrators {
		below *= complex(0, w)
	}
	for range -m.integrators {
		above *= complex(0, w)
	}
	for _, f := range m.factors {
		if f.power > 0 {
			above *= f.at(w)
		} else {
			below *= f.at(w)
		}
	}
	return above / below
}

// transfer returns the model in seconds, for frequencies in a unit.
func (m model) transfer(unit float64) process.Transfer {
	above, below := poly.Poly{m.gain}, poly.Poly{1}
	for _, f := range m.factors {
		if f.power > 0 {
			above = above.Times(f.polynomial())
		} else {
			below = below.Times(f.polynomial())
		}
	}
	above = append(above, make([]float64, max(0, -m.integrators))...)
	below = append(below, make([]float64, max(0, m.integrators))...)
	for _, p := range []poly.Poly{above, below} {
		for k := range p {
			p[k] /= math.Pow(unit, float64(len(p)-1-k))
		}
	}
	return process.Transfer{Numerator: above, Denominator: below, Delay: m.delay / unit}
}

// variables returns the logarithm of the gain, the delay's lag at the top of the band, and the logarithms of the factors'
// numbers, each with its bounds.
func (d *data) variables(m model) (x, lower, upper []float64) {
	x, lower, upper = []float64{math.Log(math.Abs(m.gain)), m.delay * d.top()}, []float64{-500, 0}, []float64{500, math.Inf(1)}
	for _, f := range m.factors {
		x = append(x, math.Log(f.frequency))
		lower, upper = append(lower, math.Log(d.w[0]/beyond)), append(upper, math.Log(d.top()*beyond))
		if f.damping > 0 {
			x, lower, upper = append(x, math.Log(f.damping)), append(lower, math.Log(leastDamping)), append(upper, math.Log(mostDamping))
		}
	}
	return x, lower, upper
}

// moved returns a model with other variables.
func (d *data) moved(m model, x []float64) model {
	m.gain, m.delay, m.factors, x = math.Copysign(math.Exp(x[0]), m.gain), x[1]/d.top(), slices.Clone(m.factors), x[2:]
	for k, f := range m.factors {
		if m.factors[k].frequency = math.Exp(x[0]); f.damping > 0 {
			m.factors[k].damping = math.Exp(x[1])
		}
		x = x[f.degree():]
	}
	return m
}

// slopes appends those of the model's logarithm at a frequency, for each variable.
func (d *data) slopes(out []complex128, m model, w float64) []complex128 {
	out = append(out, 1, complex(0, -w/d.top()))
	for _, f := range m.factors {
		v, size := f.at(w), 1/(1+f.frequency)
		scale, share := f.power/squared(v), f.frequency*size
		inverse := complex(real(v)*scale, -imag(v)*scale)
		if f.damping > 0 {
			out = append(out, complex(2*share*share, imag(v))*inverse-complex(2*f.power*share, 0), complex(0, imag(v))*inverse)
		} else {
			out = append(out, complex(share, 0)*inverse-complex(f.power*share, 0))
		}
	}
	return out
}

// residuals returns the errors in the logarithm of each gain and in each phase, in standard deviations.
func (d *data) residuals(m model) []float64 {
	r := make([]float64, 2*len(d.w))
	for k, w := range d.w {
		ratio := m.at(w) / d.values[k]
		r[2*k], r[2*k+1] = d.precision[k]*math.Log(squared(ratio))/2, d.precision[k]*cmplx.Phase(ratio)
	}
	return r
}

// jacobian returns the residuals' slopes, a column for each variable.
func (d *data) jacobian(m model) (columns [][]float64) {
	row := d.slopes(nil, m, 1)
	for range row {
		columns = append(columns, make([]float64, 2*len(d.w)))
	}
	for k, w := range d.w {
		for j, v := range d.slopes(row[:0], m, w) {
			columns[j][2*k], columns[j][2*k+1] = d.precision[k]*real(v), d.precision[k]*imag(v)
		}
	}
	return columns
}

// scored returns the model with its squares, which are infinite if it is out of range.
func (d *data) scored(m model) model {
	r := d.residuals(m)
	if m.squares = floats.Dot(r, r); math.IsNaN(m.squares) {
		m.squares = math.Inf(1)
	}
	return m
}

// polish lowers the squares by Levenberg and Marquardt's method.
func (d *data) polish(ctx context.Context, m model, iterations int) model {
	start, lower, upper := d.variables(m)
	var at, r []float64
	var columns [][]float64
	x := leastsq.Minimize(ctx, leastsq.Problem{
		Lower: lower, Upper: upper,
		Residuals: func(x []float64) []float64 {
			at, r, columns = slices.Clone(x), d.residuals(d.moved(m, x)), nil
			return r
		},
		Nudged: func(x []float64) []float64 {
			if columns == nil {
				columns = d.jacobian(d.moved(m, at))
			}
			out := slices.Clone(r)
			for j := range x {
				if x[j] != at[j] {
					floats.AddScaled(out, x[j]-at[j], columns[j])
				}
			}
			return out
		},
	}, start, leastsq.Settings{MaxIterations: iterations, Tolerance: 0.1 / float64(len(d.w))})
	return d.scored(d.moved(m, x))
}
