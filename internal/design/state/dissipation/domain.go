package dissipation

import (
	"math"
	"math/rand/v2"
	"slices"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Surrounding is the least room on one side of the origin, against that on the
// other, for which some points are taken to surround it.
const Surrounding = 0.02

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
	round := newFrame(&covariance, slices.Repeat([]float64{1}, n))
	axes := lti.Identity(n).RawMatrix().Data
	normals := slices.Collect(slices.Chunk(axes, n))
	for _, y := range sphere(n, min(100*n, 400), 1) {
		normals = append(normals, round.point(y))
	}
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
		surrounds = surrounds && min(highs[k], -lows[k]) > Surrounding*max(highs[k], -lows[k])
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

// Reach returns the largest t for which t·x is in the domain.
func (d Domain) Reach(x []float64) float64 {
	var nearest float64
	for _, face := range d.faces {
		nearest = max(nearest, floats.Dot(face, x))
	}
	return 1 / nearest
}

// Everywhere returns the domain that has d's scale and no bounds.
func (d Domain) Everywhere() Domain { return Domain{scale: d.scale} }

// Ellipsoid returns the largest set xᵀpx ≤ c in the domain on which gain·x is
// within the limits, which may be nil. Its Level is zero if nothing bounds it.
// Along a direction that p does not see, the set ends at the domain's scale.
func (d Domain) Ellipsoid(p mat.Matrix, gain *mat.Dense, limits []sampled.Limit) Set {
	n := len(d.scale)
	unit := make([]float64, n)
	for i := range unit {
		if p.At(i, i) > 0 {
			unit[i] = 1 / math.Sqrt(p.At(i, i))
		}
	}
	var eigen mat.EigenSym
	if unitary := congruent(p, unit); !linalg.InRange(unitary) || !eigen.Factorize(unitary, true) {
		return Set{}
	}
	// The set at level 1 is the image of the unit ball under axes.
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	values, unseen := eigen.Values(nil), make([]bool, n)
	axes.Apply(func(i, j int, v float64) float64 {
		if values[j] > 1e-12 {
			return v * unit[i] / math.Sqrt(values[j])
		}
		unseen[i] = unseen[i] || math.Abs(v) > 1e-6
		return 0
	}, &axes)
	reach := func(direction []float64) float64 {
		var image mat.VecDense
		image.MulVec(axes.T(), mat.NewVecDense(n, direction))
		return image.Norm(2)
	}
	s, radius := Set{Filled: true}, math.Inf(1)
	for _, face := range d.faces {
		radius = min(radius, 1/reach(face))
	}
	for j, limit := range limits {
		if room := min(-limit.Low, limit.High) / reach(gain.RawRowView(j)); room < radius {
			radius, s.Saturated = room, true
		}
	}
	s.Level = radius * radius
	if !(s.Level < math.Inf(1)) {
		return Set{}
	}
	for i := range n {
		extent := radius * floats.Norm(axes.RawRowView(i), 2)
		if unseen[i] {
			extent = d.scale[i]
		}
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
	f := frame{lti.Identity(n)}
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
