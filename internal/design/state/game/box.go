package game

import (
	"math"
	"math/rand/v2"
	"slices"

	"alphapi/internal/verdict"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// Box is a box of states.
type Box struct{ Lower, Upper []float64 }

// Cube returns the box in which each of n states is within ±radius.
func Cube(n int, radius float64) Box {
	return Box{slices.Repeat([]float64{-radius}, n), slices.Repeat([]float64{radius}, n)}
}

// Validate returns a *FieldError unless the box holds the origin.
func (r Box) Validate(states []string) error {
	if len(r.Lower) != len(states) || len(r.Upper) != len(states) {
		return verdict.Invalid("Region", "needs a range for each of the %d states", len(states))
	}
	for i, name := range states {
		lo, hi := r.Lower[i], r.Upper[i]
		if !(lo <= 0 && 0 <= hi && hi-lo >= 1e-30 && hi-lo <= 1e30) {
			return verdict.Invalid("Region", "the range of %s, %g to %g, must contain 0 and be from 1e-30 to 1e30 wide", name, lo, hi)
		}
	}
	return nil
}

// WithOrigin returns the smallest box that holds r and the origin.
func (r Box) WithOrigin() Box {
	box := Cube(len(r.Lower), 0)
	for i := range r.Lower {
		box.Lower[i], box.Upper[i] = min(r.Lower[i], 0), max(r.Upper[i], 0)
	}
	return box
}

// AroundOrigin returns r with each range that lacks a side of the origin joined
// to its mirror image, and reports whether there was one.
func (r Box) AroundOrigin() (box Box, mirrored bool) {
	box = Box{slices.Clone(r.Lower), slices.Clone(r.Upper)}
	for i, size := range r.Scale() {
		if !(r.Lower[i] < 0 && r.Upper[i] > 0) {
			box.Lower[i], box.Upper[i], mirrored = -size, size, true
		}
	}
	return box, mirrored
}

// Scaled returns the box stretched about the origin.
func (r Box) Scaled(factor float64) Box {
	box := Cube(len(r.Lower), 0)
	floats.ScaleTo(box.Lower, factor, r.Lower)
	floats.ScaleTo(box.Upper, factor, r.Upper)
	return box
}

// Scale returns the largest magnitude of each state.
func (r Box) Scale() []float64 {
	s := make([]float64, len(r.Lower))
	for i := range s {
		s[i] = max(math.Abs(r.Lower[i]), math.Abs(r.Upper[i]))
	}
	return s
}

// Points returns count states spread evenly over r by a Halton sequence.
func (r Box) Points(count int) [][]float64 {
	n := len(r.Lower)
	unit := mat.NewDense(count, n, nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(n, nil), Src: rand.NewPCG(1, 2)}.Sample(unit)
	points := make([][]float64, count)
	for k := range points {
		points[k] = unit.RawRowView(k)
		for i, v := range points[k] {
			points[k][i] = r.Lower[i] + v*(r.Upper[i]-r.Lower[i])
		}
	}
	return points
}

// Boundary returns the ends of each axis within r, and up to 1,024 corners.
func (r Box) Boundary() (points [][]float64) {
	n := len(r.Lower)
	for i := range n {
		for _, end := range []float64{r.Lower[i], r.Upper[i]} {
			x := make([]float64, n)
			x[i] = end
			points = append(points, x)
		}
	}
	for corner := range 1 << min(n, 10) {
		x := slices.Clone(r.Lower)
		for i := range x {
			if corner>>(i%10)&1 == 1 {
				x[i] = r.Upper[i]
			}
		}
		points = append(points, x)
	}
	return points
}
