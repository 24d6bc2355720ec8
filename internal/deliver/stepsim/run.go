package stepsim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/fit/process"
	"alphapi/loopshape"
	"alphapi/problem"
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
	ticks, held := int(math.Round(t.Duration/t.tick)), t.plant(t.tick)
	m := Measurement{Duration: t.Duration}
	if !held.Core.Finite() {
		return m, fmt.Errorf("the plant grows too fast for steps of %g s: %w", t.tick, sim.ErrDiverged)
	}
	for _, name := range t.problem.Outputs {
		m.Outputs = append(m.Outputs, Errors{Name: name})
	}
	plant := simulate.Plant{Runner: process.NewRunner(held, ticks)}
	plant.U0, plant.Y0 = t.rest(t.problem.Controls), t.rest(t.problem.Outputs)
	if t.curves != nil {
		plant.Runner = process.NewCurved(held, t.curves, plant.U0[0], plant.Y0[0])
	}
	r := &rig{Test: t, rng: rand.New(rand.NewPCG(t.seed, 2))}
	loop := simulate.New(plant, r.start, 0, t.tick)
	floats.Add(loop.R, t.setpoint)
	for ; r.ticks <= ticks; r.ticks++ {
		now := float64(r.ticks) * t.tick
		if now >= t.loadTime {
			copy(loop.Load, t.load)
		}
		if loop.Step(); !(floats.Distance(loop.Y, plant.Y0, 1) < runaway) {
			return m, fmt.Errorf("at t = %.6g s: %w", now, sim.ErrDiverged)
		}
		if m.add(loop.Y, loop.R, t.tick); r.limited {
			m.Limited += t.tick
		}
		if r.ticks%t.row == 0 {
			row := sim.Sample{T: now, X: r.read, U: r.logs, W: t.rest(t.problem.Disturbances)}
			for _, name := range t.logged {
				row.W = append(row.W, loop.R[slices.Index(t.problem.Outputs, name)])
			}
			if err := visit(row); err != nil {
				return m, err
			}
		}
		if err := ctx.Err(); err != nil {
			return m, err
		}
	}
	return m, nil
}

// rig is all that lies between a test's plant's outputs and its controls: the sensors, any controller and any probe.
type rig struct {
	*Test
	rng   *rand.Rand
	ticks int
	// In the latest tick, the sensors read this, the log showed these controls, and one may have been limited.
	read, logs []float64
	limited    bool
}

func (r *rig) start(y0, u0 []float64) simulate.Update {
	var update simulate.Update
	if p := r.controller; p != nil {
		update = simulate.Exported(p)(y0, u0)
	}
	feedback := make([]float64, len(u0))
	return func(setpoints, y, d []float64) (u []float64) {
		r.read = slices.Clone(y)
		for i, deviation := range r.noise {
			r.read[i] += deviation * r.rng.NormFloat64()
		}
		if update != nil && r.ticks%r.period == 0 {
			floats.SubTo(feedback, update(setpoints, r.read, d), u0)
		}
		now := float64(r.ticks) * r.tick
		r.logs, r.limited = r.controls(feedback, u0, now)
		if u = r.logs; r.smooth {
			u, r.limited = r.controls(feedback, u0, now+r.tick/2)
		}
		return u
	}
}

// controls returns those that are applied at a time, and whether one is at a limit.
func (t *Test) controls(feedback, u0 []float64, now float64) (u []float64, limited bool) {
	u = make([]float64, len(feedback))
	if t.probe != nil {
		t.probe(u, now, nil)
	}
	floats.Add(u, feedback)
	for j, limit := range t.limits {
		u[j] = limit.Clamp(u[j])
		limited = limited || u[j] == limit.Low || u[j] == limit.High
	}
	return floats.AddTo(u, u, u0), limited
}

// rest returns the operating point of some signals.
func (t *Test) rest(names []string) (values []float64) {
	for _, name := range names {
		values = append(values, t.steady[name])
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

// movePoints is about the most points in a move's response, and movePeriods the most periods.
const movePoints, movePeriods = 200, 1e5

// Move returns the deviations after setpoint i rises by a size, with no noise. They end early if the outputs run away.
func Move(ctx context.Context, f *problem.File, loop *Design, i int, size float64) (r loopshape.Response, _ error) {
	quiet, period := *f, loop.Sampled.Period
	quiet.Simulation = problem.Simulation{Setpoint: make([]float64, len(loop.Sampled.Measured))}
	quiet.Simulation.Setpoint[i] = size
	duration := min(max(2*loop.Steps.SetpointSettling, 2*loop.Shaping.Setpoint.Settling, 20*period), movePeriods*period)
	t, err := New(&quiet, loop, Options{Duration: duration, Step: period * math.Ceil(duration/period/movePoints)})
	if err != nil {
		return r, err
	}
	names := slices.Concat(t.problem.Outputs, t.problem.Controls)
	r.Signals = make([][]float64, len(names))
	_, err = t.Run(ctx, func(s sim.Sample) error {
		r.Time = append(r.Time, s.T)
		for k, v := range slices.Concat(s.X, s.U) {
			r.Signals[k] = append(r.Signals[k], v-t.steady[names[k]])
		}
		return nil
	})
	if errors.Is(err, sim.ErrDiverged) {
		err = nil
	}
	return r, err
}
