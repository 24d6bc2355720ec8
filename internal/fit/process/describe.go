package process

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// Describe returns the path from each input of a sampled plant to each output, row by row. The log behind it lasted for a duration.
func Describe(p lti.Ported, step, duration float64) (paths []Path) {
	_, _, outputs := p.Core.Dims()
	for k := range outputs * p.Inputs {
		own := p.Only([]int{k % p.Inputs}).Whole()
		own.Core = own.Core.Between(nil, lti.Selection([]int{k / p.Inputs}, outputs)).Driven().Observed()
		delay := math.Inf(1)
		for j, port := range own.Ports {
			if mat.Norm(own.Core.B.ColView(j), 1) > 0 {
				delay = min(delay, port.Delay)
			}
		}
		if math.IsInf(delay, 1) {
			paths = append(paths, Path{})
			continue
		}
		a, b := polynomials(own.Later(-delay).Exact().Driven().Observed())
		paths = append(paths, SampledPath(a, b, int(delay), step, duration))
	}
	return paths
}

// polynomials returns those of a system with one input, one output and no direct term, as SampledPath takes them. The numerator
// is the denominator times the impulse response.
func polynomials(s lti.System) (a, b poly.Poly) {
	a = poly.FromRoots(s.Poles())
	impulse, x := make(poly.Poly, len(a)-1), s.B
	for k := range impulse {
		impulse[k], x = lti.Product(s.C, x).At(0, 0), lti.Product(s.A, x)
	}
	return a, a.Times(impulse)[:len(impulse)]
}

// Transfer returns the function that the path describes.
func (p Path) Transfer() Transfer {
	integrators := append(poly.Poly{1}, make([]float64, max(0, min(p.Integrators, MaxStates)))...)
	return Transfer{
		factors(poly.Poly{p.Gain}, p.Leads, p.Antiresonances),
		factors(integrators, p.TimeConstants, p.Resonances),
		p.DeadTime,
	}
}

// factors returns a polynomial times a factor for each time and each pair, all of which are 1 at s = 0.
func factors(p poly.Poly, times []float64, pairs []Resonance) poly.Poly {
	for _, time := range times {
		p = p.Times(poly.Poly{time, 1})
	}
	for _, pair := range pairs {
		p = p.Times(poly.Poly{1 / pair.Frequency / pair.Frequency, 2 * pair.Damping / pair.Frequency, 1})
	}
	return p
}
