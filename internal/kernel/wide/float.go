// Package wide does matrix arithmetic in about 32 digits, on unevaluated sums
// of two float64 values. It is some thirty times faster than math/big, which
// makes it affordable for every step of an iteration.
package wide

import "math"

// number is hi + lo, where lo is below the last digit of hi.
type number struct{ hi, lo float64 }

// exactSum returns a + b with its rounding error.
func exactSum(a, b float64) number {
	s := a + b
	v := s - a
	return number{s, (a - (s - v)) + (b - v)}
}

func (a number) add(b number) number {
	s := exactSum(a.hi, b.hi)
	return exactSum(s.hi, s.lo+(a.lo+b.lo))
}

// mul's result has a lo that may reach the last digit of hi.
func (a number) mul(b number) number {
	p := float64(a.hi * b.hi) // the conversion forbids fusing
	return number{p, math.FMA(a.hi, b.hi, -p) + (a.hi*b.lo + a.lo*b.hi)}
}

func (a number) neg() number { return number{-a.hi, -a.lo} }

func (a number) inverse() number {
	q := number{hi: 1 / a.hi}
	return q.add(q.mul(number{hi: 1}.add(a.mul(q).neg())))
}

// addScaled adds factor·src to dst.
func addScaled(dst []number, factor number, src []number) {
	if factor.hi == 0 {
		return
	}
	for j, v := range src[:len(dst)] {
		p, d := factor.mul(v), dst[j]
		s := exactSum(d.hi, p.hi)
		dst[j] = exactSum(s.hi, s.lo+(d.lo+p.lo))
	}
}
