package steer

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// An override's loop has the gain overrideGain where its plant lags by overrideLag radians. That damps two lags, or an integrator and
// a lag, by about 0.9, so the signal comes up to its limit without passing it.
const overrideGain, overrideLag = 0.5, 2 * math.Pi / 3

// Limited returns a cascade's program with an override for each inner signal that has limits, and the names of those that can have none.
func Limited(p *sampled.Program, f *family.Family, limits map[string]sampled.Limit) (_ *sampled.Program, free []string) {
	own, plant := *p, f.Rig(f.Nominal)
	for i := p.Held(); i < len(p.Measured); i++ {
		limit, given := limits[p.Measured[i]]
		if !given {
			continue
		}
		at := func(angle float64) complex128 { return plant.Sweep([]float64{angle})[0].Data[i] }
		angle := 1e-3 / float64(p.Ramp)
		g := at(angle)
		o := sampled.Override{Output: i, Low: max(limit.Low, -sampled.Largest), High: min(limit.High, sampled.Largest)}
		sign := math.Copysign(1, real(g)-imag(g))
		for phase := 0.0; phase > -overrideLag && angle < 1; angle *= 1.1 {
			o.Gain = sign * overrideGain / cmplx.Abs(at(angle))
			phase += math.Remainder(cmplx.Phase(complex(sign, 0)*at(angle))-phase, 2*math.Pi)
		}
		if o.Hold = real(1 / g); p.Copy != nil && Settles(p, o) {
			own.Overrides = append(own.Overrides, o)
		} else {
			free = append(free, p.Measured[i])
		}
	}
	return &own, free
}

// Settles reports whether an override holds its signal of a program's copy at a limit.
func Settles(p *sampled.Program, o sampled.Override) bool {
	path := copySystem(p).Between(lti.Selection([]int{0}, len(p.Copy.B[0])).T(), lti.Selection([]int{o.Output}, len(p.Measured)))
	path = path.Observed()
	path.A = lti.Sum(path.A, o.Hold-o.Gain, lti.Product(path.B, path.C))
	if !path.Finite() || !(lti.Growth(path.Poles()) < 0) {
		return false
	}
	const restError = 0.01
	reached := lti.NewResponse(path.Between(mat.NewDense(1, 1, []float64{o.Gain}), nil)).At(0).Data[0]
	return cmplx.Abs(reached-1) < restError
}
