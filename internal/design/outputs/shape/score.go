package shape

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/kernel/lti"
)

// Score is how a controller does on a task.
type Score struct {
	// Cost is the objective's, and is infinite for an unstable loop. Goal is the objective's own excess.
	Cost, Goal float64
	Figures
	// grid has the figures at each of the task's angles.
	grid []Figures
	// lost is set if the loop is unstable on another model, which no slope would show.
	lost bool
}

// Figures are what the limits apply to.
type Figures struct {
	// Peak is the highest of S and T on the plausible models, and Noise that of KS.
	Peak, Noise float64
	// Unexcited is the largest |T| over what the log allows. Other is the like ratio for
	// the remaining bounds.
	Unexcited, Other float64
}

func (f Figures) worse(g Figures) Figures {
	return Figures{max(f.Peak, g.Peak), max(f.Noise, g.Noise), max(f.Unexcited, g.Unexcited), max(f.Other, g.Other)}
}

// Excess returns the largest ratio of a figure to its limit.
func (s Score) Excess(l Limits) float64 {
	if !(s.Cost < math.Inf(1)) {
		return math.Inf(1)
	}
	return max(s.Peak/l.Peak, s.Noise/l.Noise, s.Unexcited, s.Other, s.Goal)
}

// score measures a controller that is given in the bilinear plane, at some places of the grid. Nil stands for all.
func (t *Task) score(p Point, controller lti.System, l Limits, places []int) Score {
	if t.Progress != nil {
		t.Progress()
	}
	k, s := controller.FromBilinear(), Score{Cost: math.Inf(1)}
	if !k.Finite() {
		return s
	}
	iae := t.loadError(k)
	if math.IsInf(iae, 1) {
		return s
	}
	s.Cost, s.Goal = t.objective.Measure(Loop{p, k, iae, t})
	// A controller with a growing mode of its own would be a needless hazard on a stable plant.
	var hazard float64
	if whole := places == nil; t.stable && (whole || places[0] == 0) {
		if growth := lti.Growth(k.Poles()); growth > 1e-9 {
			hazard = 1.05 + growth
		}
	}
	if places == nil {
		places = lti.Span(0, len(t.angles))
	}
	response := lti.NewResponse(k)
	s.grid = make([]Figures, len(t.angles))
	var variants []*lti.Response
	form, separate := p.Form.(PIDForm)
	if separate {
		for _, other := range form.variants(p.X) {
			variants = append(variants, lti.NewResponse(other))
		}
	}
	var gains []lti.Matrix
	for _, at := range places {
		gains = append(gains, response.At(t.angles[at]))
		f := t.figures(at, gains[len(gains)-1], l)
		for _, other := range variants {
			f = f.worse(t.figures(at, other.At(t.angles[at]), l))
		}
		if separate && t.stable && len(form.units) > 1 {
			f.Other = max(f.Other, t.inManual(at, gains[len(gains)-1], l))
		}
		if at == 0 {
			f.Other = max(f.Other, hazard)
		}
		s.grid[at] = f
		s.Figures = s.worse(f)
	}
	if len(gains) == len(t.angles) && !l.Nominal && t.encircles(gains) {
		s.Other, s.lost = max(s.Other, StabilisedPeak), true
	}
	if math.IsNaN(s.Cost + s.Goal + s.Peak + s.Noise + s.Other + s.Unexcited) {
		return Score{Cost: math.Inf(1)}
	}
	return s
}

// figures measures a controller's gain at one place of the grid.
func (t *Task) figures(at int, gain lti.Matrix, l Limits) (f Figures) {
	g, lag := t.nominal[at], t.angles[at]*t.delay
	loop := g.Mul(gain)
	sensitivity := loop.Complement().Inverse()
	ks := gain.Mul(sensitivity)
	f.Peak = peak(g, gain, lag)
	if !math.IsInf(l.Noise, 1) || len(g.Data) <= 4 {
		f.Noise = t.family.WeighNoise(ks).Norm()
	} else {
		f.Noise = t.family.WeighNoise(ks).Frobenius()
	}
	if lag > 1 {
		// By the small-gain theorem, the loop is then as stable as on the coarse model.
		f.Other = t.approximate[at].Minus(g).Mul(ks).Norm()
	}
	if t.stable && t.angles[at]*(t.family.DeadTime/t.family.Period+0.5) > math.Pi {
		f.Other = max(f.Other, loop.Norm()/lateGain)
	}
	if !l.Nominal {
		t.addOthers(&f, at, gain, ks, l)
	}
	return f
}

// inManual returns the highest peak with one output's loop open, over its limit.
func (t *Task) inManual(at int, gain lti.Matrix, l Limits) (ratio float64) {
	lag, limit := t.angles[at]*t.delay, family.ManualPeak(l.Peak)
	for i := range gain.Columns {
		k := gain.Without(-1, i)
		own := peak(t.nominal[at].Without(i, -1), k, lag)
		for m := 0; !l.Nominal && m < len(t.plausible) && own > farFromLimit*farFromLimit*limit; m++ {
			own = max(own, peak(t.plausible[m][at].Without(i, -1), k, lag))
		}
		ratio = max(ratio, own/limit)
	}
	return ratio
}

