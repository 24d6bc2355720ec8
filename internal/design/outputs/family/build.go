package family

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/fit/excitation"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
)

const (
	// fittedShared is the share below which a fitted mode that does not decay is taken for
	// another output's copy of the same one. Noise leaves about a tenth of that.
	fittedShared = 0.05
	// exactSlow and exactShared are a given model's Slow and Shared, which allow for rounding alone.
	exactSlow, exactShared = 1e-7, 1e-6
	// alikeUnits is the ratio of gains within which a model's signals are left in the
	// rig's units, so that S is the one that its user would compute.
	alikeUnits = 10
)

// Given returns the family of one model. Q and R weigh the outputs and the controls, or are nil.
func Given(held lti.Ported, period float64, q, r mat.Symmetric) *Family {
	inputs, outputs := balancedUnits(held)
	f := newFamily(period, unitsOf(r, inputs), unitsOf(q, outputs))
	f.Nominal, f.Slow, f.Shared = held.InUnits(f.Inputs, f.Outputs), exactSlow, exactShared
	f.Growth = exactSlow
	return f
}

func newFamily(period float64, inputs, outputs []float64) *Family {
	return &Family{Period: period, Inputs: inputs, Outputs: outputs, NoiseIn: lti.Reciprocals(outputs), NoiseOut: inputs}
}

// Fitted returns the family of an estimate. Q and R are as for Given.
func Fitted(e *process.Estimate, period float64, q, r mat.Symmetric) *Family {
	outputs := len(e.Fits)
	spread := e.Deviation[outputs:][:len(e.Paths)/outputs]
	f := newFamily(period, unitsOf(r, spread), unitsOf(q, e.Deviation[:outputs]))
	f.Slow, f.Shared = e.Slow*period, fittedShared
	f.Profiled, f.Growth = e.FewMoves, process.SlowGrowth*period/(e.Step*float64(e.Rows))
	held := func(models ...process.Sampler) (plants []lti.Ported) {
		for _, model := range models {
			plants = append(plants, model(period).InUnits(f.Inputs, f.Outputs))
		}
		return plants
	}
	f.Nominal, f.Plausible, f.Stabilised, f.Extreme = held(e.Nominal)[0], held(e.Plausible...), held(e.Stabilised...),
		held(e.Extreme...)
	f.Perturbed = held(e.Perturbed...)
	if e.Unexplained != nil {
		f.Spread, f.Unexplained = quotients(spread, f.Inputs), quotients(e.Unexplained, f.Outputs)
	}
	if e.Loaded != nil {
		f.Chain(new(e.Loaded(period)))
		outputs = 1
	}
	if e.Errors != nil {
		f.Coverage = excitation.NewCoverage(e.Errors, e.Effects, outputs, e.Step)
	}
	return f
}

// WeighByNoise makes the limit on KS one on the sensors' noise that reaches the controls, as a
// share of their logged spread.
func (f *Family) WeighByNoise(e *process.Estimate) {
	for i, fit := range e.Fits {
		f.NoiseIn[i] = fit.Noise / f.Outputs[i]
	}
	f.NoiseOut = quotients(f.Inputs, e.Deviation[len(e.Fits):][:len(f.Inputs)])
}

func quotients(a, b []float64) []float64 { return floats.DivTo(make([]float64, len(a)), a, b) }

// balancedUnits returns units in which a plant's rows and columns of gains are about 1, at
// a frequency amid its modes. Signals whose units would then be alike share one.
func balancedUnits(plant lti.Ported) (inputs, outputs []float64) {
	speeds := []float64{0.1 / (1 + plant.LongestDelay())}
	for _, pole := range plant.Core.Poles() {
		if speed := cmplx.Abs(cmplx.Log(pole)); speed > exactSlow && speed < 1 {
			speeds = append(speeds, speed)
		}
	}
	g := plant.Sweep([]float64{stat.GeometricMean(speeds, nil)})[0]
	inputs, outputs = slices.Repeat([]float64{1}, g.Columns), make([]float64, g.Rows)
	usable := func(size float64) float64 {
		if size > 1e-100 && size < 1e100 {
			return size
		}
		return 1
	}
	for range 50 {
		for i := range outputs {
			var size float64
			for j, unit := range inputs {
				size = math.Hypot(size, cmplx.Abs(g.At(i, j))*unit)
			}
			outputs[i] = usable(size)
		}
		for j := range inputs {
			var size float64
			for i, unit := range outputs {
				size = math.Hypot(size, cmplx.Abs(g.At(i, j))/unit)
			}
			inputs[j] = 1 / usable(size*math.Sqrt(float64(g.Columns)/float64(g.Rows)))
		}
	}
	for _, units := range [][]float64{inputs, outputs} {
		if slices.Max(units) <= alikeUnits*slices.Min(units) {
			copy(units, slices.Repeat([]float64{stat.GeometricMean(units, nil)}, len(units)))
		}
	}
	return inputs, outputs
}

// unitsOf returns the unit of each signal that a weight gives, or else the default.
func unitsOf(w mat.Symmetric, otherwise []float64) []float64 {
	if w == nil {
		return otherwise
	}
	// Only their ratios count, so they keep the default's size.
	units, shift := make([]float64, len(otherwise)), 0.0
	for k := range units {
		units[k] = 1 / math.Sqrt(w.At(k, k))
		shift += math.Log(otherwise[k]/units[k]) / float64(len(units))
	}
	for k := range units {
		units[k] *= math.Exp(shift)
	}
	return units
}
