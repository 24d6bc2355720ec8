package loopshape_test

import (
	"testing"

	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
)

// A fit of the whole loop takes the inverse response of the first for a lag, and gives the second a lag that it lacks.
func TestALogOfEveryPeriodWithNoLoadIsFittedInFull(t *testing.T) {
	for _, c := range []struct{ rig, habit, seed int }{{8, 8, 1824}, {3, 9, 1909}} {
		rig, habit := processes.Rigs[c.rig], processes.Habits[c.habit]
		t.Run(rig.Name, func(t *testing.T) {
			t.Parallel()
			if o := testkit.Must(rig.Test(t.Context(), habit, uint64(c.seed))); o.Status != loopshape.Accepted || o.Peak > 1.7 {
				t.Errorf("%s, with a true peak of %.2f: %s", o.Verdict(), o.Peak, o.Found())
			}
		})
	}
}
