package sim

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// MaxSteps is the limit on the length of one run.
const MaxSteps = 100_000_000

// Sample is one row of a log. U and W hold from T until the next sample.
type Sample struct {
	T       float64
	X, U, W []float64
}

// Clone returns a copy that shares no memory with s.
func (s Sample) Clone() Sample {
	return Sample{s.T, slices.Clone(s.X), slices.Clone(s.U), slices.Clone(s.W)}
}

// Experiment describes one run of a plant.
type Experiment struct {
	// X0 is the initial state. Nil is the origin.
	X0 []float64
	// Step is the time between samples. Duration is rounded to whole steps.
	Step, Duration float64
	// Control and Disturbance are read at each sample and held until the
	// next. Nil is zero.
	Control, Disturbance Signal
	// Continuous reads them at every instant instead. They must then be smooth
	// functions of their arguments alone, as a Wave is.
	Continuous bool
	// Period, if it is not zero, is the time between readings of Control, in place of
	// Step. Delay is the time by which the controls act late; a sample has them as
	// they were commanded. Continuous overrides both.
	Period, Delay float64
}

// Steps returns the number of steps in the run, one fewer than its samples.
func (e Experiment) Steps() (int, error) {
	steps := math.Round(e.Duration / e.Step)
	if !(e.Step > 0 && steps >= 1 && steps <= MaxSteps) {
		return 0, fmt.Errorf("a duration of %g s in steps of %g s is outside the limits, 1 to %d steps", e.Duration, e.Step, MaxSteps)
	}
	if !(e.Delay >= 0 && e.Period >= 0) || (e.Period > 0 && e.Duration/e.Period > MaxSteps) {
		return 0, fmt.Errorf("a period of %g s and a delay of %g s must not be negative, or give over %d periods in %g s", e.Period,
			e.Delay, MaxSteps, e.Duration)
	}
	return int(steps), nil
}

// Run simulates the experiment and calls visit with each sample, whose slices
// are reused between calls. It stops at the first error from visit or ctx, or
// with an error wrapping ErrDiverged.
func Run(ctx context.Context, p *Plant, e Experiment, visit func(Sample) error) error {
	if err := p.Validate(); err != nil {
		return err
	}
	steps, err := e.Steps()
	if err != nil {
		return err
	}
	if e.X0 != nil && len(e.X0) != p.States {
		return fmt.Errorf("the initial state has %d values for %d states", len(e.X0), p.States)
	}
	s := Sample{X: make([]float64, p.States), U: make([]float64, p.Controls), W: make([]float64, p.Disturbances)}
	copy(s.X, e.X0)
	if !e.Continuous && (e.Period > 0 || e.Delay > 0) {
		return runTimed(ctx, p, e, s, steps, visit)
	}
	dynamics := p.Dynamics()
	read := func(t float64, x []float64) {
		if e.Control != nil {
			e.Control(s.U, t, x)
		}
		if e.Disturbance != nil {
			e.Disturbance(s.W, t, x)
		}
	}
	in := NewIntegrator(p.States, func(dst, x []float64) { dynamics(dst, x, s.U, s.W) })
	y := s.X
	if n := p.States; e.Continuous {
		// The share of the step that has passed joins the state.
		y = append(s.X, 0)
		s.X, in = y[:n:n], NewIntegrator(n+1, func(dst, y []float64) {
			read(s.T+y[n]*e.Step, y[:n])
			dynamics(dst[:n], y[:n], s.U, s.W)
			dst[n] = 1 / e.Step
		})
	}
	for k := 0; ; k++ {
		s.T = float64(k) * e.Step
		clear(y[p.States:])
		read(s.T, s.X)
		if err := visit(s); err != nil || k == steps {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := in.Advance(y, e.Step); err != nil {
			return fmt.Errorf("after t = %.6g s %w", s.T, err)
		}
	}
}

// Record runs the experiment and returns its samples. With an error, it
// returns the samples up to the failure.
func Record(ctx context.Context, p *Plant, e Experiment) ([]Sample, error) {
	var samples []Sample
	err := Run(ctx, p, e, func(s Sample) error {
		samples = append(samples, s.Clone())
		return nil
	})
	return samples, err
}
