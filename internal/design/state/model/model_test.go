package model_test

import (
	"fmt"
	"testing"

	. "alphapi/internal/dev/fixture"
)

func TestOnlyALinearFormIsGlobal(t *testing.T) {
	for extra, global := range map[string]bool{"0.5*(v - x)/2": true, "12*exp(-((x - 1.5)/0.03)^2)": false} {
		_, r := SolveText(t, "states = ['x', 'v']\ncost = { Q = 1, R = 1, gamma = 3 }\nplant.dynamics = ['v', '-x - v + u + w + "+extra+"']")
		if Accepted(t, r); (r.Guarantee.Level == nil) != global || (!global && r.Guarantee.Extent.Upper[0] > 1+1e-9) {
			t.Errorf("%s: %+v", extra, r.Guarantee)
		}
	}
}

func TestKinkIsNamedAndTheAdviceWorks(t *testing.T) {
	const text = "states = ['x', 'v']\ncost = { Q = [10, 1], R = 1, gamma = 3 }\nbasis.critic = 'auto'\nplant.dynamics = ['v', '-3*x + 0.5*(%s) - v + u + w']"
	_, r := SolveText(t, fmt.Sprintf(text, "abs(x)"))
	WantRefusal(t, r, "kink at x = 0", "from -3.5 to -2.5", "sqrt(x^2 + 0.01) - 0.1")
	_, r = SolveText(t, fmt.Sprintf(text, "sqrt(x^2 + 0.01) - 0.1"))
	Accepted(t, r)
}
