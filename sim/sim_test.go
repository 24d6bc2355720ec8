package sim_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"alphapi/internal/dev/testkit"
	"alphapi/sim"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func scalar(v float64) *mat.Dense { return mat.NewDense(1, 1, []float64{v}) }

func unitStep(dst []float64, _ float64, _ []float64) { dst[0] = 1 }

func ExampleRecord() {
	lag, _ := sim.Linear(scalar(-1), scalar(1), nil)
	log, _ := sim.Record(context.Background(), lag, sim.Experiment{Step: 0.5, Duration: 1, Control: unitStep})
	fmt.Printf("%.6f\n", log[2].X[0]) // 1 − 1/e
	// Output: 0.632121
}

func TestLinearPlantFollowsTheMatrixExponential(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := mat.NewDense(3, 3, rapid.SliceOfN(rapid.Float64Range(-3, 3), 9, 9).Draw(t, "A"))
		plant := testkit.Must(sim.Linear(a, mat.NewDense(3, 1, nil), nil))
		log := testkit.Must(sim.Record(context.Background(), plant, sim.Experiment{X0: []float64{1, 0, 0}, Step: 0.5, Duration: 1}))
		var want mat.Dense
		want.Exp(a)
		if !mat.EqualApprox(mat.NewVecDense(3, log[2].X), want.ColView(0), 1e-8) {
			t.Fatalf("got %v, want %v", log[2].X, mat.Col(nil, 0, &want))
		}
	})
}

func TestChainOfIntegratorsFromRest(t *testing.T) {
	const n = 8
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil)
	for i := range n - 1 {
		a.Set(i, i+1, 1)
	}
	b.Set(n-1, 0, 1)
	log := testkit.Must(sim.Record(t.Context(), testkit.Must(sim.Linear(a, b, nil)), sim.Experiment{Step: 1, Duration: 1, Control: unitStep}))
	if got := log[1].X[0] * 40320; math.Abs(got-1) > 1e-8 {
		t.Fatalf("8!·x(1) = %g, want 1", got)
	}
}

func TestFiniteEscapeIsReported(t *testing.T) {
	plant := &sim.Plant{States: 1, Controls: 1,
		F: func(dst, x []float64) { dst[0] = x[0] * x[0] },
		G: func(dst, _ []float64) { dst[0] = 0 }}
	log, err := sim.Record(t.Context(), plant, sim.Experiment{X0: []float64{1}, Step: 0.3, Duration: 3})
	if !errors.Is(err, sim.ErrDiverged) || len(log) != 4 || math.Abs(log[3].X[0]-10) > 1e-7 {
		t.Fatal(log, err)
	}
}

func TestNoiseIsSeededAndHeld(t *testing.T) {
	plant := testkit.Must(sim.Linear(scalar(-1), scalar(1), nil))
	record := func(seed uint64) []sim.Sample {
		return testkit.Must(sim.Record(t.Context(), plant, sim.Experiment{Step: 0.005, Duration: 2, Control: sim.Noise(seed, 0.05, []float64{2})}))
	}
	log := record(1)
	if !reflect.DeepEqual(log, record(1)) || reflect.DeepEqual(log, record(2)) {
		t.Error("the log must depend on the seed, and on nothing else")
	}
	for k := 1; k < len(log); k++ {
		if changed := log[k].U[0] != log[k-1].U[0]; changed != (k%10 == 0) || math.Abs(log[k].U[0]) > 2 {
			t.Fatalf("row %d: u = %g after %g", k, log[k].U[0], log[k-1].U[0])
		}
	}
}

func TestBadExperiments(t *testing.T) {
	plant := testkit.Must(sim.Linear(scalar(-1), scalar(1), scalar(1)))
	_, err := sim.Record(t.Context(), plant, sim.Experiment{Duration: 1})
	testkit.WantError(t, err, "outside the limits")
	_, err = sim.Record(t.Context(), plant, sim.Experiment{X0: []float64{1, 2}, Step: 1, Duration: 1})
	testkit.WantError(t, err, "2 values for 1 states")
	_, err = sim.Linear(scalar(1), mat.NewDense(2, 1, nil), nil)
	testkit.WantError(t, err, "B is 2×1")
}

// ẋ = u, where u is the time of its last reading, 0.3 s apart, and acts 0.45 s late.
func TestPeriodAndDelay(t *testing.T) {
	plant := testkit.Must(sim.Linear(mat.NewDense(1, 1, nil), mat.NewDense(1, 1, []float64{1}), nil))
	run := testkit.Must(sim.Record(t.Context(), plant, sim.Experiment{Step: 0.4, Duration: 1.2, Period: 0.3, Delay: 0.45,
		Control: func(dst []float64, t float64, _ []float64) { dst[0] = t }}))
	testkit.WantClose(t, "x and u", []float64{run[2].X[0], run[2].U[0], run[3].X[0], run[3].U[0]}, []float64{0.015, 0.6, 0.18, 1.2}, 1e-12)
}
