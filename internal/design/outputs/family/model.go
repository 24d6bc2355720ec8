package family

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/sampled"
)

// Model is the plant that was designed for, in deviations and in the rig's units.
type Model struct {
	// Paths has an element for each control, for each output in turn.
	Paths []process.Path `json:"paths"`
	// Parts has those of a cascade, from the outside in. Each leads from the next inner signal, or from the control.
	Parts []process.Path `json:"parts,omitempty"`
	// Disturbances has a path from each that feedforward reads, for each output in turn. Its Control names the disturbance.
	Disturbances []process.Path `json:"disturbances,omitempty"`
	// In steps of Period seconds, x becomes Ax + Bv, and the outputs are Cx. Each element
	// of v is a control, as it was some steps before; Inputs says which.
	Period float64     `json:"period"`
	A      [][]float64 `json:"A"`
	B      [][]float64 `json:"B"`
	C      [][]float64 `json:"C"`
	Inputs []Input     `json:"inputs"`
	// Scales has the amount of each output and control that counts as one unit.
	Scales map[string]float64 `json:"scales"`
	// Curves has a frequency response for each of Paths, at each Frequency in rad/s.
	Frequency []float64 `json:"frequency"`
	Curves    []Curve   `json:"curves"`
	// Fits has an element for each output, if there was a log.
	Fits []process.Fit `json:"fits,omitempty"`
}

// Noise returns the standard deviation of each output's sensor, or nil if there was no log.
func (m *Model) Noise() (deviations []float64) {
	for _, fit := range m.Fits {
		deviations = append(deviations, fit.Noise)
	}
	return deviations
}

// SetParts gives the model those of a cascade, with their names.
func (m *Model) SetParts(parts []process.Path) {
	m.Parts = slices.Clone(parts)
	for i := range m.Parts {
		m.Parts[i].Output, m.Parts[i].Control = m.Paths[i].Output, m.Paths[i].Control
		if i+1 < len(parts) {
			m.Parts[i].Control = m.Paths[i+1].Output
		}
	}
}

// SetDisturbances gives the model of an estimate the paths from some of its disturbances, which have names and places.
func (m *Model) SetDisturbances(e *process.Estimate, names []string, places []int) {
	m.Disturbances = process.Describe(e.Disturbed(e.Step).Only(places), e.Step, e.Step*float64(e.Rows))
	for k := range m.Disturbances {
		m.Disturbances[k].Control, m.Disturbances[k].Output = names[k%len(names)], m.Paths[k/len(names)*len(m.Paths)/len(e.Fits)].Output
	}
}

// Input is one column of a Model's B.
type Input struct {
	Control string `json:"control"`
	Delay   int    `json:"delay_steps"`
}

// Curve is a frequency response, with its phase in degrees.
type Curve struct {
	Gain  []float64 `json:"gain"`
	Phase []float64 `json:"phase"`
	// Doubt is the radius of a confidence disc of about 95%, as a share of the gain. It is
	// nil if there was no log.
	Doubt []float64 `json:"doubt,omitempty"`
	// Measured has the points of a table, or of a log that sweeps the frequencies. It may be nil.
	Measured *Points `json:"measured,omitempty"`
}

