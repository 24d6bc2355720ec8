package ui_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
)

type responses struct {
	Judged    struct{ Text string }
	Effects   []struct{ Text string }
	Responses []struct {
		Name  string
		Bands []struct {
			Name      string
			Low, High []float64
		}
		Lines []struct {
			Name string
			Y    []float64
		}
	}
}

func TestAMoveIsDrawnWithTheWorstOfThePresentGains(t *testing.T) {
	v := post[responses](t, serve(t).Address()+"design", `{"problem": `+oven(`"loop": {"structure": "pi"},
		"block": {"kind": "isa", "period": 4}, "goal": {"move": [60, 180]}, "current": {"Kc": 2, "Ti": 150}`)+`}`)
	y, u := v.Responses[0], v.Responses[1]
	if y.Name != "move" || len(y.Bands) == 0 || !strings.Contains(y.Bands[0].Name, "present") {
		t.Fatalf("%s has the bands %v", y.Name, y.Bands)
	}
	// The block's anti-windup is not known, and the line is for just one kind.
	_, now, _ := strings.Cut(v.Effects[0].Text, "(now")
	if worst, least := slices.Max(y.Bands[0].High)-180, slices.Max(y.Bands[0].Low)-180; !(math.Abs(worst/number(now, "and")-1) < 0.02) ||
		least > worst-1 {
		t.Errorf("the range overshoots by %g to %g: %s", least, worst, v.Effects[0].Text)
	}
	if end := v.Responses[2].Lines[2].Y; math.Abs(y.Lines[2].Y[0]-60) > 0.1 || end[0] < 168 || end[0] > 175 {
		t.Errorf("the move starts at %g, and its close-up at %g", y.Lines[2].Y[0], end[0])
	}
	if first, rest := u.Lines[0].Y[0], 35-60/2.2; math.Abs(first-rest) > 0.1 {
		t.Errorf("the control starts at %g, and rests at %g", first, rest)
	}
}

func TestGainsJudgedAtAChosenPeriodSaySo(t *testing.T) {
	v := post[responses](t, serve(t).Address()+"design", `{"problem": `+oven(`"loop": {"structure": "pi", "period": 4},
		"block": {"kind": "arduino"}, "current": {"Kp": 1, "Ki": 0.003}`)+`}`)
	testkit.WantText(t, v.Judged.Text, "That is at a period of ", "default is 0.1 s")
}

func TestACascadesStepIsDrawnWithItsInnerSignal(t *testing.T) {
	address := serve(t).Address()
	example := post[opened](t, address+"example", `{"name": "cascade"}`)
	v := designed(t, address, strings.ReplaceAll(string(example.Problem), `"pi"`, `"pid"`))
	k := len(v.Responses) - 3
	testkit.WantText(t, v.Responses[k].Caption, "change in batch after a step of 1 in the setpoint")
	testkit.WantText(t, v.Responses[k+1].Caption, "change in jacket after a step of 1 in the setpoint")
	if y := v.Responses[k].Lines[len(v.Responses[k].Lines)-1].Y; y[0] != 0 || math.Abs(y[len(y)-1]-1) > 0.05 {
		t.Errorf("batch goes from %g to %g", y[0], y[len(y)-1])
	}
}
