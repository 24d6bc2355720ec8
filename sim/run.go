package sim

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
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

// Signal stores an input's value at time t and state x in dst.
type Signal func(dst []float64, t float64, x []float64)

// Noise returns a Signal whose element j is uniform in ±amplitude[j] and is
// redrawn every hold seconds. The same seed gives the same sequence.
// It serves one run, as it must be called with non-decreasing times.
func Noise(seed uint64, hold float64, amplitude []float64) Signal {
	rng := rand.New(rand.NewPCG(seed, 0x5eed))
	values, period := make([]float64, len(amplitude)), math.Inf(-1)
	return func(dst []float64, t float64, _ []float64) {
		if now := math.Floor(t/hold + 1e-7); now != period {
			period = now
			for j, a := range amplitude {
				values[j] = a * (2*rng.Float64() - 1)
			}
		}
		copy(dst, values)
	}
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
}

// Steps returns the number of steps in the run, one fewer than its samples.
func (e Experiment) Steps() (int, error) {
	steps := math.Round(e.Duration / e.Step)
	if !(e.Step > 0 && steps >= 1 && steps <= MaxSteps) {
		return 0, fmt.Errorf("a duration of %g s in steps of %g s is outside the limits, 1 to %d steps", e.Duration, e.Step, MaxSteps)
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
	dynamics := p.Dynamics()
	in := NewIntegrator(p.States, func(dst, x []float64) { dynamics(dst, x, s.U, s.W) })
	for k := 0; ; k++ {
		s.T = float64(k) * e.Step
		if e.Control != nil {
			e.Control(s.U, s.T, s.X)
		}
		if e.Disturbance != nil {
			e.Disturbance(s.W, s.T, s.X)
		}
		if err := visit(s); err != nil || k == steps {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := in.Advance(s.X, e.Step); err != nil {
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
