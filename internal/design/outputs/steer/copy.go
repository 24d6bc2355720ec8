package steer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"alphapi/internal/design/shared/closedloop"
	"alphapi/internal/kernel/linalg"
	"alphapi/internal/kernel/lti"
	"alphapi/internal/kernel/riccati"
	"alphapi/sampled"
)

// model is a plant with its dead times moved from its inputs to taps at its outputs. It is in the family's units.
type model struct {
	// System has the controls and then the disturbances as inputs, and no dead time.
	lti.System
	// held counts the first outputs, which have setpoints.
	controls, held int
	taps           []sampled.Tap
	waits          []int
	// rest has the states and then the controls that hold each setpoint and disturbance at 1.
	rest *mat.Dense
}

// newModel returns nil if no controls hold the outputs at rest, or the dead time is too long to
// remember. Modes that are slower than leak, per period, count as integrators.
func newModel(plant lti.Ported, controls, held int, leak float64) *model {
	_, _, p := plant.Core.Dims()
	if held > controls || plant.LongestDelay() > sampled.LongestDelay {
		return nil
	}
	m := &model{controls: controls, held: held, waits: make([]int, plant.Inputs-controls)}
	plant.Ports = slices.Clone(plant.Ports)
	var acts float64
	for _, port := range plant.Ports {
		if port.Input < controls {
			acts = max(acts, port.Delay)
		}
	}
	for k := range m.waits {
		arrives := math.Inf(1)
		for _, port := range plant.Ports {
			if port.Input == controls+k {
				arrives = min(arrives, port.Delay)
			}
		}
		m.waits[k] = int(max(0, arrives-acts))
	}
	var delays []float64
	for k, port := range plant.Ports {
		if port.Input >= controls {
			plant.Ports[k].Delay -= float64(m.waits[port.Input-controls])
		}
		delays = append(delays, plant.Ports[k].Delay)
	}
	slices.Sort(delays)
	m.gather(plant, slices.Compact(delays))
	// Integrators beyond one for each output would drift apart without bound. The feedback makes up for a leak in them.
	if n, _, _ := m.Dims(); lti.Beyond(m.Poles(), 1-leak) > p {
		m.A = lti.Sum(m.A, -leak, lti.Identity(n))
	}
	if !m.balance() {
		return nil
	}
	return m
}

// gather builds the system from a part for each dead time.
func (m *model) gather(plant lti.Ported, delays []float64) {
	var parts []lti.System
	var inputs, outputs []int
	_, _, p := plant.Core.Dims()
	for _, delay := range delays {
		entry := mat.NewDense(len(plant.Ports), plant.Inputs, nil)
		for k, port := range plant.Ports {
			if port.Delay == delay {
				entry.Set(k, port.Input, 1)
			}
		}
		parts = append(parts, plant.Core.Between(entry, nil).Driven().Pruned())
		inputs, outputs = append(inputs, lti.Span(0, plant.Inputs)...), append(outputs, lti.Span(0, p)...)
	}
	all := lti.Diagonal(parts...).Between(lti.Selection(inputs, plant.Inputs), nil).Pruned()
	for k, row := range closedloop.Rows(all.C) {
		if linalg.Norm(row) > 0 {
			m.taps = append(m.taps, sampled.Tap{Output: k % p, Delay: int(delays[k/p]), C: row})
		}
	}
	m.System = all.Between(nil, lti.Selection(outputs, p).T())
}

// balance sets rest, to the least controls if there is a choice. It reports false if there are none.
func (m *model) balance() bool {
	n, inputs, p := m.Dims()
	system, wanted := mat.NewDense(n+m.held, n+m.controls, nil), mat.NewDense(n+m.held, p+inputs-m.controls, nil)
	lti.Place(system, 0, 0, lti.Sum(m.A, -1, lti.Identity(n)))
	lti.Place(system, 0, n, lti.Block(m.B, 0, 0, n, m.controls))
	lti.Place(system, n, 0, lti.Block(m.C, 0, 0, m.held, n))
	lti.Place(wanted, n, 0, lti.Identity(m.held))
	if q := inputs - m.controls; q > 0 {
		lti.Block(wanted, 0, p, n, q).Scale(-1, lti.Block(m.B, 0, m.controls, n, q))
	}
	m.rest = &mat.Dense{}
	return linalg.InRange(system) && linalg.Usable(m.rest.Solve(system, wanted)) && linalg.Largest(m.rest) < 1e12 &&
		linalg.Largest(lti.Sum(wanted, -1, lti.Product(system, m.rest))) < 1e-7
}

