package shape

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"alphapi/internal/kernel/riccati"
)

// anchor keeps the Riccati equations of the point that was last tried. Those of points next to it
// then cost one Lyapunov step each.
type anchor struct {
	form      Form
	x         []float64
	problems  []riccati.Problem
	solutions []*mat.Dense
}

func newAnchor(form Form) *anchor { return &anchor{form: form} }

// record returns a Solver that keeps what it solves, for the point x.
func (a *anchor) record(x []float64) Solver {
	a.x, a.problems, a.solutions = x, nil, nil
	return func(p riccati.Problem) *mat.Dense {
		solution := riccati.Guess(p)
		a.problems, a.solutions = append(a.problems, p), append(a.solutions, solution)
		return solution
	}
}

// near returns a source of Solvers, each for one point next to x.
func (a *anchor) near(x []float64) func() Solver {
	if !slices.Equal(x, a.x) {
		a.form.Controller(x, a.record(x))
	}
	var solvers []Solver
	for k, p := range a.problems {
		solvers = append(solvers, riccati.Nearby(p, a.solutions[k]))
	}
	return func() Solver {
		calls := -1
		return func(p riccati.Problem) *mat.Dense {
			calls++
			return solvers[calls](p)
		}
	}
}
