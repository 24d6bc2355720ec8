package statesim

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/verdict"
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
	// Left is the first time at which the state was outside the guarantee's set,
	// or nil if it never was.
	Left *float64
}

// Ratio returns the attenuation ratio, or false if there was no disturbance.
func (m Measurement) Ratio() (float64, bool) { return m.Cost / m.Energy, m.Energy > 1e-100 }

// Bound returns the most that Ratio should be for a result: γ² + V(x₀)/∫wᵀw,
// times the factor that a nonlinear guarantee allows.
func (m Measurement) Bound(e solver.Evidence) float64 {
	bound := e.Gamma*e.Gamma + m.Allowance/m.Energy
	if e.Guarantee != nil {
		bound *= max(1, e.Guarantee.CostFactor)
	}
	return bound
}

// Outside names the states that went beyond r by over a tenth of its width.
func (m Measurement) Outside(r solver.Region, states []string) (names []string) {
	for i, name := range states {
		if slack := (r.Upper[i] - r.Lower[i]) / 10; m.Range.Lower[i] < min(0, r.Lower[i])-slack ||
			m.Range.Upper[i] > max(0, r.Upper[i])+slack {
			names = append(names, name)
		}
	}
	return names
}

// Measure runs an experiment, passing each sample to visit unless it is nil,
// and integrates the cost of c's problem along it. The guarantee may be nil. A
// disturbance that is not finite gives a *solver.FieldError.
func Measure(
	ctx context.Context,
	plant *sim.Plant,
	c *solver.Controller,
	g *solver.Guarantee,
	e sim.Experiment,
	visit func(sim.Sample) error,
) (Measurement, error) {
	var m Measurement
	var last sim.Sample
	err := sim.Run(ctx, plant, e, func(s sim.Sample) error {
		if size := floats.Norm(s.W, 1); !(size <= 1e50) {
			return verdict.Invalid("TestDisturbance", "is %g at t = %.6g s; it must be finite and within ±1e50 throughout the run", s.W,
				s.T)
		}
		// A run that starts inside can leave only through V = c.
		if g != nil && g.Level != nil && m.Left == nil && (c.V(s.X) > *g.Level || (last.X == nil && !g.Contains(c, s.X))) {
			m.Left = new(s.T)
		}
		if last.X == nil {
			m.Allowance = c.V(s.X)
			m.Range = solver.Region{Lower: slices.Clone(s.X), Upper: slices.Clone(s.X)}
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
		last = s.Clone()
		if visit == nil {
			return nil
		}
		return visit(s)
	})
	return m, err
}

// Uncontrolled returns the same experiment with the controls at zero.
func Uncontrolled(e sim.Experiment) sim.Experiment {
	e.Control, e.Period, e.Delay = nil, 0, 0
	return e
}
