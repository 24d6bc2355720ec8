package solver

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// Region is a box of states.
type Region struct {
	Lower []float64 `json:"lower"`
	Upper []float64 `json:"upper"`
}

// Cube returns the region in which each of n states is within ±radius.
func Cube(n int, radius float64) Region {
	return Region{slices.Repeat([]float64{-radius}, n), slices.Repeat([]float64{radius}, n)}
}

func (r Region) validate(states []string) error {
	if len(r.Lower) != len(states) || len(r.Upper) != len(states) {
		return &FieldError{"Region", fmt.Sprintf("needs a range for each of the %d states", len(states))}
	}
	for i, name := range states {
		lo, hi := r.Lower[i], r.Upper[i]
		if !(lo <= 0 && 0 <= hi && hi-lo >= 1e-30 && hi-lo <= 1e30) {
			return &FieldError{"Region", fmt.Sprintf("the range of %s, %g to %g, must contain 0 and be from 1e-30 to 1e30 wide", name, lo, hi)}
		}
	}
	return nil
}

// withOrigin returns the smallest box that holds r and the origin.
func (r Region) withOrigin() Region {
	box := Cube(len(r.Lower), 0)
	for i := range r.Lower {
		box.Lower[i], box.Upper[i] = min(r.Lower[i], 0), max(r.Upper[i], 0)
	}
	return box
}

// aroundOrigin returns r with each range that lacks a side of the origin joined
// to its mirror image, and reports whether there was one.
func (r Region) aroundOrigin() (box Region, mirrored bool) {
	box = Region{slices.Clone(r.Lower), slices.Clone(r.Upper)}
	for i, size := range r.scale() {
		if !(r.Lower[i] < 0 && r.Upper[i] > 0) {
			box.Lower[i], box.Upper[i], mirrored = -size, size, true
		}
	}
	return box, mirrored
}

func (r Region) scaled(factor float64) Region {
	box := Cube(len(r.Lower), 0)
	floats.ScaleTo(box.Lower, factor, r.Lower)
	floats.ScaleTo(box.Upper, factor, r.Upper)
	return box
}

// scale returns the largest magnitude of each state.
func (r Region) scale() []float64 {
	s := make([]float64, len(r.Lower))
	for i := range s {
		s[i] = max(math.Abs(r.Lower[i]), math.Abs(r.Upper[i]))
	}
	return s
}

// points returns count states spread evenly over r by a Halton sequence.
func (r Region) points(count int) [][]float64 {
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

// boundary returns the ends of each axis within r, and up to 1,024 corners.
func (r Region) boundary() (points [][]float64) {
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
