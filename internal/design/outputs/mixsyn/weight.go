package mixsyn

import (
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
	"alphapi/internal/verdict"
)

// leastDamping is the damping below which a weight's pole is on the imaginary axis, to the accuracy of a double root.
const leastDamping = 1e-7

// weight is gain·∏(s − zeros)/∏(s − poles). A gain of zero is no weight.
type weight struct {
	gain         float64
	zeros, poles []complex128
}

// diagonal has a weight for each signal.
type diagonal []weight

// newDiagonal returns the weights of so many signals, or a *verdict.FieldError.
func newDiagonal(field string, stated []process.Transfer, signals int) (diagonal, error) {
	if len(stated) > 1 && len(stated) != signals {
		return nil, verdict.Invalid(field, "give one weight, or a list of %d: it has %d", signals, len(stated))
	}
	d := make(diagonal, signals)
	for i := 0; i < signals && len(stated) > 0; i++ {
		t := stated[i%len(stated)]
		if !slices.ContainsFunc(t.Numerator, func(v float64) bool { return v != 0 }) {
			continue
		}
		above, below := poly.Poly(t.Numerator).Trimmed(), poly.Poly(t.Denominator).Trimmed()
		if len(below) > 0 && below[0] != 0 && len(above) > len(below) {
			return nil, verdict.Invalid(field, "divide it by a fast lag, such as (s/1000 + 1), for each power of s too many: "+
				"it is improper, so it grows without end at high frequencies")
		}
		if t.Delay != 0 {
			return nil, verdict.Invalid(field, "leave out its dead time: only a weight's size counts")
		}
		if err := t.Validate(); err != nil {
			return nil, verdict.Invalid(field, "%v", err)
		}
		d[i] = weight{above[0] / below[0], roots(above), roots(below)}
		for _, pole := range d[i].poles {
			switch {
			case cmplx.IsInf(pole) || !linalg.Finite([]float64{d[i].gain}):
				return nil, verdict.Invalid(field, "its numbers are out of range")
			case real(pole) > leastDamping*cmplx.Abs(pole):
				return nil, verdict.Invalid(field, "check the signs in its denominator: it is unstable, with a pole whose real part "+
					"is %.3g. The mirror image of that pole gives the same size", real(pole))
			case pole != 0 && real(pole) > -leastDamping*cmplx.Abs(pole):
				return nil, verdict.Invalid(field, "give it some damping: it is infinite at %.3g rad/s", cmplx.Abs(pole))
			}
		}
	}
	return d, nil
}

// roots returns a polynomial's roots, with those at zero exact.
func roots(p poly.Poly) (all []complex128) {
	for len(p) > 1 && p[len(p)-1] == 0 {
		p, all = p[:len(p)-1], append(all, 0)
	}
	if len(p) > 1 {
		all = append(all, p.Roots()...)
	}
	return all
}

// size returns the weight's modulus at a frequency in rad/s.
func (w weight) size(frequency float64) float64 {
	size := math.Abs(w.gain)
	for _, zero := range w.zeros {
		size *= cmplx.Abs(complex(0, frequency) - zero)
	}
	for _, pole := range w.poles {
		size /= cmplx.Abs(complex(0, frequency) - pole)
	}
	return size
}

// bilinear returns the weight in the bilinear plane, by matching each root r to z = exp(r·period).
// That keeps the frequency of a narrow peak, which Tustin's rule would move.
func (w weight) bilinear(period float64) lti.System {
	matched := func(roots []complex128) poly.Poly {
		mapped, scale := slices.Repeat([]complex128{-1}, len(w.poles)), 1.0
		for k, root := range roots {
			if math.Abs(imag(root))*period >= math.Pi {
				// It would alias.
				root = complex(-cmplx.Abs(root), 0)
			}
			half := root * complex(period/2, 0)
			mapped[k] = cmplx.Tanh(complex(max(-20, min(real(half), 20)), imag(half)))
			if root == 0 {
				scale *= 2 / period
			} else {
				scale *= cmplx.Abs(root / mapped[k])
			}
		}
		return poly.FromRoots(mapped).Times(poly.Poly{scale})
	}
	if len(w.poles) == 0 {
		s := lti.Zero(1, 1, 1)
		s.A.Set(0, 0, -1)
		s.D.Set(0, 0, w.gain)
		return s
	}
	return poly.Realise(matched(w.poles), matched(w.zeros)).Times(w.gain)
}

func (d diagonal) bilinear(period float64) lti.System {
	var parts []lti.System
	for _, w := range d {
		parts = append(parts, w.bilinear(period))
	}
	return lti.Diagonal(parts...)
}

// largest returns the greatest of the sizes at a frequency.
func (d diagonal) largest(frequency float64) (size float64) {
	for _, w := range d {
		size = max(size, w.size(frequency))
	}
	return size
}

// full reports whether every signal has a weight.
func (d diagonal) full() bool {
	return !slices.ContainsFunc(d, func(w weight) bool { return w.gain == 0 })
}
