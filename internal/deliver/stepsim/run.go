package stepsim

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/fit/process"
	"alphapi/sim"
)

// runaway is the size at which a run is given up.
const runaway = 1e50

// Measurement describes the errors of a run, without the sensors' noise.
type Measurement struct {
	Duration float64 `json:"duration"`
	// Outputs has an element for each, in order.
	Outputs []Errors `json:"outputs"`
	// Limited is the time in seconds for which a control was at a limit.
	Limited float64 `json:"time_at_limit"`
}

// Errors describes how far one output was from its setpoint.
type Errors struct {
	Name string `json:"name"`
	// Integral is that of the absolute error.
	Integral float64 `json:"integral_error"`
	Largest  float64 `json:"largest_error"`
	Final    float64 `json:"final_error"`
}

func (m Measurement) String() string {
	var parts []string
	for _, e := range m.Outputs {
		parts = append(parts,
			fmt.Sprintf("the error of %s integrates to %.4g, peaks at %.4g and ends at %.2g", e.Name, e.Integral, e.Largest, e.Final))
	}
	if m.Limited > 0 {
		parts = append(parts, fmt.Sprintf("a control is at its limit for %.4g s", m.Limited))
	}
	return fmt.Sprintf("over %.6g s, %s", m.Duration, strings.Join(parts, "; "))
}

// Run runs the test from rest, and passes each row to visit as the rig would log it. The
// controller reads the same noise. A test serves one run. If the outputs run away, the
// error wraps sim.ErrDiverged.
func (t *Test) Run(ctx context.Context, visit func(sim.Sample) error) (Measurement, error) {
	ticks, held := int(math.Round(t.Duration/t.tick)), t.plant.Sample(t.tick)
	m := Measurement{Duration: t.Duration}
	if !held.Core.Finite() {
		return m, fmt.Errorf("the plant grows too fast for steps of %g s: %w", t.tick, sim.ErrDiverged)
	}
	for _, name := range t.problem.Outputs {
		m.Outputs = append(m.Outputs, Errors{Name: name})
	}
	plant, rng := process.NewRunner(held, ticks), rand.New(rand.NewPCG(t.seed, 2))
	feedback := make([]float64, len(t.load))
	var z []float64
	if t.controller != nil {
		z = make([]float64, len(t.controller.A))
	}
	for k := 0; k <= ticks; k++ {
		now, y := float64(k)*t.tick, plant.Outputs()
		if !(floats.Norm(y, 1) < runaway) {
			return m, fmt.Errorf("at t = %.6g s: %w", now, sim.ErrDiverged)
		}
		m.add(y, t.setpoint, t.tick)
		for i, deviation := range t.noise {
			y[i] += deviation * rng.NormFloat64()
		}
		if t.controller != nil && k%t.period == 0 {
			feedback = t.controller.Update(z, floats.SubTo(make([]float64, len(y)), y, t.setpoint), t.limits)
		}
		u, limited := t.controls(feedback, now)
		if k%t.row == 0 {
			row := sim.Sample{T: now, X: t.absolute(y, t.problem.Outputs), U: t.absolute(u, t.problem.Controls)}
			for _, name := range t.logged {
				row.W = append(row.W, t.steady[name]+t.setpoint[slices.Index(t.problem.Outputs, name)])
			}
			if err := visit(row); err != nil {
				return m, err
			}
		}
		if t.smooth {
			u, limited = t.controls(feedback, now+t.tick/2)
		}
		if limited {
			m.Limited += t.tick
		}
		if now >= t.loadTime {
			floats.Add(u, t.load)
		}
		plant.Advance(u)
		if err := ctx.Err(); err != nil {
			return m, err
		}
	}
	return m, nil
}

// controls returns the deviations that are applied at a time, and whether one is at a limit.
func (t *Test) controls(feedback []float64, now float64) (u []float64, limited bool) {
	u = make([]float64, len(feedback))
	if t.probe != nil {
		t.probe(u, now, nil)
	}
	floats.Add(u, feedback)
	for j, limit := range t.limits {
		u[j] = limit.Clamp(u[j])
		limited = limited || u[j] == limit.Low || u[j] == limit.High
	}
	return u, limited
}

// absolute adds the operating point to the deviations of some signals.
func (t *Test) absolute(deviations []float64, names []string) []float64 {
	values := slices.Clone(deviations)
	for k, name := range names {
		values[k] += t.steady[name]
	}
	return values
}

// add counts one tick's errors.
func (m *Measurement) add(y, setpoint []float64, tick float64) {
	for i := range m.Outputs {
		e := &m.Outputs[i]
		e.Final = y[i] - setpoint[i]
		e.Integral += tick * math.Abs(e.Final)
		e.Largest = max(e.Largest, math.Abs(e.Final))
	}
}
