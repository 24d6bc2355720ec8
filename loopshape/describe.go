package loopshape

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/jackknife"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
)

// describe returns the Model of a plant in the rig's units, sampled at a period.
func (d *designer) describe(paths []Path, plant lti.Ported, period float64) *Model {
	p, core := d.problem, plant.Core
	m := &Model{Paths: paths, Period: period, A: closedloop.Rows(core.A), B: closedloop.Rows(core.B), C: closedloop.Rows(core.C)}
	for k := range paths {
		paths[k].Output, paths[k].Control = p.Outputs[k/len(p.Controls)], p.Controls[k%len(p.Controls)]
	}
	for _, port := range plant.Ports {
		m.Inputs = append(m.Inputs, Input{p.Controls[port.Input], int(port.Delay)})
	}
	m.Scales = map[string]float64{}
	for k, unit := range slices.Concat(d.family.Outputs, d.family.Inputs) {
		m.Scales[p.signals()[k]] = unit
	}

	// The phase is unwrapped without the delay, which the angles are too far apart to follow.
	poles := slices.DeleteFunc(
		core.Poles(),
		func(pole complex128) bool { return cmplx.Abs(pole-1) < d.family.Slow*period/d.family.Period },
	)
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

// addDoubt sets the curves' doubt from models that differ as fits to other logs would.
func (m *Model) addDoubt(plant lti.Ported, draws []lti.Ported) {
	var angles []float64
	for _, frequency := range m.Frequency {
		angles = append(angles, frequency*m.Period)
	}
	values := plant.Sweep(angles)
	for k := range m.Curves {
		m.Curves[k].Doubt = make([]float64, len(angles))
	}
	for _, draw := range draws {
		for at, other := range draw.Sweep(angles) {
			for k, change := range other.Minus(values[at]).Data {
				c := m.Curves[k]
				share := linalg.Ratio(jackknife.Confidence*cmplx.Abs(change), c.Gain[at]*math.Sqrt(float64(len(draws))))
				c.Doubt[at] = linalg.Bounded(math.Hypot(c.Doubt[at], share))
			}
		}
	}
	for k, c := range m.Curves {
		m.Paths[k].Unclear = slices.Min(c.Doubt) > unclearDoubt
	}
}

// setOperatingPoint takes the problem's, or else the given steady value of each signal.
func (d *designer) setOperatingPoint(rest []float64) {
	p, r := d.problem, &d.result
	r.OperatingPoint = map[string]float64{}
	for k, name := range p.signals() {
		v := p.OperatingPoint[name]
		if p.OperatingPoint == nil {
			v = linalg.Bounded(rest[k])
		}
		r.OperatingPoint[name] = v
		if limit, ok := p.Limits[name]; ok && limit.Clamp(v) != v {
			r.Warnings = append(r.Warnings, fmt.Sprintf("the operating point of %s, %.6g, is outside its limits", name, v))
		}
	}
}
