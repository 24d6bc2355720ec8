package campaign

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"alphapi/internal/dev/testkit"
	"alphapi/sampled"
	"alphapi/solver"
)

func TestPreciseReferenceMatchesTheOther(t *testing.T) {
	g := Generate(3, 4, Unstable)
	if p, gain := g.PreciseRiccati(); Distance(p, g.Riccati()) > 1e-9 || Distance(gain, g.Gain(p)) > 1e-9 {
		t.Errorf("P = %v", mat.Formatted(p))
	}
	if p, _ := Generate(3, 4, Infeasible).PreciseRiccati(); p != nil {
		t.Error("an infeasible problem has a solution")
	}
}

func TestQuickConditioningCampaign(t *testing.T) {
	testkit.Campaign(t)
	for _, family := range Families {
		t.Run(string(family), func(t *testing.T) {
			t.Parallel()
			if tally := testkit.Must(RunHard(t.Context(), family, 18)); len(tally.Wrong) > 0 || tally.Undecided > 1 || tally.Solved < 5 {
				t.Errorf("%+v", tally)
			}
		})
	}
}

func TestQuickNoiseCampaign(t *testing.T) {
	testkit.Campaign(t)
	for _, sensor := range []Sensor{White, Quantised, ClosedLoop} {
		t.Run(string(sensor), func(t *testing.T) {
			t.Parallel()
			const count = 10
			tally := testkit.Must(RunNoise(t.Context(), count, sensor, 0.05, solver.Settings{}))
			if got := Quantile(0.5, tally.Errors); tally.Accepted < count || tally.Covered < 9 || got > 3*Quantile(0.5, tally.Reference) || Quantile(0.5, tally.Stated) > 20*got {
				t.Errorf("%+v", tally)
			}
		})
	}
	t.Run("exact", func(t *testing.T) {
		t.Parallel()
		if tally := testkit.Must(RunExact(t.Context(), 5, 0.05, solver.Settings{})); tally.Accepted < 5 || Quantile(0.5, tally.Errors) > 0.02 {
			t.Errorf("%+v", tally)
		}
	})
}

func TestQuickNonlinearCampaign(t *testing.T) {
	testkit.Campaign(t)
	t.Parallel()
	var ratios []float64
	for k, plant := range Plants {
		f := testkit.Must(plant.Problem(k%2 == 1))
		r := testkit.Must(solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, nil))
		if r.Status != solver.Accepted {
			t.Fatalf("%s: %s", plant.Name, r.Reason)
		}
		if s := testkit.Must(Simulate(f.Plant, r, 12, 15)); !s.Holds() || r.Guarantee.Linear.Ratio < 1 {
			t.Errorf("%s: %+v under %+v", plant.Name, s, r.Guarantee)
		}
		ratios = append(ratios, r.Guarantee.Linear.Ratio)
	}
	if mean := stat.GeometricMean(ratios, nil); mean < 2 {
		t.Errorf("the sets are %v times the linear controller's", ratios)
	}
}

func TestSimulationBreaksAnInflatedGuarantee(t *testing.T) {
	f := testkit.Must(Plants[1].Problem(true))
	f.Problem.AutoBasis = false
	r := testkit.Must(solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, nil))
	*r.Guarantee.Level *= 100
	if s, err := Simulate(f.Plant, r, 12, 15); err == nil && s.Holds() {
		t.Errorf("%+v", s)
	}
}

func TestQuickMisleadingCampaign(t *testing.T) {
	testkit.Campaign(t)
	t.Parallel()
	for trait, tally := range testkit.Must(RunMisleading(t.Context(), 0, 48)) {
		if len(tally.Unstable) > 0 || (trait.Sound() && tally.Accepted < tally.Logs) {
			t.Errorf("%s: %+v", trait, tally)
		}
	}
}

// x⁺ = x + u, a period late, under u = −kx has the poles z² − z + k = 0.
func TestRadiusOfADelayedLoop(t *testing.T) {
	one := mat.NewDense(1, 1, []float64{1})
	c := &sampled.Controller{Matrices: sampled.Matrices{C: [][]float64{{}}, D: [][]float64{{-1.21}}}}
	testkit.WantClose(t, "radius", []float64{Held{A: one, B: one, C: one, Late: 1}.Radius(c)}, []float64{1.1}, 1e-12)
}
