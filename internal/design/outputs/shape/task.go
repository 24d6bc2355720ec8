// Package shape chooses the weights of an H∞ loop-shaping design, or the gains of a PID: those with the least
// cost under an Objective, within limits on the peaks and the noise gain. It works on a
// grid of frequencies and a simplified model, so its result must still be checked.
package shape

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/outputs/family"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/poly"
	"alphapi/internal/kernel/truncate"
)

// Limits are what a controller must keep within.
type Limits struct {
	// Peak is for S and T. Noise is for KS, as the family weighs it, and may be infinite.
	Peak, Noise float64
	// Nominal leaves out the other models, and what the log did not excite.
	Nominal bool
}

// Task is a family of models, made ready for scoring controllers.
type Task struct {
	family    *family.Family
	Objective Objective
	bounds    []Bound
	// coarse is the nominal model with short delays, in the bilinear plane. Loaded is the same in the plane of z, with all its loads.
	coarse, loaded lti.System
	// Stable is set if the plant has no growing mode.
	Stable bool
	// Growing counts its modes that do not clearly decay, and delay is its longest, in periods.
	Growing int
	delay   float64
	// reach is the longest delay of a spanned family.
	reach float64

	// Angles are the grid's frequencies, in radians per period. The responses there are of the nominal model, of the coarse one,
	// and of the others.
	Angles               []float64
	Nominal, approximate []lti.Matrix
	others               []Others

	// Progress, if it is not nil, is called for each controller that is tried. The calls
	// may come from several goroutines.
	Progress func()
}

// NewTask prepares a family. It returns nil if the plant has a pole at z = −1, or
// numbers that are out of range.
func NewTask(f *family.Family, objective Objective, bounds []Bound) *Task {
	t := &Task{family: f, Objective: objective, bounds: bounds}
	core := f.Loaded()
	core.Core = core.Core.ToBilinear()
	if !core.Core.Finite() {
		return nil
	}
	var delayed int
	for k, port := range core.Ports {
		if port.Delay > 0 && !slices.Contains(core.Ports[:k], port) {
			delayed++
		}
	}
	poles, order := f.Nominal.Core.Poles(), delayOrder
	t.Stable, t.delay = lti.Growth(poles) < f.Slow, f.Nominal.LongestDelay()
	t.Growing = lti.Beyond(poles, 1-f.Slow)
	if lti.Growth(poles)*f.Nominal.LongestDelay() > hardGrowth {
		order = hardDelayOrder
	}
	order = max(1, min(order, delayStates/max(1, delayed)))
	t.coarse = f.Merged(core.Expand(func(periods float64) lti.System { return thiran(periods, order) }))
	t.coarse = cut(t.coarse, len(f.Inputs), f.Slow)
	t.loaded = t.coarse.FromBilinear()
	if !t.loaded.Finite() {
		return nil
	}
	t.loaded.D.Zero()
	held := t.loaded
	if f.Cascade {
		control := lti.Selection([]int{0}, core.Inputs).T()
		t.coarse, held = t.coarse.Between(control, nil), held.Between(control, nil)
	}
	for k, others := 0, slices.Concat(f.Plausible, f.Perturbed); f.Profiled && k < len(others); k++ {
		poles = append(poles, slices.DeleteFunc(others[k].Core.Poles(), func(pole complex128) bool { return imag(pole) == 0 })...)
	}
	for k := 0; f.Spanned && k < len(f.Plausible); k++ {
		poles, t.reach = append(poles, f.Plausible[k].Core.Poles()...), max(t.reach, f.Plausible[k].LongestDelay())
	}
	t.Angles = t.grid(poles)
	t.approximate, t.Nominal = held.Sweep(t.Angles), f.Sweep(f.Nominal, t.Angles)
	t.others = make([]Others, len(t.Angles))
	sweep := func(models []lti.Ported) [][]lti.Matrix {
		all := make([][]lti.Matrix, len(t.Angles))
		for _, model := range models {
			for at, g := range f.Sweep(model, t.Angles) {
				all[at] = append(all[at], g)
			}
		}
		// A search reads all the models at one frequency, which is quicker if they lie side by side.
		for _, own := range all {
			for m := range own {
				own[m].Data = slices.Clone(own[m].Data)
			}
		}
		return all
	}
	plausible, perturbed, stabilised := sweep(f.Plausible), sweep(f.Perturbed), sweep(f.Stabilised)
	for at := range t.Angles {
		o := Others{Plausible: plausible[at], Perturbed: perturbed[at], Stabilised: stabilised[at]}
		for j := 0; f.Coverage != nil && j < f.Nominal.Inputs; j++ {
			o.Shown = append(o.Shown, f.Coverage.MostGain(j, t.Angles[min(at+1, len(t.Angles)-1)]/f.Period))
		}
		t.others[at] = o
	}
	return t
}

