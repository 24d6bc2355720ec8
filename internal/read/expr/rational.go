package expr

import (
	"errors"
	"math"
	"slices"

	"alphapi/internal/kernel/poly"
)

// maxDegree bounds the polynomials of a Rational, and so the work of finding them.
const maxDegree = 40

// Rational is Numerator/Denominator·exp(−Delay·s), with the highest powers of s first.
type Rational struct {
	Numerator, Denominator poly.Poly
	Delay                  float64
}

var errNotRational = errors.New("must be a ratio of polynomials in s, times exp(-T*s) for a dead time")

// Rational returns e in that form, as a function of its one variable.
func (e *Expr) Rational() (Rational, error) {
	switch e.op {
	case opConstant:
		return Rational{poly.Poly{e.value}, poly.Poly{1}, 0}, nil
	case opVariable:
		return Rational{poly.Poly{1, 0}, poly.Poly{1}, 0}, nil
	}
	a, err := e.a.Rational()
	if err != nil {
		return a, err
	}
	if e.op == opCall {
		if e.name != "exp" || a.Delay != 0 || len(a.Numerator) > 2 || len(a.Denominator) > 1 {
			return a, errNotRational
		}
		line := make(poly.Poly, 2).Plus(1/a.Denominator[0], a.Numerator)
		return Rational{poly.Poly{math.Exp(line[1])}, poly.Poly{1}, 0 - line[0]}, nil
	}
	b, err := e.b.Rational()
	if err != nil {
		return b, err
	}
	switch e.op {
	case '*':
		a = a.times(b)
	case '/':
		a = a.times(b.inverse())
	case '+':
		a, err = a.plus(1, b)
	case '-':
		a, err = a.plus(-1, b)
	default:
		if e.b.op != opConstant || e.b.value != math.Trunc(e.b.value) {
			return a, errNotRational
		}
		a = a.power(e.b.value)
	}
	if err == nil && max(len(a.Numerator), len(a.Denominator)) > maxDegree+1 {
		err = errors.New("its degree is too high")
	}
	return a, err
}

func (a Rational) times(b Rational) Rational {
	return Rational{a.Numerator.Times(b.Numerator).Trimmed(), a.Denominator.Times(b.Denominator).Trimmed(), a.Delay + b.Delay}
}

func (a Rational) inverse() Rational { return Rational{a.Denominator, a.Numerator, -a.Delay} }

// power gives up once the degree is too high.
func (a Rational) power(exponent float64) Rational {
	if exponent < 0 {
		a = a.inverse()
	}
	if len(a.Numerator)+len(a.Denominator) == 2 {
		return Rational{
			poly.Poly{math.Pow(a.Numerator[0]/a.Denominator[0], math.Abs(exponent))},
			poly.Poly{1},
			a.Delay * math.Abs(exponent),
		}
	}
	out := Rational{poly.Poly{1}, poly.Poly{1}, 0}
	for range int(min(math.Abs(exponent), maxDegree+1)) {
		out = out.times(a)
	}
	return out
}

func (a Rational) plus(sign float64, b Rational) (Rational, error) {
	switch {
	case a.Numerator[0] == 0:
		a.Denominator, a.Delay = b.Denominator, b.Delay
	case b.Numerator[0] == 0:
		return a, nil
	case a.Delay != b.Delay:
		return a, errors.New("the terms of a sum must have the same dead time")
	}
	if slices.Equal(a.Denominator, b.Denominator) {
		return Rational{a.Numerator.Plus(sign, b.Numerator).Trimmed(), a.Denominator, a.Delay}, nil
	}
	sum := a.Numerator.Times(b.Denominator).Plus(sign, b.Numerator.Times(a.Denominator))
	return Rational{sum.Trimmed(), a.Denominator.Times(b.Denominator), a.Delay}, nil
}
