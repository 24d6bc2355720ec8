package game_test

import (
	"errors"
	"math"
	"testing"

	"alphapi/basis"
	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/sim"
	"alphapi/solver"
)

func TestInvalidFields(t *testing.T) {
	type input struct {
		solver.Problem
		solver.Settings
		plant  sim.Plant
		region solver.Region
	}
	for field, spoil := range map[string]func(*input){
		"States":   func(in *input) { in.States = nil },
		"Controls": func(in *input) { in.Controls = []string{"x1"} },
		"Q":        func(in *input) { in.Q = Diagonal(1, -1) },
		"R":        func(in *input) { in.R = Diagonal(0) },
		"Gamma":    func(in *input) { in.Gamma = math.NaN() },
		"Critic":   func(in *input) { in.Critic = testkit.Must(basis.Degrees(in.States, 1, 2)) },
		"Actor":    func(in *input) { in.Actor = basis.Funcs{{Name: "1", Value: func([]float64) float64 { return 1 }}} },
		"Alpha":    func(in *input) { in.Alpha = 1.5 },
		"Initial":  func(in *input) { in.Initial = &solver.Weights{Critic: []float64{1}} },
		"Method":   func(in *input) { in.Method = solver.OffPolicy },
		"Region":   func(in *input) { in.region = solver.Region{Lower: []float64{1, 1}, Upper: []float64{2, 2}} },
		"Plant":    func(in *input) { in.plant.F = func(dst, x []float64) { dst[0], dst[1] = 1, x[0] } },
	} {
		in := input{Problem: Oscillator(2, 0.6, 2).Problem(), plant: *ExactPlant}
		spoil(&in)
		_, err := solver.Solve(t.Context(), in.Problem, &in.plant, in.region, &in.Settings)
		if invalid, ok := errors.AsType[*solver.FieldError](err); !ok || invalid.Field != field {
			t.Errorf("%s: %v", field, err)
		}
	}
}

func TestOwnBasis(t *testing.T) {
	s := LoadSample(t, "exact")
	s.Problem.Critic = basis.Funcs{
		{Name: "sum", Value: func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] }},
		{Name: "difference", Value: func(x []float64) float64 { return x[0]*x[0] - x[1]*x[1] }},
		{Name: "cosine", Value: func(x []float64) float64 { return 1 - math.Cos(3*x[0]) }},
	}
	s.Problem.Actor = basis.Funcs{{Name: "product", Value: func(x []float64) float64 { return x[0] * x[1] }}}
	s.Critic = []float64{0.75, -0.25, 0}
	testkit.WantClose(t, "u", s.WantAnswer(t, 1e-5).Controller.U([]float64{0.5, 0.4}), []float64{-0.2}, 1e-5)
}
