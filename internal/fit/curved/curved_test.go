package curved_test

import (
	"testing"

	"alphapi/internal/clean/record"
	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/curved"
	"alphapi/internal/fit/process"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// fit takes it that a linear model misses much, so that the held-out test decides.
func fit(t *testing.T, c processes.Curved) *curved.Plant {
	store := record.NewStore([]string{"t", "y", "u"}, 1, false, 0)
	for _, s := range c.Record(1, 1200) {
		if err := store.Add([]float64{s.T, s.X[0], s.U[0]}); err != nil {
			t.Fatal(err)
		}
	}
	testkit.Must(store.EndRun())
	return curved.Fit(t.Context(), store.Log(), &process.Estimate{Paths: make([]process.Path, 1), Missed: []float64{1e3}, FewMoves: true})
}

func TestFindsWhereTheCurveIs(t *testing.T) {
	for k, want := range map[int][3]bool{1: {true, false, false}, 2: {false, true, false}, 3: {false, false, true}} {
		c := processes.Curves[k]
		p := fit(t, c)
		if got := ([3]bool{p.Curves.Control != nil, p.Curves.Output != nil, p.Curves.Bias != nil}); got != want {
			t.Errorf("%s: got %+v", c.Name, got)
		}
		for _, point := range p.Points[1 : len(p.Points)-1] {
			local, gain := point.Local(), c.Rest(point.Control+0.5)-c.Rest(point.Control-0.5)
			testkit.WantClose(t, c.Name, []float64{local.Numerator[len(local.Numerator)-1] / local.Denominator[len(local.Denominator)-1]}, []float64{gain}, 0.15)
		}
	}
}

func TestAStraightPlantGetsNoCurve(t *testing.T) {
	c := processes.Curves[2]
	c.Read = func(x float64) float64 { return 3 * x }
	if p := fit(t, c); p != nil {
		t.Errorf("got %+v", p.Curves)
	}
}
