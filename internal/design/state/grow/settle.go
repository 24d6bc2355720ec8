package grow

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"alphapi/internal/design/state/model"
	"alphapi/sim"
)

// starts returns states from all over the domain, near the origin and far: along
// each axis both ways, and towards points spread through the box.
func (gr *growth) starts() (starts [][]float64) {
	around, _ := gr.Box.AroundOrigin()
	for _, direction := range slices.Concat(around.Boundary()[:2*gr.g.Nx], around.Points(otherDirections)) {
		for _, share := range startShares {
			starts = append(starts, floats.ScaleTo(make([]float64, gr.g.Nx), share*gr.Domain.Reach(direction), direction))
		}
	}
	return starts
}

// settles counts the starts from which the stage's loop, with no disturbance and
// within its limits, comes back to its checked set or close to the origin.
func (s *Stage) settles(ctx context.Context) (count int) {
	c, dynamics, calm := s.Controller(), s.Plant.Dynamics(), make([]float64, s.g.Nw)
	// A loop that takes this many evaluations is chattering or running away.
	var budget int
	rate := func(dst, x []float64) {
		u := c.U(x)
		for j, limit := range s.Limits {
			u[j] = limit.Clamp(u[j])
		}
		dynamics(dst, x, u, calm)
		budget--
		if budget < 0 {
			dst[0] = math.NaN()
		}
	}
	interval := 0.5 / model.Decay(s.Local, s.reference.Gain())
	for _, x := range s.starts() {
		in := sim.NewIntegrator(len(x), rate)
		in.Tolerance, budget = settlingTolerance, settlingBudget
		for step := 0; step < 2*settlingTimes && ctx.Err() == nil; step++ {
			reach := s.Domain.Reach(x)
			if reach > 1/settledShare || s.contains(x) {
				count++
				break
			}
			if reach < 1/runawayShare || in.Advance(x, interval) != nil {
				break
			}
		}
	}
	return count
}

// contains reports whether x is in the stage's set, which is star-shaped.
func (s *Stage) contains(x []float64) bool {
	c, between := s.Controller(), make([]float64, len(x))
	for share := 1.0; share > 0; share -= 0.125 {
		if v := c.V(floats.ScaleTo(between, share, x)); !(v > 0 && v <= s.set.Level) {
			return false
		}
	}
	return s.Domain.Reach(x) >= 1
}

// unsettles reports whether s gives up starts from which the linear stage settles,
// for no more than a somewhat larger set.
func (s *Stage) unsettles(ctx context.Context, linear *Stage) bool {
	if s.filled() && s.set.LogVolume > linear.set.LogVolume+muchLarger {
		return false
	}
	return s.settles(ctx) < linear.settles(ctx)
}