// Describe returns the Model of a plant in the rig's units, sampled at a period.
func (f *Family) Describe(outputs, controls []string, paths []process.Path, plant lti.Ported, period float64) *Model {
	core, paths := plant.Core, slices.Clone(paths)
	m := &Model{Paths: paths, Period: period, A: closedloop.Rows(core.A), B: closedloop.Rows(core.B), C: closedloop.Rows(core.C)}
	for k := range paths {
		paths[k].Output, paths[k].Control = outputs[k/len(controls)], controls[k%len(controls)]
	}
	for _, port := range plant.Ports {
		m.Inputs = append(m.Inputs, Input{controls[port.Input], int(port.Delay)})
	}
	m.Scales = map[string]float64{}
	for k, unit := range slices.Concat(f.Outputs, f.Inputs) {
		m.Scales[slices.Concat(outputs, controls)[k]] = unit
	}

	// The phase is unwrapped without the delay, which the angles are too far apart to follow.
	poles := slices.DeleteFunc(core.Poles(), func(pole complex128) bool { return cmplx.Abs(pole-1) < f.Slow*period/f.Period })
	angles := lti.Grid(append(poles, complex(math.Exp(-0.1/(1+plant.LongestDelay())), 0)))
	angles = angles[slices.IndexFunc(angles, func(angle float64) bool { return angle > 3*angles[0] }):]
	values := plant.Sweep(angles)
	m.Curves = make([]Curve, len(paths))
	for k := range m.Curves {
		delay, phase, c := plant.Ports[k%len(plant.Ports)].Delay, 0.0, &m.Curves[k]
		for at, angle := range angles {
			v := values[at].Data[k]
			phase += math.Remainder(cmplx.Phase(v)+angle*delay-phase, 2*math.Pi)
			c.Gain = append(c.Gain, linalg.Bounded(cmplx.Abs(v)))
			c.Phase = append(c.Phase, linalg.Bounded((phase-angle*delay)*180/math.Pi))
		}
	}
	for _, angle := range angles {
		m.Frequency = append(m.Frequency, angle/period)
	}
	return m
}

// unclearRadius is the least doubt, over all frequencies, at which a path is described as
// having no clear effect. Its gain is then within five standard errors of zero.
const unclearRadius = 0.4

// DescribeFit is Describe for an estimate, with its fits and its doubt.
func (f *Family) DescribeFit(outputs, controls []string, e *process.Estimate) *Model {
	m := f.Describe(outputs, controls, e.Paths, e.Nominal(e.Step), e.Step)
	m.Fits = e.Fits
	m.setSwept(e)
	if m.SetParts(e.Parts); e.Radii == nil {
		return m
	}
	for k, radii := range e.Radii(floats.ScaleTo(make([]float64, len(m.Frequency)), m.Period, m.Frequency)) {
		c := &m.Curves[k]
		for at, radius := range radii {
			c.Doubt = append(c.Doubt, linalg.Bounded(linalg.Ratio(radius, c.Gain[at])))
		}
		// A profile reaches far to one side, so there the ranges say whether the gain could be zero.
		gain := cmp.Or(m.Paths[k].Ranges, &process.Ranges{}).Gain
		m.Paths[k].Unclear = slices.Min(c.Doubt) > unclearRadius && (!e.FewMoves || gain[0]*gain[1] <= 0)
	}
	return m
}

// Saved returns the family of a Model alone, at a period. The error is for a model that is not whole.
func Saved(m *Model, outputs, controls []string, period float64) (*Family, error) {
	plant := lti.Ported{Inputs: len(controls)}
	for _, in := range m.Inputs {
		plant.Ports = append(plant.Ports, lti.Port{Input: slices.Index(controls, in.Control), Delay: float64(in.Delay)})
	}
	matrices := sampled.Matrices{A: m.A, B: m.B, C: m.C, D: linalg.NewColumns(len(m.Inputs), len(outputs))}
	var units []float64
	for _, name := range slices.Concat(outputs, controls) {
		units = append(units, m.Scales[name])
	}
	ratio, stray := period/m.Period, func(p lti.Port) bool { return p.Input < 0 || p.Delay < 0 }
	whole := len(m.A)*len(m.Inputs) > 0 && matrices.Validate(len(m.Inputs), len(outputs)) == nil
	if !whole || slices.ContainsFunc(plant.Ports, stray) || !(slices.Min(units) > 0 && ratio > 1e-6 && ratio < 1e6) {
		return nil, errors.New("output_feedback.model: its matrices, inputs, scales and period do not agree")
	}
	plant.Core = closedloop.Import(matrices)
	f := newFamily(period, units[len(outputs):], units[:len(outputs)])
	f.Nominal, f.Slow, f.Shared = plant.Resampled(ratio).InUnits(f.Inputs, f.Outputs), exactSlow, exactShared
	if m.Parts != nil {
		f.Chain(nil)
	}
	return f, nil
}
