package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Projection fits many targets to the same few columns, by the normal equations. A slight ridge lets the columns be dependent.
type Projection struct {
	columns Columns
	scales  []float64
	factor  mat.Cholesky
	usable  bool
}

// NewProjection keeps the columns, which must not change.
func NewProjection(columns Columns) *Projection {
	p := &Projection{columns: columns}
	gram := mat.NewSymDense(len(columns), nil)
	for i, column := range columns {
		p.scales = append(p.scales, 1/math.Sqrt(floats.Dot(column, column)+1e-300))
		for j, other := range columns[:i] {
			gram.SetSym(j, i, floats.Dot(column, other)*p.scales[i]*p.scales[j])
		}
		gram.SetSym(i, i, 1+1e-10)
	}
	p.usable = InRange(gram) && p.factor.Factorize(gram)
	return p
}

// Remainder returns what the columns leave of a target, and their weights. Those are zero if the columns are not finite.
func (p *Projection) Remainder(target []float64) (rest, weights []float64) {
	rest = append(rest, target...)
	return rest, p.Remove(rest)
}

// Remove is Remainder in place.
func (p *Projection) Remove(target []float64) (weights []float64) {
	weights = make([]float64, len(p.columns))
	if !p.usable {
		return weights
	}
	for i, column := range p.columns {
		weights[i] = floats.Dot(column, target) * p.scales[i]
	}
	v := mat.NewVecDense(len(weights), weights)
	_ = p.factor.SolveVecTo(v, v) // the ridge bounds its condition
	floats.Mul(weights, p.scales)
	for i, column := range p.columns {
		floats.AddScaled(target, -weights[i], column)
	}
	return weights
}
