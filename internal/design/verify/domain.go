package verify

import (
	"math"
	"math/rand/v2"
	"slices"

	"alphapi/internal/kernel/linalg"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Domain is a convex set of states with the origin inside it.
type Domain struct {
	// faces bound it: face·x ≤ 1 for each.
	faces [][]float64
	// scale is about the largest magnitude of each state.
	scale []float64
}

// Box returns a box, which must have the origin strictly inside it.
func Box(lower, upper []float64) Domain {
	d := Domain{scale: make([]float64, len(lower))}
	for i := range lower {
		d.scale[i] = max(-lower[i], upper[i])
		for _, end := range []float64{lower[i], upper[i]} {
			face := make([]float64, len(lower))
			face[i] = 1 / end
			d.faces = append(d.faces, face)
		}
	}
	return d
}

// Hull returns a close outer bound of the points' convex hull, by its extent
// along the axes and a few hundred other directions. If that does not surround
// the origin with some room, it returns the hull of the points and their mirror
// images, and reports false.
func Hull(points [][]float64) (d Domain, surrounds bool) {
	n := len(points[0])
	d.scale = make([]float64, n)
	cloud := mat.NewDense(len(points), n, slices.Concat(points...))
	for i := range n {
		d.scale[i] = max(floats.Norm(mat.Col(nil, i, cloud), math.Inf(1)), 1e-150)
	}
	cloud.Apply(func(_, j int, v float64) float64 { return v / d.scale[j] }, cloud)
	// The directions are spread evenly once the cloud is made round.
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, cloud, nil)
	normals := slices.Concat(axes(n), newFrame(&covariance, slices.Repeat([]float64{1}, n)).directions(min(100*n, 400), 1))
	lows := make([]float64, len(normals))
	highs := make([]float64, len(normals))
	columns := mat.DenseCopyOf(cloud.T())
	reach := make([]float64, len(points))
	surrounds = true
	for k, normal := range normals {
		clear(reach)
		for i, v := range normal {
			floats.AddScaled(reach, v, columns.RawRowView(i))
		}
		lows[k], highs[k] = floats.Min(reach), floats.Max(reach)
		surrounds = surrounds && min(highs[k], -lows[k]) > 0.02*max(highs[k], -lows[k])
	}
	for k, normal := range normals {
		ends := []float64{highs[k], lows[k]}
		if far := max(highs[k], -lows[k], 1e-150); !surrounds {
			ends = []float64{far, -far}
		}
		for _, end := range ends {
			face := floats.DivTo(make([]float64, n), normal, d.scale)
			floats.Scale(1/end, face)
			d.faces = append(d.faces, face)
		}
	}
	return d, surrounds
}

func axes(n int) [][]float64 {
	list := make([][]float64, n)
	for i := range list {
		list[i] = make([]float64, n)
		list[i][i] = 1
	}
	return list
}

// Reach returns the largest t for which t·x is in the domain.
func (d Domain) Reach(x []float64) float64 {
	var nearest float64
	for _, face := range d.faces {
		nearest = max(nearest, floats.Dot(face, x))
	}
	return 1 / nearest
}

// Ellipsoid returns the largest set xᵀpx ≤ c in the domain. Its Level is zero
// if p is singular, so that no such set is bounded.
func (d Domain) Ellipsoid(p mat.Matrix) Set {
	n := len(d.scale)
	unit := make([]float64, n)
	for i := range unit {
		unit[i] = 1 / math.Sqrt(p.At(i, i))
	}
	var chol mat.Cholesky
	var inverse mat.SymDense
	if unitary := congruent(
		p,
		unit,
	); !linalg.InRange(unitary) || !chol.Factorize(unitary) || chol.Cond() > 1e12 ||
		chol.InverseTo(&inverse) != nil {
		return Set{}
	}
	shape := congruent(&inverse, unit)
	s := Set{Level: math.Inf(1), Filled: true}
	for _, face := range d.faces {
		v := mat.NewVecDense(n, face)
		s.Level = min(s.Level, 1/mat.Inner(v, shape, v))
	}
	for i := range n {
		extent := math.Sqrt(s.Level) * math.Sqrt(shape.At(i, i))
		s.Lower, s.Upper = append(s.Lower, -extent), append(s.Upper, extent)
	}
	return s
}

// frame maps the unit sphere onto a level set of a quadratic form.
type frame struct{ *mat.Dense }

// newFrame rounds off a form that is singular, or is zero, in states of the
// given scale.
func newFrame(form mat.Matrix, scale []float64) frame {
	n, scaled := len(scale), congruent(form, scale)
	f := frame{mat.NewDense(n, n, slices.Concat(axes(n)...))}
	var eigen mat.EigenSym
	if size := mat.Norm(scaled, 1); size > 1e-290 && linalg.InRange(scaled) {
		scaled.ScaleSym(1/size, scaled)
		if eigen.Factorize(scaled, true) {
			eigen.VectorsTo(f.Dense)
			values := eigen.Values(nil)
			f.Apply(func(_, j int, v float64) float64 { return v / math.Sqrt(max(values[j], 1e-8)) }, f.Dense)
		}
	}
	f.Apply(func(i, _ int, v float64) float64 { return v * scale[i] }, f.Dense)
	return f
}

// point returns the image of y's direction.
func (f frame) point(y []float64) []float64 {
	x, size := make([]float64, len(y)), floats.Norm(y, 2)
	for i := range x {
		x[i] = floats.Dot(f.RawRowView(i), y) / size
	}
	return x
}

// directions returns the images of sphere's points.
func (f frame) directions(count int, seed uint64) [][]float64 {
	list := sphere(f.RawMatrix().Rows, count, seed)
	for k, y := range list {
		list[k] = f.point(y)
	}
	return list
}

// sphere returns up to count unit vectors: all there are for one state, even
// steps round the circle for two, and otherwise random ones in opposite pairs.
func sphere(n, count int, seed uint64) (list [][]float64) {
	rng := rand.New(rand.NewPCG(seed, 7))
	phase := rng.Float64()
	for k := 0; k < count/2 && (n > 1 || k == 0); k++ {
		y := make([]float64, n)
		for i := range y {
			y[i] = rng.NormFloat64()
		}
		if n == 2 {
			y[0], y[1] = math.Sincos(math.Pi * (float64(k) + phase) / float64(count/2))
		}
		floats.Scale(1/floats.Norm(y, 2), y)
		list = append(list, y, floats.ScaleTo(make([]float64, n), -1, y))
	}
	return list
}