// For returns the task with another objective.
func (t Task) For(o Objective) *Task {
	t.Objective = o
	return &t
}

// thiran returns a delay in the bilinear plane, as the all-pass filter of at most an order
// whose delay is flattest. It is exact for a whole number of periods up to that order.
func thiran(periods float64, order int) lti.System {
	// These are the convergents of the continued fraction for tanh(periods·atanh w).
	before, denominator := poly.Poly{1}, poly.Poly{periods, 1}
	for k := 1.0; k < min(float64(order), periods); k++ {
		next := before.Times(poly.Poly{periods*periods - k*k, 0, 0}).Plus(2*k+1, denominator)
		before, denominator = denominator, next
	}
	numerator := slices.Clone(denominator)
	for k := len(numerator) - 2; k >= 0; k -= 2 {
		numerator[k] = -numerator[k]
	}
	return poly.Realise(denominator, numerator)
}

// cut returns a model with at most mostStates stable modes, of those that are faster
// than the given rate per period. It has m controls.
func cut(s lti.System, m int, slow float64) lti.System {
	n, _, _ := s.Dims()
	most := min(mostStates, max(statesEach*m, mostStates/2))
	if m == 1 {
		most = mostStates
	}
	if n <= most {
		return s
	}
	balanced := truncate.Reduce(s, -slow, 1e-7)
	if balanced == nil {
		return s
	}
	// Dropping the states, and not settling them, keeps the high frequencies.
	return balanced.Drop(most)
}

// grid returns angles that resolve the plant's modes and delays, and reach below any
// bandwidth that a limit on the noise gain could force.
func (t *Task) grid(poles []complex128) []float64 {
	f := t.family
	delay := max(t.delay, t.reach)
	slowest := 0.3 / (1 + delay)
	for _, pole := range poles {
		s := cmplx.Log(pole)
		if speed := cmplx.Abs(s); speed > f.Slow {
			slowest = min(slowest, speed)
		}
		// Integral action alone must cross over below a sharp mode's rate of decay.
		if -real(s) > f.Slow {
			slowest = min(slowest, belowDecay*-real(s))
		}
	}
	// Under an integrator, any bandwidth may be the right one.
	if lti.Growth(poles) > -f.Slow {
		slowest = min(slowest, 1e-4)
	}
	poles = slices.DeleteFunc(slices.Clone(poles), func(pole complex128) bool { return cmplx.Abs(pole-1) <= f.Slow })
	angles := lti.Grid(slices.Concat(poles, t.notches(), []complex128{complex(math.Exp(-slowest/3), 0)}))
	for lag := 10 * lagStep; lag < min(trustedLag, math.Pi*delay); lag += lagStep {
		angles = append(angles, lag/delay)
	}
	slices.Sort(angles)
	return slices.Compact(angles)
}

// notches returns the complex zeros of a square plant. A high gain draws the loop's
// poles to them, so KS may have a narrow peak there.
func (t *Task) notches() (zeros []complex128) {
	s := t.coarse
	var gain mat.Dense
	if _, m, p := s.Dims(); m != p || !linalg.Usable(gain.Solve(s.D, s.C)) {
		return nil
	}
	for _, w := range (lti.System{A: lti.Sum(s.A, -1, lti.Product(s.B, &gain))}).Poles() {
		if imag(w) > math.Abs(real(w)) && cmplx.Abs(w) > t.family.Slow {
			zeros = append(zeros, (1+w)/(1-w))
		}
	}
	return zeros
}

// NoiseFloor returns the noise gain that integral action needs of a square plant: at
// rest, KS is the inverse of its gain. It is zero for any other task.
func (t *Task) NoiseFloor() float64 {
	g := t.Nominal[0]
	floor := 0.0
	if t.Objective.Integral && g.Rows == g.Columns {
		floor = t.family.WeighNoise(g.Inverse()).Norm()
	}
	if !(floor < 1e100) {
		return 0
	}
	return floor
}
