package campaign

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// precise is a matrix of 77-digit numbers, by rows.
type precise [][]*big.Float

func number(v float64) *big.Float { return new(big.Float).SetPrec(256).SetFloat64(v) }

func build(rows, columns int, at func(i, j int) *big.Float) precise {
	a := make(precise, rows)
	for i := range a {
		for j := range columns {
			a[i] = append(a[i], at(i, j))
		}
	}
	return a
}

func exactly(a mat.Matrix) precise {
	rows, columns := a.Dims()
	return build(rows, columns, func(i, j int) *big.Float { return number(a.At(i, j)) })
}

func (a precise) rounded() *mat.Dense {
	out := mat.NewDense(len(a), len(a[0]), nil)
	out.Apply(func(i, j int, _ float64) float64 {
		v, _ := a[i][j].Float64()
		return v
	}, out)
	return out
}

func (a precise) times(b precise) precise {
	product := number(0)
	return build(len(a), len(b[0]), func(i, j int) *big.Float {
		sum := number(0)
		for k := range b {
			sum.Add(sum, product.Mul(a[i][k], b[k][j]))
		}
		return sum
	})
}

// mix returns α·a + β·b.
func mix(alpha *big.Float, a precise, beta *big.Float, b precise) precise {
	return build(len(a), len(a[0]), func(i, j int) *big.Float {
		v := number(0).Mul(alpha, a[i][j])
		return v.Add(v, number(0).Mul(beta, b[i][j]))
	})
}

func identity(n int) precise { return exactly(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))) }

// solve returns the x with a·x = b for a square or consistent tall a, and about
// log₂|det a|. It returns nil if a is singular.
func (a precise) solve(b precise) (x precise, logDet int) {
	n, product := len(a[0]), number(0)
	rows := build(len(a), n+len(b[0]), func(i, j int) *big.Float { return number(0).Set(slices.Concat(a[i], b[i])[j]) })
	for k := range n {
		for i := k + 1; i < len(rows); i++ {
			if number(0).Abs(rows[i][k]).Cmp(product.Abs(rows[k][k])) > 0 {
				rows[i], rows[k] = rows[k], rows[i]
			}
		}
		pivot := number(0).Set(rows[k][k])
		logDet += pivot.MantExp(nil)
		if pivot.Sign() == 0 {
			return nil, 0
		}
		for _, v := range rows[k][k:] {
			v.Quo(v, pivot)
		}
		for i, row := range rows {
			for j := len(row) - 1; j >= k && i != k; j-- {
				row[j].Sub(row[j], product.Mul(row[k], rows[k][j]))
			}
		}
	}
	return build(n, len(b[0]), func(i, j int) *big.Float { return rows[i][n+j] }), logDet
}

// sign returns the matrix sign function, or nil if it has none.
func (a precise) sign() precise {
	for step := range 120 {
		inverse, logDet := a.solve(identity(len(a)))
		if inverse == nil {
			return nil
		}
		if mat.Norm(mix(number(1), a, number(-1), inverse).rounded(), 1) < 1e-40 {
			return a
		}
		c := 0.0
		if step < 8 {
			c = math.Round(0.5 - float64(logDet)/float64(len(a)))
		}
		a = mix(number(math.Exp2(c-1)), a, number(math.Exp2(-c-1)), inverse)
	}
	return nil
}

// PreciseRiccati returns the stabilising semidefinite solution and its gain,
// from arithmetic in 256 bits, or nil if there is none.
func (g Game) PreciseRiccati() (p, gain *mat.Dense) {
	n, _ := g.A.Dims()
	one, minus := number(1), number(-1)
	pull, _ := exactly(g.R).solve(exactly(g.B.T()))
	control, level := exactly(g.B).times(pull), number(g.Gamma)
	s := mix(one, control, level.Quo(minus, level.Mul(level, level)), exactly(g.K).times(exactly(g.K.T())))
	sign := build(2*n, 2*n, func(i, j int) *big.Float {
		switch {
		case i < n && j < n:
			return number(g.A.At(i, j))
		case i < n:
			return number(0).Neg(s[i][j-n])
		case j < n:
			return number(-g.Q.At(i-n, j))
		}
		return number(-g.A.At(j-n, i-n))
	}).sign()
	if sign == nil {
		return nil, nil
	}
	sign = mix(one, sign, one, identity(2*n))
	solution, _ := build(
		2*n,
		n,
		func(i, j int) *big.Float { return sign[i][n+j] },
	).solve(build(2*n, n, func(i, j int) *big.Float { return number(0).Neg(sign[i][j]) }))
	if solution == nil {
		return nil, nil
	}
	for _, coupling := range []precise{s, control} {
		loop := mix(one, exactly(g.A), minus, coupling.times(solution)).sign()
		if loop == nil || math.Abs(mat.Trace(loop.rounded())+float64(n)) > 0.5 {
			return nil, nil
		}
	}
	return solution.rounded(), scaled(-1, pull.times(solution).rounded())
}
