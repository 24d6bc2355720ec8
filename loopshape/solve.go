package loopshape

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/check/outputs/assess"
	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

type (
	// Plant is a continuous linear plant with dead time, as transfer functions or matrices.
	Plant = process.Plant
	// Transfer is one of those functions.
	Transfer = process.Transfer
)

// Solve designs a controller for a model, which it takes to be exact. Settings must have
// a Period. Solve stops with ctx's error once ctx ends, and an invalid argument gives a
// *FieldError.
func Solve(ctx context.Context, p Problem, plant *Plant, settings *Settings) (*Result, error) {
	s, err := prepare(p, settings)
	if err != nil {
		return nil, err
	}
	if s.Period == 0 {
		return nil, invalid("Period", "is missing; a design for outputs needs the seconds between updates of the control")
	}
	held, err := sample(plant, len(p.Outputs), len(p.Controls), s.Period)
	if err != nil {
		return nil, err
	}
	f := exactFamily(held, s.Period, p)
	d := newDesigner(p, s, f)
	d.result.Model = d.describe(plant.Paths(), held, s.Period)
	if p.OperatingPoint != nil {
		d.setOperatingPoint(nil)
	}
	return d.run(ctx)
}

// Try returns the responses of a controller's loop on a model, or nil if that loop is
// unstable. An invalid argument gives a *FieldError.
func Try(c *sampled.Controller, plant *Plant) (*Steps, error) {
	if c == nil || c.Validate() != nil || len(c.Measured)*len(c.Controls) == 0 {
		return nil, invalid("Controller", "is missing, or its sizes do not agree")
	}
	held, err := sample(plant, len(c.Measured), len(c.Controls), c.Period)
	if err != nil {
		return nil, err
	}
	return closedloop.Measure(assess.Close(exactFamily(held, c.Period, Problem{}), c)), nil
}

func sample(plant *Plant, outputs, controls int, period float64) (held lti.Ported, err error) {
	if err := plant.Validate(outputs, controls); err != nil {
		return held, invalid("Plant", "%v", err)
	}
	held = plant.Sample(period)
	if !held.Core.Finite() || held.LongestDelay() > longestDelay {
		return held, invalid("Period", "%g s is out of all proportion to the plant's modes or dead time", period)
	}
	return held, nil
}

// exactFamily returns the family of one model.
func exactFamily(held lti.Ported, period float64, p Problem) *process.Family {
	inputs, outputs := balancedUnits(held)
	f := &process.Family{Period: period, Inputs: unitsOf(p.R, inputs), Outputs: unitsOf(p.Q, outputs)}
	f.Nominal, f.Slow, f.Shared = held.InUnits(f.Inputs, f.Outputs), exactSlow, exactShared
	return f
}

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
