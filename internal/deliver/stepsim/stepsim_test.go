package stepsim

import (
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/sim"
)

// A held lag, two rows late, obeys y⁺ = ay + 3(1 − a)u about its operating point.
func TestRowsObeyTheSampledPlant(t *testing.T) {
	f := testkit.Must(problem.Parse("p", []byte(`outputs = ["y"]
controls = ["u"]
operating_point = { y = 50, u = 30 }
plant.transfer = "3*exp(-s)/(4*s+1)"`)))
	var rows []sim.Sample
	testkit.Must(testkit.Must(New(f, nil, Options{Seed: 1, Step: 0.5, Duration: 100})).Run(t.Context(), func(s sim.Sample) error {
		rows = append(rows, s.Clone())
		return nil
	}))
	a := math.Exp(-0.5 / 4)
	var got, want []float64
	for k := 3; k < len(rows); k++ {
		got, want = append(got, rows[k].X[0]-50), append(want, a*(rows[k-1].X[0]-50)+3*(1-a)*(rows[k-3].U[0]-30))
	}
	testkit.WantClose(t, "outputs", got, want, 1e-9)
	if len(rows) != 201 || rows[200].X[0] == 50 {
		t.Errorf("%d rows", len(rows))
	}
}
