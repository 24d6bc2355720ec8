package shape

import (
	"math"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/kernel/lti"
)

// A Bound is a requirement as a search keeps it. It raises the Figures of a loop at one frequency.
type Bound func(at *Frequency)

// Frequency is a loop at one. To a Bound, a plant is only its response there, in the family's units.
type Frequency struct {
	Family *family.Family
	Limits Limits
	// Stable is set if the plant has no growing mode. PIDs are the controller's.
	Stable bool
	PIDs   []Element
	// Angle is the frequency in radians per period.
	Angle float64
	// G is the nominal plant and K the controller. Height is the larger gain of their S and T.
	G, K, KS lti.Matrix
	Height   float64
	// Others is empty if the Limits are for the nominal model.
	Others
	Figures
	// lag is that of the plant's delay.
	lag float64
}

// Others is what is known of a plant at one frequency, beside its nominal response.
type Others struct {
	// These are the responses of the family's models.
	Plausible, Perturbed, Stabilised []lti.Matrix
	// Shown has the most |T| that the log allows each control, or is nil.
	Shown []float64
}

// PeakOf returns the larger gain of S and T for a plant and a controller.
func (f *Frequency) PeakOf(g, k lti.Matrix) float64 {
	if g.Columns == 1 && (g.Rows == 1 || f.Family.Cascade) && f.lag <= trustedLag {
		return scalarPeak(k.Dot(g))
	}
	return f.PeakAround(f.Family.Around(g, k))
}

// PeakAround returns that for a loop gain, in positive feedback.
func (f *Frequency) PeakAround(loop lti.Matrix) float64 { return peak(loop, f.lag) }

// Highest returns that for the loop's controller on some plants, or else a known one if that is higher.
func (f *Frequency) Highest(plants []lti.Matrix, known float64) float64 {
	for _, g := range plants {
		// With several signals, a bound often shows that a model is far from the limit.
		if len(g.Data) == 1 || f.lag > trustedLag ||
			!(f.Height < max(known, FarFromLimit*f.Limits.Peak)*(1-g.Minus(f.G).Mul(f.KS).Frobenius())) {
			known = max(known, f.PeakOf(g, f.K))
		}
	}
	return known
}

// Keep raises Other to the peak on some plants, over a limit.
func (f *Frequency) Keep(plants []lti.Matrix, limit float64) {
	for k := range plants {
		f.Other = f.Highest(plants[k:k+1], f.Other*limit) / limit
	}
}

// figures measures a controller's gain at one place of the grid. It keeps the loop where the search's own model is valid.
func (t *Task) figures(f *Frequency, at int, gain lti.Matrix) Figures {
	f.G, f.K, f.lag, f.Figures = t.Nominal[at], gain, t.Angles[at]*t.delay, Figures{}
	f.Angle = t.Angles[at]
	loop := t.family.Around(f.G, gain)
	f.KS, f.Height = gain.Mul(f.G.Mul(gain).Complement().Inverse()), f.PeakAround(loop)
	if f.lag > 1 {
		// By the small-gain theorem, the loop is then as stable as on the coarse model.
		f.Other = t.family.Around(t.approximate[at].Minus(f.G), f.KS).Norm()
	}
	if t.Stable && t.Angles[at]*(t.family.DeadTime/t.family.Period+0.5) > math.Pi {
		f.Other = max(f.Other, loop.Norm()/lateGain)
	}
	if !f.Limits.Nominal {
		f.Others = t.others[at]
	}
	for _, bound := range t.bounds {
		bound(f)
	}
	return f.Figures
}

// peak returns the larger gain of S and T at one frequency, where the plant's delay has
// the given lag.
func peak(loop lti.Matrix, lag float64) float64 {
	if lag > trustedLag {
		gain := loop.Norm()
		return max(1, gain) / max(1-gain, 0.05)
	}
	if len(loop.Data) == 1 {
		return scalarPeak(loop.Data[0])
	}
	s := loop.Complement().Inverse()
	return max(s.Norm(), s.Complement().Norm())
}

// scalarPeak returns that of a single loop. A search spends much of its time here, so it makes no matrix.
func scalarPeak(loop complex128) float64 {
	square := real(loop)*real(loop) + imag(loop)*imag(loop)
	return math.Sqrt(max(1, square) / math.Abs(1-2*real(loop)+square))
}
