package verdict

import (
	"testing"

	"alphapi/internal/dev/testkit"
)

func TestChecksStopAtTheFirstFailure(t *testing.T) {
	below := func(limit float64) func(float64) *Check {
		return func(v float64) *Check {
			return &Check{Passed: v < limit, Limit: limit, Detail: "too high", Advice: "lower it"}
		}
	}
	checks, passed := Run(2, below(3), func(float64) *Check { return nil }, below(1), below(0))
	status, reason, advice := Conclude(checks, Rejected)
	if passed || len(checks) != 2 || checks[0].Advice != "" || status != Rejected || reason != "too high" || advice != "lower it" {
		t.Errorf("%s: %+v", status, checks)
	}
}

func TestInvalidFieldsAreNamed(t *testing.T) {
	testkit.WantError(t, Within(Bound{"A", 0, 1}, Bound{"B", 2, 1}), "B: must be above 0 and at most 1")
	testkit.WantError(t, Names("Outputs", 2, []string{"y"}, nil, nil), "Controls: has 0 names")
	testkit.WantError(t, Names("Outputs", 2, []string{"y"}, []string{"u"}, []string{"y"}), "Disturbances", "used twice")
}
