// Package campaign tests the solver on seeded random linear problems, against
// Riccati solutions that are computed independently.
package campaign

import (
	"context"
	"fmt"

	"alphapi/solver"
)

// Accuracy is the relative error in P beyond which an accepted answer is wrong.
const Accuracy = 1e-4

// Tally counts the outcomes of a campaign.
type Tally struct {
	// Feasible problems are Solved if accepted and right, and Infeasible ones
	// are Refused if not accepted.
	Feasible, Solved, Infeasible, Refused int
	// Wrong describes each accepted answer that is not the solution.
	Wrong []string
	// Iterations and Errors have an entry for each solved problem.
	Iterations, Errors []float64
}

// Run designs a controller for each of the problems numbered 0 to count−1,
// from five logs of 2 s if the method is off-policy and from the model if not.
// Two in five problems are stable, two are unstable and one is infeasible, and
// the states cycle from 2 to 6.
func Run(ctx context.Context, count int, settings solver.Settings) (Tally, error) {
	var t Tally
	for i := range count {
		kind := []Kind{Stable, Unstable, Stable, Unstable, Infeasible}[i%5]
		n := 2 + i/5%5
		g := Generate(uint64(i), n, kind)
		r, err := g.Design(ctx, uint64(i), settings)
		if err != nil {
			return t, fmt.Errorf("problem %d: %w", i, err)
		}
		accepted, want := r.Status == solver.Accepted, g.Riccati()
		if want == nil {
			t.Infeasible++
			if accepted {
				t.Wrong = append(t.Wrong, fmt.Sprintf("problem %d has no solution", i))
			} else {
				t.Refused++
			}
			continue
		}
		t.Feasible++
		if !accepted {
			continue
		}
		distance := Distance(Matrix(n, r.Controller.Critic), want)
		if !(distance <= Accuracy) {
			t.Wrong = append(t.Wrong, fmt.Sprintf("problem %d is off by %.2g", i, distance))
			continue
		}
		t.Solved++
		t.Iterations, t.Errors = append(t.Iterations, float64(r.Iterations)), append(t.Errors, distance)
	}
	return t, nil
}

// Design runs the method that the settings name on the game.
func (g Game) Design(ctx context.Context, seed uint64, settings solver.Settings) (*solver.Result, error) {
	if settings.Method != solver.OffPolicy {
		return solver.Solve(ctx, g.Problem(), g.Plant(), solver.Region{}, &settings)
	}
	runs, err := Record(g.Plant(), seed, 5, 2)
	if err != nil {
		return nil, err
	}
	return solver.Learn(ctx, g.Problem(), runs, &settings)
}
