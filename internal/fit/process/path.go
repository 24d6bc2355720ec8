package process

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
)

// Path describes how one control moves one output, as an engineer reads it. Times are
// in seconds, and frequencies in rad/s.
type Path struct {
	Output  string `json:"output"`
	Control string `json:"control"`
	// Gain is the output's final change for a unit step. With integrators it is the
	// final rate of change, or the rate of that.
	Gain        float64 `json:"gain"`
	Integrators int     `json:"integrators,omitempty"`
	// TimeConstants has one for each real pole, and Leads one for each real zero, the
	// slowest first. A negative one is an unstable pole, or an inverse response.
	TimeConstants []float64 `json:"time_constants,omitempty"`
	Leads         []float64 `json:"leads,omitempty"`
	// Resonances are the complex poles, and Antiresonances the complex zeros.
	Resonances     []Resonance `json:"resonances,omitempty"`
	Antiresonances []Resonance `json:"antiresonances,omitempty"`
	DeadTime       float64     `json:"dead_time"`
	// Unclear is set if the log does not tell this path from none.
	Unclear bool `json:"unclear,omitempty"`
	// Ranges is set if the path was fitted.
	Ranges *Ranges `json:"ranges,omitempty"`
}

// Resonance is a pair of complex poles or zeros.
type Resonance struct {
	Frequency float64 `json:"frequency"`
	Damping   float64 `json:"damping"`
}

const (
	// cancelling is how near, against their speed, a pole and a zero must be for both to
	// be left out of a description.
	cancelling = 0.05
	// A sampled pole or zero that is faster than these, in radians per period, is
	// counted with the dead time. The hold itself gives zeros from 3 up.
	fastestPole, fastestZero = 2.5, 0.7
)

func cancels(zero, pole complex128) bool { return cmplx.Abs(zero-pole) < cancelling*cmplx.Abs(pole) }

// describe fills in a path from its poles and zeros in continuous time, and from the
// factor before their products. A pole slower than the given rate is an integrator.
func describe(factor float64, poles, zeros []complex128, slowest float64) (p Path) {
	gain := complex(factor, 0)
	// A zero that is as slow cancels an integrator.
	slow := func(root complex128) bool { return cmplx.Abs(root) <= slowest }
	for slices.ContainsFunc(poles, slow) && slices.ContainsFunc(zeros, slow) {
		pole, zero := slices.IndexFunc(poles, slow), slices.IndexFunc(zeros, slow)
		poles, zeros = slices.Concat(poles[:pole], poles[pole+1:]), slices.Concat(zeros[:zero], zeros[zero+1:])
	}
	for _, zero := range zeros {
		gain *= -zero
	}
	for _, pole := range poles {
		if slow(pole) {
			p.Integrators++
			continue
		}
		gain /= -pole
		near := slices.IndexFunc(zeros, func(zero complex128) bool { return cancels(zero, pole) })
		switch {
		case near >= 0:
			zeros = slices.Delete(slices.Clone(zeros), near, near+1)
		case math.Abs(imag(pole)) < 0.1*math.Abs(real(pole)):
			// Rounding or noise splits a repeated pole into such a pair.
			p.TimeConstants = append(p.TimeConstants, -1/real(pole))
		case imag(pole) > 0:
			p.Resonances = append(p.Resonances, Resonance{cmplx.Abs(pole), -real(pole) / cmplx.Abs(pole)})
		}
	}
	for _, zero := range zeros {
		if imag(zero) == 0 && zero != 0 {
			p.Leads = append(p.Leads, -1/real(zero))
		} else if imag(zero) > 0 {
			p.Antiresonances = append(p.Antiresonances, Resonance{cmplx.Abs(zero), -real(zero) / cmplx.Abs(zero)})
		}
	}
	p.TimeConstants, p.Leads = slowestFirst(p.TimeConstants), slowestFirst(p.Leads)
	p.Gain = linalg.Bounded(real(gain))
	return p
}

