package freeorder

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

const (
	// extremeDraws is the multiple of the fit's standard error by which the models for
	// the check of stability differ, each way. The furthest of twenty is then beyond three.
	extremeDraws = 2
	// quietLevel is the error of free runs, against an output's movement, below which a log shows the
	// plant at every frequency.
	quietLevel = 1e-6
)

// Estimate returns what the fit says of the first so many inputs, which are the controls.
func (m *Model) Estimate(controls int) *process.Estimate {
	sampler := func(plant lti.Ported) process.Sampler {
		return func(period float64) lti.Ported { return plant.Resampled(period / m.Step) }
	}
	e := &process.Estimate{Rows: m.Rows, Stride: m.Stride, Step: m.Step, Deviation: m.Deviation, Rest: m.Rest(), Series: m.data}
	e.Nominal, e.Paths = sampler(m.Plant(m.Outputs, controls)), m.paths(m.Outputs, controls)
	// The ranges span all the draws that a loop is checked on.
	admit := func(draws ...[]Transfer) (plants []process.Sampler) {
		for _, draw := range draws {
			plants = append(plants, sampler(m.Plant(draw, controls)))
			for k, other := range m.paths(draw, controls) {
				e.Paths[k].Widen(other)
			}
		}
		return plants
	}
	e.Plausible = admit(m.Draws(1)...)
	e.Extreme = admit(slices.Concat(m.Draws(extremeDraws), m.Draws(-extremeDraws))...)
	e.Radii = func(angles []float64) [][]float64 { return m.radii(angles, controls) }
	if m.Rival != nil {
		e.Plausible = append(e.Plausible, admit(m.Rival)...)
	}
	e.Slow = process.SlowOverLog / (m.Step * float64(m.Rows))
	if inputs := len(m.Mean) - len(m.Outputs); inputs > controls {
		e.Disturbed = sampler(m.Plant(m.Outputs, inputs).Only(lti.Span(controls, inputs)))
	}
	quiet := true
	for i, noise := range m.Noise() {
		e.Fits = append(e.Fits, process.Fit{Order: m.Outputs[i].Order(), Noise: linalg.Bounded(noise), Prediction: m.Predict(i)})
		missed := m.Missed(i)
		e.Missed = append(e.Missed, math.Sqrt(max(0, missed*missed-noise*noise)))
		quiet = quiet && missed/m.Deviation[i] < quietLevel
	}
	if quiet {
		return e
	}
	e.Errors, e.Effects = m.Innovations(controls)
	e.Misfit = process.MisfitOf(e.Errors, len(m.Outputs))
	if e.Misfit == process.Dependent {
		if arx, ok := m.ARX(controls); ok {
			e.Stabilised = append(e.Stabilised, sampler(arx))
			for k, gain := range arx.Sweep([]float64{0})[0].Data {
				if other := e.Paths[k]; other.Integrators == 0 {
					other.Gain = real(gain)
					e.Paths[k].Widen(other)
				}
			}
		}
	}
	// Errors that are not steady noise leave the error bars too narrow. But the free runs of a
	// plant that grows magnify its noise, so they are no measure of the model.
	if e.Misfit != process.NoMisfit && !e.Grows() {
		copy(e.Plausible, admit(m.Draws(jackknife.Confidence)...))
		e.Unexplained = e.Missed
	}
	return e
}

// paths describes how each control moves each output in turn.
func (m *Model) paths(outputs []Transfer, controls int) (paths []process.Path) {
	for i, t := range outputs {
		for j, b := range t.B[:controls] {
			b = floats.ScaleTo(slices.Clone(b), m.Deviation[i]/m.Deviation[len(m.Outputs)+j], b)
			paths = append(paths, process.SampledPath(t.A, b, t.Delay[j], m.Step, m.Step*float64(m.Rows)/process.SlowOverLog))
		}
	}
	return paths
}

// radii returns each path's confidence radius, from models that differ as fits to other logs would.
func (m *Model) radii(angles []float64, controls int) [][]float64 {
	values, draws := m.Plant(m.Outputs, controls).Sweep(angles), m.Draws(1)
	radii := linalg.NewColumns(len(angles), len(m.Outputs)*controls)
	for _, draw := range draws {
		for at, other := range m.Plant(draw, controls).Sweep(angles) {
			for k, change := range other.Minus(values[at]).Data {
				radii[k][at] = math.Hypot(radii[k][at], jackknife.Confidence*cmplx.Abs(change)/math.Sqrt(float64(len(draws))))
			}
		}
	}
	return radii
}
