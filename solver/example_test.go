package solver_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"alphapi/sim"
	"alphapi/solver"
)

// spring returns the problem and the plant of a damped spring.
func spring() (solver.Problem, *sim.Plant) {
	plant, err := sim.Linear(
		mat.NewDense(2, 2, []float64{0, 1, -2, -0.6}),
		mat.NewDense(2, 1, []float64{0, 1}),
		mat.NewDense(2, 1, []float64{0.5, 0.3}))
	if err != nil {
		log.Fatal(err)
	}
	return solver.Problem{
		States: []string{"x1", "x2"}, Controls: []string{"u"}, Disturbances: []string{"w"},
		Q: mat.NewDiagDense(2, []float64{1, 1}), R: mat.NewDiagDense(1, []float64{1}), Gamma: 2,
	}, plant
}

func ExampleLearn() {
	ctx := context.Background()
	problem, plant := spring()
	run, err := sim.Record(ctx, plant, sim.Experiment{
		X0: []float64{1, 0}, Step: 0.005, Duration: 5,
		Control: sim.Noise(1, 0.05, []float64{1}), Disturbance: sim.Noise(2, 0.05, []float64{1}),
	})
	if err != nil {
		log.Fatal(err)
	}

	result, err := solver.Learn(ctx, problem, [][]sim.Sample{run}, nil)
	if err != nil {
		log.Fatal(err)
	}
	if result.Status != solver.Accepted {
		log.Fatal(result.Reason)
	}
	x := []float64{1, 0}
	fmt.Printf("V = %.4f, u = %.4f\n", result.Controller.V(x), result.Controller.U(x))
	// Output: V = 1.9415, u = [-0.2980]
}

func ExampleSolve() {
	problem, plant := spring()
	result, err := solver.Solve(context.Background(), problem, plant, solver.Cube(2, 1), &solver.Settings{MinGamma: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at γ = %.1f\n", result.Status, result.Gamma)
	// Output: accepted at γ = 0.8
}
