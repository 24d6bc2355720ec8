package newton_test

import (
	"testing"

	. "alphapi/internal/dev/fixture"
	"alphapi/internal/dev/testkit"
	"alphapi/solver"
)

func TestAutoDampsOnlyWhenNeeded(t *testing.T) {
	history := func(a, alpha float64) []solver.Iteration {
		r := testkit.Must(Scalar(a, 2).Design(t.Context(), 1, solver.Settings{Alpha: alpha, Start: solver.StartZero}))
		Accepted(t, r)
		return r.History
	}
	for _, it := range history(-1, 0) {
		if it.Alpha != 1 {
			t.Errorf("step %d of an easy problem has α = %g", it.Number, it.Alpha)
		}
	}
	// With little damping in the plant, the first full step overshoots.
	if auto, full := history(-0.001, 0), history(-0.001, 1); auto[0].Alpha >= 0.1 || 2*len(auto) > len(full) {
		t.Errorf("auto starts with α = %g and takes %d steps, against %d", auto[0].Alpha, len(auto), len(full))
	}
}

func TestNotConverged(t *testing.T) {
	s := LoadSample(t, "spring")
	s.Settings.Start, s.Settings.MaxIterations = solver.StartZero, 3
	if r := testkit.Must(s.Learn(t)); r.Status != solver.NotConverged || len(r.History) != 3 {
		t.Errorf("%s after %d iterations", r.Status, len(r.History))
	}
}
