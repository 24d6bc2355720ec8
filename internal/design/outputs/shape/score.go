package shape

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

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
	var wiring Wiring
	if p.Form != nil {
		wiring = p.Wiring(p.X)
	}
	s.Cost, s.Goal = t.Objective.Measure(Attempt{p, wiring.PIDs, k, iae, t})
	// A controller with a growing mode of its own would be a needless hazard on a stable plant.
	var hazard float64
	if whole := places == nil; t.Stable && (whole || places[0] == 0) {
		if growth := lti.Growth(k.Poles()); growth > 1e-9 {
			hazard = 1.05 + growth
		}
	}
	if places == nil {
		places = lti.Span(0, len(t.Angles))
	}
	response := lti.NewResponse(k)
	s.grid = make([]Figures, len(t.Angles))
	var variants []*lti.Response
	for _, other := range wiring.Variants {
		variants = append(variants, lti.NewResponse(other))
	}
	point := &Frequency{Family: t.family, Limits: l, Stable: t.Stable, PIDs: wiring.PIDs}
	var gains []lti.Matrix
	for _, at := range places {
		gains = append(gains, response.At(t.Angles[at]))
		f := t.figures(point, at, gains[len(gains)-1])
		for _, other := range variants {
			f = f.worse(t.figures(point, at, other.At(t.Angles[at])))
		}
		if at == 0 {
			f.Other = max(f.Other, hazard)
		}
		s.grid[at] = f
		s.Figures = s.worse(f)
	}
	if len(gains) == len(t.Angles) && !l.Nominal && t.encircles(gains) {
		s.Other, s.lost = max(s.Other, StabilisedPeak), true
	}
	if math.IsNaN(s.Cost + s.Goal + s.Peak + s.Noise + s.Other + s.Unexcited) {
		return Score{Cost: math.Inf(1)}
	}
	return s
}

// loadError sums the coarse model's transient, and is infinite if that does not die away. For a cascade it is the geometric mean
// of the first output's, over the loads: the inner loop removes one at the control, which alone would leave the outer gains open.
func (t *Task) loadError(k lti.System) float64 {
	closed := lti.Feedback(t.loaded, t.family.OnLoaded(k))
	_, m, _ := t.loaded.Dims()
	sums, before, counted := make([]float64, m), make([]float64, m), m*t.family.Held()
	var then float64
	if closed.Transient(max(10, 24/len(t.family.Inputs)), func(now float64, left *mat.Dense) {
		for j := range sums {
			var size float64
			for at := j; at < counted; at += m {
				size += math.Abs(left.RawMatrix().Data[at])
			}
			sums[j] += (now - then) * (size + before[j]) / 2
			before[j] = size
		}
		then = now
	}) == nil {
		return math.Inf(1)
	}
	if t.family.Cascade {
		return stat.GeometricMean(sums, nil)
	}
	return floats.Sum(sums)
}

// encircles reports whether, by Nyquist's criterion, a single loop is unstable on a model of a wide family. Its peak
// can be low there, with a resonance or a dead time on the wrong side of the critical point.
func (t *Task) encircles(gains []lti.Matrix) bool {
	if !t.family.Spanned && !t.family.Profiled || !t.Stable || len(gains[0].Data) > 1 && !t.family.Cascade {
		return false
	}
	curves := make([]winding, len(t.family.Plausible)+len(t.family.Perturbed))
	for at, k := range gains {
		nominal, others := cmplx.Conj(1-k.Dot(t.Nominal[at])), &t.others[at]
		for m, g := range others.Plausible {
			curves[m].add((1 - k.Dot(g)) * nominal)
		}
		for m, g := range others.Perturbed {
			curves[len(others.Plausible)+m].add((1 - k.Dot(g)) * nominal)
		}
	}
	// Each unstable pole takes half a turn. One alone leaves the circle at z = −1.
	return slices.ContainsFunc(curves, func(w winding) bool { return w.angle() < -0.75*math.Pi })
}

// winding follows a curve round the origin in straight steps, from the positive real axis.
type winding struct {
	last  complex128
	turns float64
}

func (w *winding) add(next complex128) {
	above, was := !math.Signbit(imag(next)), !math.Signbit(imag(w.last))
	switch leftwards := imag(next * cmplx.Conj(w.last)); {
	case was && !above && leftwards > 0:
		w.turns++
	case above && !was && leftwards < 0:
		w.turns--
	}
	w.last = next
}

// angle returns how far it has turned, in radians.
func (w winding) angle() float64 { return cmplx.Phase(w.last) + 2*math.Pi*w.turns }

// PeakOn returns the peak of S and T with another model, on the grid and at that model's own resonances.
// The controller is in the plane of z.
func (t *Task) PeakOn(model lti.Ported, k lti.System) float64 {
	angles := slices.Clone(t.Angles)
	for _, pole := range model.Core.Poles() {
		for s, step := cmplx.Log(pole), -3.0; imag(s) > -3*real(s) && step <= 3; step += 0.5 {
			angles = append(angles, min(math.Pi, math.Abs(imag(s)+step*real(s))))
		}
	}
	slices.Sort(angles)
	heights := func(angles ...float64) (all []float64) {
		gains := k.Sweep(angles)
		for at, g := range t.family.Sweep(model, angles) {
			all = append(all, peak(t.family.Around(g, gains[at]), angles[at]*model.LongestDelay()))
		}
		return all
	}
	// The top may lie between the highest point's neighbours.
	coarse := heights(angles...)
	top := floats.MaxIdx(coarse)
	return max(coarse[top],
		slices.Max(heights(floats.Span(make([]float64, 9), angles[max(top-1, 0)], angles[min(top+1, len(angles)-1)])...)))
}