// steering returns the gains F and N that minimise the sum of y² + (lead·Δy)² + (effort·u)², in deviations from
// rest. Later terms count more, by twice the rate decay per period: a prescribed degree of stability. The gains are nil if there are none.
func (m *model) steering(lead, effort, decay float64) (f, goal *mat.Dense) {
	n, _, _ := m.Dims()
	p, c := m.held, lti.Block(m.C, 0, 0, m.held, n)
	cost := lti.Zero(n, m.controls, 2*p+m.controls)
	cost.A, cost.B = m.A, lti.Block(m.B, 0, 0, n, m.controls)
	lti.Place(cost.C, 0, 0, c)
	lti.Block(cost.C, p, 0, p, n).Scale(lead, lti.Sum(lti.Product(c, m.A), -1, c))
	lti.Block(cost.D, p, 0, p, m.controls).Scale(lead, lti.Product(c, cost.B))
	lti.Block(cost.D, 2*p, 0, m.controls, m.controls).Scale(effort, lti.Identity(m.controls))
	for _, part := range []**mat.Dense{&cost.A, &cost.B} {
		*part = lti.Sum(*part, math.Expm1(decay), *part)
	}
	if f = riccati.SampledGain(cost); f == nil {
		return nil, nil
	}
	_, goals := m.rest.Dims()
	return f, lti.Sum(lti.Block(m.rest, n, 0, m.controls, goals), 1, lti.Product(f, lti.Block(m.rest, 0, 0, n, goals)))
}

// inUnits returns the copy under some steering, for signals whose units in the rig's are given.
func (m *model) inUnits(f, goal *mat.Dense, outputs, inputs []float64) *sampled.Copy {
	controls := lti.Reciprocals(inputs[:m.controls])
	c := &sampled.Copy{
		A: closedloop.Rows(m.A), B: closedloop.Rows(lti.Rescaled(m.B, nil, lti.Reciprocals(inputs))),
		F:     closedloop.Rows(lti.Rescaled(f, controls, nil)),
		N:     closedloop.Rows(lti.Rescaled(goal, controls, lti.Reciprocals(slices.Concat(outputs, inputs[m.controls:])))),
		Waits: m.waits,
	}
	for _, tap := range m.taps {
		tap.C = floats.ScaleTo(make([]float64, len(tap.C)), outputs[tap.Output], tap.C)
		c.Taps = append(c.Taps, tap)
	}
	return c
}

// withLeads returns a program whose setpoints are each led by the time that its copy lags behind a ramp.
func withLeads(p *sampled.Program) *sampled.Program {
	c := p.Copy
	if c == nil {
		return p
	}
	n, m, outputs := len(c.A), len(p.Controls), len(p.Measured)
	b := lti.Block(closedloop.Dense(c.B), 0, 0, n, m)
	rest := lti.Sum(lti.Sum(lti.Identity(n), -1, closedloop.Dense(c.A)), 1, lti.Product(b, closedloop.Dense(c.F)))
	// The lag is the mean delay of the steered response: its slope at z = 1.
	var once, twice mat.Dense
	if !linalg.Usable(once.Solve(rest, lti.Product(b, lti.Block(closedloop.Dense(c.N), 0, 0, m, outputs)))) ||
		!linalg.Usable(twice.Solve(rest, &once)) {
		return p
	}
	led := *p
	led.Leads = make([]float64, outputs)
	for _, tap := range c.Taps {
		i, row := tap.Output, mat.NewVecDense(n, tap.C)
		led.Leads[i] += mat.Dot(row, twice.ColView(i)) + float64(tap.Delay)*mat.Dot(row, once.ColView(i))
	}
	for i, lead := range led.Leads {
		led.Leads[i] = max(0, min(linalg.Bounded(lead), sampled.LongestDelay))
	}
	return &led
}
