package trial

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/sim"
	"alphapi/solver"
)

// Measurement holds the energies of a run.
type Measurement struct {
	// Cost is ∫(Q + uᵀRu), and Energy is ∫wᵀw.
	Cost, Energy float64
	// Allowance is V at the start, by which Cost may exceed γ²·Energy.
	Allowance float64
	// Range is the box that the states stayed in.
	Range solver.Region
}

// Ratio returns the attenuation ratio, or false if there was no disturbance.
func (m Measurement) Ratio() (float64, bool) { return m.Cost / m.Energy, m.Energy > 1e-100 }

// Outside names the states that went beyond r by over a tenth of its width.
func (m Measurement) Outside(r solver.Region, states []string) (names []string) {
	for i, name := range states {
		if slack := (r.Upper[i] - r.Lower[i]) / 10; m.Range.Lower[i] < min(0, r.Lower[i])-slack || m.Range.Upper[i] > max(0, r.Upper[i])+slack {
			names = append(names, name)
		}
	}
	return names
}

// Measure runs an experiment, passing each sample to visit unless it is nil,
// and integrates the cost of c's problem along it.
func Measure(ctx context.Context, plant *sim.Plant, c *solver.Controller, e sim.Experiment, visit func(sim.Sample) error) (Measurement, error) {
	var m Measurement
	var last sim.Sample
	err := sim.Run(ctx, plant, e, func(s sim.Sample) error {
		if last.X == nil {
			m.Allowance, m.Range = c.V(s.X), solver.Region{Lower: slices.Clone(s.X), Upper: slices.Clone(s.X)}
		} else {
			m.Cost += e.Step * (c.Cost(last.X, last.U) + c.Cost(s.X, last.U)) / 2
			m.Energy += e.Step * floats.Dot(last.W, last.W)
		}
		for i, v := range s.X {
			m.Range.Lower[i], m.Range.Upper[i] = min(m.Range.Lower[i], v), max(m.Range.Upper[i], v)
		}
		if !(m.Cost+m.Energy+m.Allowance < 1e150) {
			return fmt.Errorf("at t = %.6g s the cost is not finite: %w", s.T, sim.ErrDiverged)
		}
		if last = s.Clone(); visit == nil {
			return nil
		}
		return visit(s)
	})
	return m, err
}

// Uncontrolled returns the same experiment with the controls at zero.
func Uncontrolled(e sim.Experiment) sim.Experiment {
	e.Control = nil
	return e
}
