package route_test

import (
	"math"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/route"
)

// With no lag to speak of and a lead that may be long, only a slow integral is safe.
func TestAPlantWithNoLagGetsAnIntegralController(t *testing.T) {
	r := testkit.Must(route.Solve(t.Context(), testkit.Must(problem.Parse("p.toml", []byte(`outputs = ["y"]
controls = ["u"]
loop = { period = 1, structure = "pi" }
parameters.a = 0.5
uncertainty.a = [0.5, 10]
plant.transfer = "(1 + a*s)/((1 + 0.4*s)*(1 + 0.3*s))*exp(-0.5*s)"`)))))
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	// The loop at the longest lead is run from its step response, which is 1 + 96e^(−t/0.4) − 97e^(−t/0.3).
	g, moves := r.Shaping.PID.Loops[0], []float64{}
	var y, before float64
	for range 400 {
		moves, before, y = append(moves, g.Kp*(1-y-before)+g.Ki*(1-y)), 1-y, 0
		for k, move := range moves {
			since := float64(len(moves)-k) - 0.5
			y += move * (1 + 96*math.Exp(-since/0.4) - 97*math.Exp(-since/0.3))
		}
	}
	testkit.WantClose(t, "the last output", []float64{y}, []float64{1}, 1e-3)
}

func TestAResponseTimeOfTooManyPeriodsIsRefusedBeforeAnySearch(t *testing.T) {
	r := solve(t, signals+"loop = { period = 0.00025, structure = 'pi' }\ngoal.response_time = 60\nplant.transfer = '1/(0.1*s+1)'")
	testkit.WantText(t, r.Reason+r.Advice, "60 s is too many periods of 0.25 ms", "a period of 0.91 ms or more")
}
