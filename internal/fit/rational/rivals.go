package rational

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// standardErrors is how far a rival is from the fit.
const standardErrors = 3

// spread is the covariance of a model's variables.
type spread struct{ *mat.SymDense }

// spread inverts JᵀJ, with a prior that keeps a variable which the points do not show within a factor of e³ or so.
// It grows with a misfit above 1.
func (d *data) spread(m model) spread {
	columns := d.jacobian(m)
	s := spread{mat.NewSymDense(len(columns), nil)}
	for i, a := range columns {
		for j, b := range columns[:i+1] {
			s.SetSym(j, i, floats.Dot(a, b))
		}
		s.SetSym(i, i, s.At(i, i)*(1+1e-10)+1)
	}
	var chol mat.Cholesky
	if chol.Factorize(s.SymDense) {
		_ = chol.InverseTo(s.SymDense) // the prior bounds the condition
	}
	s.ScaleSym(max(1, d.misfit(m)*d.misfit(m)), s.SymDense)
	return s
}

// gradients returns those of the logarithm of the gain at a frequency, and of the phase.
func (d *data) gradients(m model, w float64) (gain, phase *mat.VecDense) {
	slopes := d.slopes(nil, m, w)
	gain, phase = mat.NewVecDense(len(slopes), nil), mat.NewVecDense(len(slopes), nil)
	for j, v := range slopes {
		gain.SetVec(j, real(v))
		phase.SetVec(j, imag(v))
	}
	return gain, phase
}

// doubt returns the model's relative standard error at a frequency.
func (d *data) doubt(m model, s spread, w float64) float64 {
	gain, phase := d.gradients(m, w)
	return math.Sqrt(mat.Inner(gain, s, gain) + mat.Inner(phase, s, phase))
}

// rivals returns the models with the most and the least gain at the bottom of the band, gain at its most doubtful frequency,
// and phase at its top. Each is drawn back until the points allow it.
func (d *data) rivals(m model, s spread) (rivals []model) {
	var worst, most float64
	places := append([]float64{}, d.w[1:]...)
	for _, f := range m.factors {
		if f.damping > 0 && f.power < 0 && f.frequency < d.top() {
			places = append(places, f.frequency)
		}
	}
	for _, w := range places {
		if doubt := d.doubt(m, s, w); doubt > most {
			worst, most = w, doubt
		}
	}
	low, _ := d.gradients(m, d.w[0])
	doubtful, _ := d.gradients(m, worst)
	_, high := d.gradients(m, d.top())
	x, lower, upper := d.variables(m)
	allowed := m.squares + 2*standardErrors*standardErrors*max(1, d.misfit(m)*d.misfit(m))
	for _, g := range []*mat.VecDense{low, doubtful, high} {
		var step mat.VecDense
		step.MulVec(s, g)
		for _, sign := range []float64{1, -1} {
			for length := float64(standardErrors); length > 0.1; length /= 1.5 {
				moved := make([]float64, len(x))
				for j := range x {
					moved[j] = max(lower[j], min(x[j]+sign*length*step.AtVec(j)/math.Sqrt(mat.Dot(g, &step)), upper[j]))
				}
				if rival := d.scored(d.moved(m, moved)); rival.squares <= allowed {
					rivals = append(rivals, rival)
					break
				}
			}
		}
	}
	return rivals
}