// addOthers raises one frequency's figures from the nominal model's to those of all.
func (t *Task) addOthers(s *Figures, at int, gain, ks lti.Matrix, l Limits) {
	g, lag, height := t.nominal[at], t.angles[at]*t.delay, s.Peak
	on := func(model []lti.Matrix, known float64) float64 {
		// With several signals, a bound often shows that a model is far from the limit.
		if len(g.Data) > 1 && lag <= trustedLag {
			change := model[at].Minus(g).Mul(ks).Frobenius()
			if height < max(known, farFromLimit*l.Peak)*(1-change) {
				return known
			}
		}
		return max(known, peak(model[at], gain, lag))
	}
	exposure := t.family.Exposure(ks)
	s.Peak = max(s.Peak, family.Raised(height, exposure))
	for _, model := range t.plausible {
		if exposure == 0 {
			s.Peak = on(model, s.Peak)
			continue
		}
		own := gain.Mul(model[at].Mul(gain).Complement().Inverse())
		s.Peak = max(s.Peak, family.Raised(peak(model[at], gain, lag), t.family.Exposure(own)))
	}
	for _, model := range t.perturbed {
		loose := family.LoosePeak(l.Peak)
		s.Other = on(model, s.Other*loose) / loose
	}
	for _, model := range t.stabilised {
		s.Other = on(model, s.Other*StabilisedPeak) / StabilisedPeak
	}
	if t.allowed != nil {
		transmission := ks.Mul(g)
		for j, allowed := range t.allowed {
			s.Unexcited = max(s.Unexcited, cmplx.Abs(transmission.At(j, j))/allowed[at])
		}
	}
}

// peak returns the larger gain of S and T at one frequency, where the plant's delay has
// the given lag.
func peak(g, k lti.Matrix, lag float64) float64 {
	if lag > trustedLag {
		gain := g.Mul(k).Norm()
		return max(1, gain) / max(1-gain, 0.05)
	}
	if len(g.Data) == 1 {
		loop := g.Data[0] * k.Data[0]
		square := real(loop)*real(loop) + imag(loop)*imag(loop)
		return math.Sqrt(max(1, square) / math.Abs(1-2*real(loop)+square))
	}
	s := g.Mul(k).Complement().Inverse()
	return max(s.Norm(), s.Complement().Norm())
}

// loadError sums the coarse model's transient, and is infinite if that does not die away.
func (t *Task) loadError(k lti.System) float64 {
	closed := lti.Feedback(t.held, k)
	_, m, p := t.held.Dims()
	var sum, then, before float64
	if closed.Transient(max(10, 24/m), func(now float64, left *mat.Dense) {
		size := floats.Norm(left.RawMatrix().Data[:m*p], 1)
		sum += (now - then) * (size + before) / 2
		then, before = now, size
	}) == nil {
		return math.Inf(1)
	}
	return sum
}

// encircles reports whether, by Nyquist's criterion, a single loop is unstable on a model of a wide family. Its peak
// can be low there, with a resonance or a dead time on the wrong side of the critical point.
func (t *Task) encircles(gains []lti.Matrix) bool {
	if !t.family.Spanned && !t.family.Profiled || !t.stable || len(gains[0].Data) > 1 {
		return false
	}
	return slices.ContainsFunc(slices.Concat(t.plausible, t.perturbed), func(model []lti.Matrix) bool {
		var turned float64
		for at, k := range gains {
			ratio := (1 - model[at].Data[0]*k.Data[0]) / (1 - t.nominal[at].Data[0]*k.Data[0])
			turned += math.Remainder(cmplx.Phase(ratio)-turned, 2*math.Pi)
		}
		// Each unstable pole takes half a turn. One alone leaves the circle at z = −1.
		return turned < -0.75*math.Pi
	})
}

// PeakOn returns the peak of S and T with another model, on the grid and at that model's own resonances.
// The controller is in the plane of z.
func (t *Task) PeakOn(model lti.Ported, k lti.System) float64 {
	angles := slices.Clone(t.angles)
	for _, pole := range model.Core.Poles() {
		for s, step := cmplx.Log(pole), -3.0; imag(s) > -3*real(s) && step <= 3; step += 0.5 {
			angles = append(angles, min(math.Pi, math.Abs(imag(s)+step*real(s))))
		}
	}
	slices.Sort(angles)
	heights := func(angles ...float64) (all []float64) {
		gains := k.Sweep(angles)
		for at, g := range t.family.Sweep(model, angles) {
			all = append(all, peak(g, gains[at], angles[at]*model.LongestDelay()))
		}
		return all
	}
	// The top may lie between the highest point's neighbours.
	coarse := heights(angles...)
	top := floats.MaxIdx(coarse)
	return max(
		coarse[top],
		slices.Max(heights(floats.Span(make([]float64, 9), angles[max(top-1, 0)], angles[min(top+1, len(angles)-1)])...)),
	)
}
