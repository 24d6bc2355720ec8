package campaign

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"alphapi/sim"
	"alphapi/solver"
)

// Stress holds the worst that simulation did to a guarantee. Both figures are at
// most 1 if it holds.
type Stress struct {
	Runs int
	// Cost is the largest ∫L over its bound, factor·(V(x₀) + γ²∫wᵀw).
	Cost float64
	// Level is the largest V over the set's c.
	Level float64
}

// Simulate runs the closed loop from seeded states in a result's set, half of
// them at its edge. In turn the runs have no disturbance, the worst one that V
// implies, or a sinusoid, each cut off at the energy that the guarantee allows.
// It uses nothing of the solver but V, u and the cost.
func Simulate(plant *sim.Plant, r *solver.Result, runs int, duration float64) (s Stress, err error) {
	c, level, n := r.Controller, *r.Guarantee.Level, plant.States
	rng, dynamics := rand.New(rand.NewPCG(6, 6)), plant.Dynamics()
	w := make([]float64, plant.Disturbances)
	k := make([]float64, n*plant.Disturbances)
	gradient := make([]float64, n)
	for ; s.Runs < runs; s.Runs++ {
		ray, share := make([]float64, n), 0.995
		for i := range ray {
			ray[i] = rng.NormFloat64() * (r.Guarantee.Extent.Upper[i] - r.Guarantee.Extent.Lower[i]) / 2000
		}
		if s.Runs%2 == 1 {
			share = rng.Float64()
		}
		// y holds the state, ∫L, ∫wᵀw and the time.
		y := make([]float64, n+3)
		for next := slices.Clone(ray); c.V(next) <= share*level; floats.Add(next, ray) {
			copy(y, next)
		}
		start := c.V(y[:n])
		frequency := 0.3 + 5*rng.Float64()
		acting := s.Runs%3 > 0 && len(w) > 0
		budget := (level - start) / (r.Gamma * r.Gamma)
		in := sim.NewIntegrator(n+3, func(dst, y []float64) {
			x := y[:n]
			clear(w)
			if acting && s.Runs%3 == 1 {
				fd.Gradient(gradient, c.V, x, &fd.Settings{Formula: fd.Central, Step: 1e-3})
				plant.K(k, x)
				for at, v := range k {
					w[at%len(w)] += v * gradient[at/len(w)] / (2 * r.Gamma * r.Gamma)
				}
			} else if acting {
				w[0] = math.Sqrt(8*budget/duration) * math.Cos(frequency*y[n+2])
			}
			u := c.U(x)
			dynamics(dst[:n], x, u, w)
			dst[n], dst[n+1], dst[n+2] = c.Cost(x, u), floats.Dot(w, w), 1
		})
		for range 100 {
			before := slices.Clone(y)
			if err := in.Advance(y, duration/100); err != nil {
				return s, fmt.Errorf("run %d: %w", s.Runs, err)
			}
			if acting && y[n+1] > budget {
				y, acting = before, false
			}
			s.Level = max(s.Level, c.V(y[:n])/level)
			if bound := r.Guarantee.CostFactor * (start + r.Gamma*r.Gamma*y[n+1]); bound > 0 {
				s.Cost = max(s.Cost, y[n]/bound)
			}
		}
	}
	return s, nil
}

// Holds reports whether the guarantee survived.
func (s Stress) Holds() bool { return s.Cost <= 1+1e-6 && s.Level <= 1 }
