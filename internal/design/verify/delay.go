package verify

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Delayed returns the loop with its controls acting so many seconds late. The
// delay is Padé's approximant of order four, whose phase is within 0.001 rad of
// the true one up to half a turn. Its states follow the plant's, and cost nothing.
func (l Linear) Delayed(seconds float64) Linear {
	// exp(−s) ≈ D(−s)/D(s) = 1 − 2·(D's odd part)/D, for this monic D.
	denominator := []float64{1680, 840, 180, 20}
	order := len(denominator)
	n, m := l.B.Dims()
	size := n + m*order
	wider := func(a mat.Matrix, rows, columns int) *mat.Dense {
		out := mat.NewDense(rows, columns, nil)
		out.Copy(a)
		return out
	}
	late := Linear{A: wider(l.A, size, size), B: wider(l.B, size, m), Gain: wider(l.Gain, m, size), R: l.R}
	for j := range m {
		first := n + j*order
		late.B.Set(first+order-1, j, 1/seconds)
		for k, coefficient := range denominator {
			late.A.Set(first+order-1, first+k, -coefficient/seconds)
			if k > 0 {
				late.A.Set(first+k-1, first+k, 1/seconds)
			}
			if k%2 == 1 {
				column := mat.Col(nil, j, late.B)
				clear(column[n:])
				floats.AddScaledTo(column, mat.Col(nil, first+k, late.A), -2*coefficient, column)
				late.A.SetCol(first+k, column)
			}
		}
	}
	late.Q = mat.NewSymDense(size, wider(l.Q, size, size).RawMatrix().Data)
	if l.K != nil {
		_, q := l.K.Dims()
		late.K = wider(l.K, size, q)
	}
	return late
}
