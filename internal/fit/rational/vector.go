package rational

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// relocations is the number of times that vector fitting moves its poles.
const relocations = 5

// fractions lists poles: each real one, and one of each complex pair.
type fractions []complex128

// at writes the real basis of partial fractions at s = jw, and then 1.
func (f fractions) at(out []complex128, w float64) []complex128 {
	inverse := func(v complex128) complex128 { return complex(real(v)/squared(v), -imag(v)/squared(v)) }
	for _, pole := range f {
		a := inverse(complex(0, w) - pole)
		if imag(pole) == 0 {
			out = append(out, a)
		} else {
			b := inverse(complex(0, w) - cmplx.Conj(pole))
			out = append(out, a+b, 1i*(a-b))
		}
	}
	return append(out, 1)
}

// zeros returns those of the basis with some weights, or nil.
func (f fractions) zeros(weights []float64) (zeros fractions) {
	n := len(weights) - 1
	a, b, k := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil), 0
	for _, pole := range f {
		if imag(pole) == 0 {
			a.Set(k, k, real(pole))
			b.SetVec(k, 1)
			k++
			continue
		}
		lti.Place(a, k, k, mat.NewDense(2, 2, []float64{real(pole), imag(pole), -imag(pole), real(pole)}))
		b.SetVec(k, 2)
		k += 2
	}
	a.RankOne(a, -1/weights[n], b, mat.NewVecDense(n, weights[:n]))
	for _, zero := range (lti.System{A: a}).Poles() {
		if cmplx.IsInf(zero) || cmplx.IsNaN(zero) {
			return nil
		}
		if imag(zero) >= 0 {
			zeros = append(zeros, zero)
		}
	}
	return zeros
}

// vectorFit returns a model with so many poles and zeros and a given delay, by Gustavsen and Semlyen's vector fitting
// with Gustavsen's relaxed constraint. Its squares are infinite if that fails.
func (d *data) vectorFit(order int, delay float64) model {
	var poles fractions
	if order%2 == 1 {
		poles = append(poles, -1)
	}
	for k := range order / 2 {
		w := d.w[0] * math.Pow(d.top()/d.w[0], (float64(k)+0.5)/float64(order/2))
		poles = append(poles, complex(-w/10, w))
	}
	inverses := make([]complex128, len(d.w))
	for k, w := range d.w {
		inverses[k] = cmplx.Rect(1, -delay*w) / d.values[k]
	}
	for range relocations {
		if poles = poles.zeros(d.regress(poles, inverses, true)[order+1:]); poles == nil {
			return model{squares: math.Inf(1)}
		}
		for k, pole := range poles {
			if !d.unstable {
				poles[k] = complex(-math.Abs(real(pole)), imag(pole))
			}
		}
	}
	m := model{gain: 1, delay: delay}
	for side, roots := range []fractions{poles.zeros(d.regress(poles, inverses, false)), poles} {
		for _, root := range roots {
			f := factor{power: float64(1 - 2*side), side: math.Copysign(1, -real(root)),
				frequency: max(d.w[0]/beyond, min(cmplx.Abs(root), d.top()*beyond))}
			if imag(root) > 0 {
				f.damping = max(leastDamping, math.Abs(real(root))/cmplx.Abs(root))
			}
			m.factors = append(m.factors, f)
		}
	}
	return d.levelled(m)
}

// regress returns the weights of the basis for which it is the data. If relocating, it is the data times a second sum
// of the basis, whose mean is 1 and whose weights follow.
func (d *data) regress(poles fractions, inverses []complex128, relocating bool) []float64 {
	basis, rows := poles.at(nil, 1), 2*len(d.w)
	n := len(basis)
	columns, target := linalg.NewColumns(rows+1, 2*n), make([]float64, rows+1)
	for k, w := range d.w {
		precision := d.precision[k]
		for j, v := range poles.at(basis[:0], w) {
			share := v * inverses[k]
			columns[j][2*k], columns[j][2*k+1] = precision*real(share), precision*imag(share)
			columns[n+j][2*k], columns[n+j][2*k+1] = -precision*real(v), -precision*imag(v)
			columns[n+j][rows] += precision * real(v)
		}
	}
	if relocating {
		target[rows] = columns[2*n-1][rows]
	} else {
		for k, precision := range d.precision {
			target[2*k] = precision
		}
		columns = columns[:n]
	}
	return linalg.Solve(columns, target).Solutions[0]
}

// levelled returns a model with the gain that suits the rest of it, and with its squares.
func (d *data) levelled(m model) model {
	var sum, agreement, total float64
	for k, w := range d.w {
		ratio, weight := d.values[k]/m.at(w), d.precision[k]*d.precision[k]
		size := math.Sqrt(squared(ratio))
		sum, agreement, total = sum+weight*math.Log(size), agreement+weight*real(ratio)/size, total+weight
	}
	m.gain *= math.Copysign(math.Exp(sum/total), agreement)
	return d.scored(m)
}
