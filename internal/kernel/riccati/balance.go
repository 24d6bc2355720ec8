package riccati

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
)

// balance returns units for the states, in powers of two, that make the
// Hamiltonian matrix [A S; −Q −Aᵀ] small and so P about 1. They undo whatever
// units the states and the cost came in.
func balance(a, s *mat.Dense, q mat.Symmetric) []float64 {
	n, _ := a.Dims()
	unit := slices.Repeat([]float64{1}, n)
	sizes := func() (ofA, ofS, ofQ float64) {
		for i, di := range unit {
			for j, dj := range unit {
				ofA = max(ofA, math.Abs(a.At(i, j))*dj/di)
				ofS = max(ofS, math.Abs(s.At(i, j))/di/dj)
				ofQ = max(ofQ, math.Abs(q.At(i, j))*di*dj)
			}
		}
		return ofA, ofS, ofQ
	}
	spectrum := linalg.SpectrumOf(a)
	for range 50 {
		// A Q far below A says nothing of P's size, which is then Q/A for a
		// stable plant and A/S for any other.
		common := 1.0
		switch _, ofS, ofQ := sizes(); {
		case ofS > 0 && ofQ > 0 && math.Sqrt(ofS)*math.Sqrt(ofQ) >= spectrum.Radius:
			common = math.Sqrt(math.Sqrt(ofS) / math.Sqrt(ofQ))
		case ofQ > 0 && spectrum.Radius > 0 && (spectrum.Stable() || ofS == 0):
			common = math.Sqrt(spectrum.Radius) / math.Sqrt(ofQ)
		case ofS > 0 && spectrum.Radius > 0:
			common = math.Sqrt(ofS) / math.Sqrt(spectrum.Radius)
		}
		floats.Scale(linalg.PowerOfTwo(common), unit)
		_, ofS, ofQ := sizes()
		typical, changed := max(spectrum.Radius, math.Sqrt(ofS)*math.Sqrt(ofQ)), false
		for i := range unit {
			factor := balanceState(a, s, q, unit, i, typical)
			unit[i] *= factor
			changed = changed || factor != 1
		}
		if !changed {
			break
		}
	}
	return unit
}

// balanceState returns the factor on unit i that minimises the sum of the
// magnitudes that it affects. A side that is empty counts as typical.
func balanceState(a, s *mat.Dense, q mat.Symmetric, unit []float64, i int, typical float64) float64 {
	var grows, shrinks float64
	di := unit[i]
	for j, dj := range unit {
		if j != i {
			grows += 2 * (math.Abs(a.At(j, i))*di/dj + math.Abs(q.At(i, j))*di*dj)
			shrinks += 2 * (math.Abs(a.At(i, j))*dj/di + math.Abs(s.At(i, j))/di/dj)
		}
	}
	ownQ, ownS := math.Abs(q.At(i, i))*di*di, math.Abs(s.At(i, i))/di/di
	sum := func(f float64) float64 {
		up, down := (grows+ownQ*f)*f, (shrinks+ownS/f)/f
		if up == 0 || down == 0 {
			return (up+down)/typical + typical/(up+down)
		}
		return up + down
	}
	factor := 1.0
	for _, step := range []float64{2, 0.5} {
		for math.Abs(math.Log2(di*factor*step)) < 450 && sum(factor*step) < 0.9*sum(factor) {
			factor *= step
		}
	}
	return factor
}
