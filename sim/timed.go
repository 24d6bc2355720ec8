package sim

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// command is a control that is to act from a time on.
type command struct {
	at float64
	u  []float64
}

// runTimed is Run for controls that have their own period or a delay. It integrates
// from each sample, reading or arrival of a control to the next.
func runTimed(ctx context.Context, p *Plant, e Experiment, s Sample, steps int, visit func(Sample) error) error {
	period, dynamics := cmp.Or(e.Period, e.Step), p.Dynamics()
	acting := make([]float64, p.Controls)
	in := NewIntegrator(p.States, func(dst, x []float64) { dynamics(dst, x, acting, s.W) })
	// Times that differ by less than this are one instant.
	instant := 1e-7 * min(period, e.Step)
	var queue []command
	var now float64
	for samples, readings := 0, 0; ; {
		if float64(readings)*period <= now+instant {
			if e.Control != nil {
				e.Control(s.U, now, s.X)
			}
			queue = append(queue, command{now + e.Delay, slices.Clone(s.U)})
			readings++
		}
		for len(queue) > 0 && queue[0].at <= now+instant {
			acting, queue = queue[0].u, queue[1:]
		}
		s.T = float64(samples) * e.Step
		if s.T <= now+instant {
			if e.Disturbance != nil {
				e.Disturbance(s.W, s.T, s.X)
			}
			if err := visit(s); err != nil || samples == steps {
				return err
			}
			samples++
		}
		next := min(float64(samples)*e.Step, float64(readings)*period)
		if len(queue) > 0 {
			next = min(next, queue[0].at)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := in.Advance(s.X, next-now); err != nil {
			return fmt.Errorf("after t = %.6g s %w", now, err)
		}
		now = next
	}
}
