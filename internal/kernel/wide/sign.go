package wide

import "math"

// signSteps bounds the sign iteration. Each step about doubles an eigenvalue's
// angle from the imaginary axis, so this separates a damping ratio of 1e-16
// from the rounding error of one that is zero.
const signSteps = 66

// Sign returns the matrix with m's invariant subspaces and the signs of the
// real parts of its eigenvalues. It is nil if one is on the imaginary axis.
func (m *Matrix) Sign() *Matrix { return m.sign(func(*Matrix, float64) {}) }

// sign runs Newton's iteration z ← (cz + (cz)⁻¹)/2, showing visit each (cz)⁻¹ and c.
func (m *Matrix) sign(visit func(inverse *Matrix, c float64)) *Matrix {
	n, z, settled := float64(m.rows), m, 0
	for step := 0; step < signSteps+settled; step++ {
		inverse, logDet := z.Solve(Identity(m.rows))
		if inverse == nil {
			return nil
		}
		// A power of two is exact, and keeps clear of the scale that would
		// send an imaginary pair to zero.
		c := math.Exp2(math.Round(-logDet / n / math.Ln2))
		inverse = inverse.Scaled(1 / c)
		visit(inverse, c)
		z = z.Scaled(c/2).Plus(0.5, inverse)
		if math.Abs(z.traceOfSquare()-n) > 1e-5 || math.Abs(logDet) > 0.1 {
			settled = 0
		} else if settled++; settled == 5 {
			return z
		}
	}
	return nil
}

// Unstable counts m's eigenvalues to the right of the imaginary axis. It
// reports false if one is on it.
func (m *Matrix) Unstable() (count int, ok bool) { return unstable(m.Sign()) }

func unstable(sign *Matrix) (count int, ok bool) {
	if sign == nil {
		return 0, false
	}
	trace := number{hi: float64(sign.rows)}
	for i := range sign.rows {
		trace = trace.add(sign.row(i)[i])
	}
	return int(math.Round(trace.hi / 2)), true
}

// Lyapunov returns the x with mᵀx + xm + c = 0, or nil unless m is stable.
func (m *Matrix) Lyapunov(c *Matrix) *Matrix {
	count, ok := unstable(m.sign(func(inverse *Matrix, scale float64) {
		c = c.Plus(1, inverse.Transpose().Mul(c).Mul(inverse)).Scaled(scale / 2)
	}))
	if !ok || count > 0 {
		return nil
	}
	return c.Symmetric().Scaled(0.5)
}
