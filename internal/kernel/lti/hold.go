package lti

import (
	"math"
	"slices"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MaxDelayStates bounds the states that stand for one signal's delay.
const MaxDelayStates = 64

// Advance returns the matrices that carry ẋ = ax + bu over so many seconds, with
// u held. They are NaN if the numbers are out of range.
func Advance(a, b mat.Matrix, seconds float64) (step, push *mat.Dense) {
	n, m := b.Dims()
	// With unit columns, the inputs' units cannot spoil the exponential.
	sizes := make([]float64, m)
	for j := range sizes {
		sizes[j] = max(floats.Norm(mat.Col(nil, j, b), 2), 1e-150)
	}
	joined := mat.NewDense(n+m, n+m, nil)
	Block(joined, 0, 0, n, n).Scale(seconds, a)
	Block(joined, 0, n, n, m).Apply(func(_, j int, v float64) float64 { return v / sizes[j] }, b)
	var exp mat.Dense
	if mat.Norm(joined, 1) < 1e15 {
		exp.Exp(joined)
	} else {
		exp.Scale(math.NaN(), joined)
	}
	floats.Scale(seconds, sizes)
	return mat.DenseCopyOf(Block(&exp, 0, 0, n, n)), Rescaled(Block(&exp, 0, n, n, m), nil, sizes)
}

// SplitDelay returns the whole periods in a delay, and the seconds that remain.
func SplitDelay(delay, period float64) (whole int, rest float64) {
	count := math.Floor(min(delay/period, 1e15) + 1e-9)
	rest = min(delay-count*period, period)
	if rest < 1e-9*period {
		rest = 0
	}
	return int(count), rest
}

// Hold samples ẋ = ax + bu, y = cx, where u is held over each period and acts so
// many seconds late.
func Hold(a, b, c mat.Matrix, period, delay float64) System {
	n, m := b.Dims()
	p, _ := c.Dims()
	whole, rest := SplitDelay(delay, period)
	step, push := Advance(a, b, period)
	s := System{step, push, mat.DenseCopyOf(c), mat.NewDense(p, m, nil)}
	if rest > 0 {
		// The last input still acts for the first part of the period.
		_, newer := Advance(a, b, period-rest)
		s = Zero(n+m, m, p)
		Place(s.A, 0, 0, step)
		Place(s.A, 0, n, Sum(push, -1, newer))
		Place(s.B, 0, 0, newer)
		Place(s.B, n, 0, Identity(m))
		Place(s.C, 0, 0, c)
	}
	return s.Delayed(whole)
}

// Delayed returns the system with all its inputs so many periods late.
func (s System) Delayed(periods int) System {
	if periods == 0 {
		return s
	}
	_, m, _ := s.Dims()
	line := Delay(float64(periods), min(periods, MaxDelayStates, max(8, 2*MaxDelayStates/m)))
	return Series(Diagonal(slices.Repeat([]System{line}, m)...), s)
}

// Delay returns one signal's delay of so many periods, as a chain of all-pass
// sections. It is exact if there is a section for each period. Otherwise a phase
// lag φ is off by about φ³/(12·sections²).
func Delay(periods float64, sections int) System {
	each := periods / float64(sections)
	pole := (each - 1) / (each + 1)
	gain := math.Sqrt(1 - pole*pole)
	s := Zero(sections, 1, 1)
	through, row := 1.0, s.C.RawRowView(0)
	for k := range sections {
		floats.ScaleTo(s.A.RawRowView(k), gain, row)
		s.A.Set(k, k, pole)
		s.B.Set(k, 0, gain*through)
		floats.Scale(-pole, row)
		row[k] = gain
		through *= -pole
	}
	s.D.Set(0, 0, through)
	return s
}

// Resampled returns a held plant at ratio times its period. It is exact for a
// whole ratio. The rest is a bilinear approximation, which keeps damping and
// stability. D must be zero.
func (s System) Resampled(ratio float64) System {
	whole, rest := SplitDelay(ratio, 1)
	if whole == 1 && rest == 0 {
		return s
	}
	n, m, _ := s.Dims()
	one := Identity(n + m)
	joined := mat.DenseCopyOf(one)
	Place(joined, 0, 0, s.A)
	Place(joined, 0, n, s.B)
	var power, part mat.Dense
	power.Pow(joined, whole)
	change := Sum(joined, -1, one)
	if rest > 0 && linalg.Usable(part.Solve(Sum(one, (1-rest)/2, change), Sum(one, (1+rest)/2, change))) {
		power.CloneFrom(Product(&power, &part))
	}
	return System{mat.DenseCopyOf(Block(&power, 0, 0, n, n)), mat.DenseCopyOf(Block(&power, 0, n, n, m)), s.C, s.D}
}
