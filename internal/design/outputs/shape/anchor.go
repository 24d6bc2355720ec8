package shape

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/riccati"
)

// anchor keeps the Riccati equations of the point that was last tried. Those of points next to it
// then cost one Lyapunov step each.
type anchor struct {
	form      Form
	x         []float64
	problems  [2]riccati.Problem
	solutions [2]*mat.Dense
}

// record returns a Solver that keeps what it solves, for the point x.
func (a *anchor) record(x []float64) Solver {
	a.x = x
	return func(k int, p riccati.Problem) *mat.Dense {
		a.problems[k], a.solutions[k] = p, riccati.Guess(p)
		return a.solutions[k]
	}
}

// near returns the Solver for points next to x.
func (a *anchor) near(x []float64) Solver {
	if !slices.Equal(x, a.x) {
		a.form.Controller(x, a.record(x))
	}
	var solvers [2]func() func(riccati.Problem) *mat.Dense
	for k := range solvers {
		solvers[k] = sync.OnceValue(func() func(riccati.Problem) *mat.Dense { return riccati.Nearby(a.problems[k], a.solutions[k]) })
	}
	return func(k int, p riccati.Problem) *mat.Dense { return solvers[k]()(p) }
}