// Paths describes a valid plant, row by row.
func (p *Plant) Paths() (paths []Path) {
	for _, t := range p.transfers() {
		var path Path
		if numerator, denominator := poly.Poly(t.Numerator).Trimmed(), poly.Poly(t.Denominator).Trimmed(); !t.absent() {
			poles := denominator.Roots()
			path = describe(numerator[0]/denominator[0], poles, numerator.Roots(), 1e-7*cmplx.Abs(cmplxs.MaxAbs(append(poles, 0))))
			path.DeadTime = t.Delay + p.Delay
		}
		paths = append(paths, path)
	}
	return paths
}

// transfers returns the plant's transfer functions, row by row. For matrices, closing one path's loop
// changes the characteristic polynomial by that path's numerator.
func (p *Plant) transfers() (transfers []Transfer) {
	if p.Transfer != nil {
		return slices.Concat(p.Transfer...)
	}
	characteristic := func(a *mat.Dense) poly.Poly { return poly.FromRoots(lti.System{A: a}.Poles()) }
	denominator := characteristic(p.A)
	outputs, _ := p.C.Dims()
	_, controls := p.B.Dims()
	for k := range outputs * controls {
		b, c := p.B.ColView(k%controls), p.C.RowView(k/controls)
		gain := cmp.Or(mat.Norm(p.A, 1), 1) / max(mat.Norm(b, 2)*mat.Norm(c, 2), 1e-100)
		var closed mat.Dense
		closed.RankOne(p.A, -gain, b, c)
		with := characteristic(&closed)
		numerator := with.Plus(-1, denominator)
		for i, v := range numerator {
			numerator[i] /= gain
			if math.Abs(v) < 1e-9*math.Abs(with[i]) {
				numerator[i] = 0
			}
		}
		transfers = append(transfers, Transfer{Numerator: numerator, Denominator: denominator})
	}
	return transfers
}

// SampledPath describes y = (b/a)·u, where u is held over each step and acts one step
// late and so many more. The log behind it lasted for a duration.
func SampledPath(a, b poly.Poly, delay int, step, duration float64) Path {
	// Each factor is taken for a continuous one with the same gain at rest and the same
	// mean delay. The hold accounts for half a step.
	late, factor := float64(delay+len(b)-len(b.Trimmed()))+0.5, complex(b.Trimmed()[0], 0)
	convert := func(roots []complex128, kept func(s complex128) bool, sign float64) (slow []complex128) {
		for _, root := range roots {
			s, atRest := cmplx.Log(root), 1-root
			if kept(s) {
				slow, late = append(slow, s/complex(step, 0)), late-sign/2
				atRest /= -s / complex(step, 0)
				if s == 0 {
					atRest = complex(step, 0)
				}
			} else {
				late += sign * real(root/atRest)
			}
			factor *= cmplx.Pow(atRest, complex(-sign, 0))
		}
		return slow
	}
	roots := b.RootsNearOne()
	keptZero := func(s complex128) bool { return cmplx.Abs(s) < fastestZero }
	// A pole goes with the zero that cancels it, or it would be left standing as a lag or a swing.
	keptPole := func(s complex128) bool {
		lost := func(root complex128) bool { return !keptZero(cmplx.Log(root)) && cancels(cmplx.Log(root), s) }
		return cmplx.Abs(s) < fastestPole && !slices.ContainsFunc(roots, lost)
	}
	poles, zeros := convert(a.RootsNearOne(), keptPole, 1), convert(roots, keptZero, -1)
	p := describe(real(factor), poles, zeros, 1/duration)
	p.DeadTime = linalg.Bounded(max(0, late) * step)
	return p
}

// Rings reports whether it has a resonance of about some period, in seconds.
func (p Path) Rings(period float64) bool {
	return slices.ContainsFunc(p.Resonances, func(r Resonance) bool { return math.Abs(r.Frequency*period/(2*math.Pi)-1) < 0.15 })
}

// slowestFirst sorts some times by their size, and returns them.
func slowestFirst(times []float64) []float64 {
	slices.SortFunc(times, func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
	return times
}

// Direction returns the sign of the gain as a controller must take it. A growing mode reverses it at rest.
func (p Path) Direction() float64 {
	sign := math.Copysign(1, cmp.Or(p.Gain, 1))
	for _, lag := range p.TimeConstants {
		sign *= math.Copysign(1, lag)
	}
	return sign
}
