package checkup

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"alphapi/internal/check/running"
	"alphapi/internal/clean/history"
	"alphapi/internal/dev/testkit"
	"alphapi/sampled"
)

// swinging has an error of 2 sin(2πt/40), and a control that is minus so many times that, within 0 and 100.
func swinging(gain float64) *Record {
	r := history.New(3)
	for k := range 2000 {
		y := 2 * math.Sin(2*math.Pi*float64(k)/40)
		r.Add(float64(k), []float64{50 + y, max(0, min(50-gain*y, 100)), 50})
	}
	r.End(history.Roles{Output: 0, Control: 1, Setpoint: 2, Mode: -1})
	return r
}

var loop = Loop{Output: "y", Control: "u", Limit: &sampled.Limit{High: 100}}

func TestPerformanceHasItsClosedForms(t *testing.T) {
	x := Examine(t.Context(), swinging(5), loop)
	testkit.WantClose(t, "errors", []float64{x.RMSError, x.MeanError}, []float64{math.Sqrt2, 4 / math.Pi}, 0.01)
	testkit.WantClose(t, "travel", []float64{x.Travel}, []float64{4 * 10 * 3600 / 40}, 0.01)
	// It is at a limit while the sine is over a half.
	testkit.WantClose(t, "at a limit", []float64{Examine(t.Context(), swinging(50), loop).AtLimit}, []float64{2. / 3}, 0.05)
}

func TestTwoReportsStandSideBySide(t *testing.T) {
	before, after := Examine(t.Context(), swinging(50), loop), Examine(t.Context(), swinging(5), loop)
	before.Log, after.Log = "before\t.csv", "after.csv"
	var text strings.Builder
	testkit.Must(0, Reports{before, after}.WriteSummary(&text))
	testkit.WantText(t, text.String(), "before .csv", "after.csv", "saturation", "every 40 s")
}

func TestATestByHandOfAResonantPlantNamesNoValve(t *testing.T) {
	r := history.New(2)
	var u, y, v float64
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range 3000 {
		if k%25 == 0 {
			u = rng.NormFloat64()
		}
		r.Add(float64(k), []float64{y + 0.01*rng.NormFloat64(), u})
		v += 0.01*(u-y) - 0.03*v
		y += v
	}
	r.End(history.Roles{Output: 0, Control: 1, Setpoint: -1, Mode: -1})
	if x := Examine(t.Context(), r, Loop{}); strings.Contains(x.Kinds(), "stiction") || len(x.Unjudged) != 1 {
		t.Error(x.Facts())
	}
}

// controlled runs a PI on a lag of 20 rows with a dead time of 4, from a control at rest. Its setpoint steps by so much every
// 600 rows.
func controlled(kp, ti, rest, load, step float64) *Record {
	r, rng, line := history.New(3), rand.New(rand.NewPCG(1, 2)), make([]float64, 4)
	var y, integral, wander float64
	for k := range 3000 {
		setpoint, reading := step*float64(k/600%2), y+0.05*rng.NormFloat64()
		integral = max(-rest, min(integral+kp/ti*(setpoint-reading), 100-rest))
		u := max(-rest, min(kp*(setpoint-reading)+integral, 100-rest))
		r.Add(float64(k), []float64{50 + reading, rest + u, 50 + setpoint})
		wander, line = 0.98*wander+0.1*rng.NormFloat64(), append(line[1:], u)
		y += (line[0] + load + wander - y) / 20
	}
	r.End(history.Roles{Output: 0, Control: 1, Setpoint: 2, Mode: -1})
	return r
}

func TestALoopThatIsAwayFromItsSetpointIsFound(t *testing.T) {
	for _, c := range []struct {
		record      *Record
		kinds, text string
	}{
		{controlled(1, 20, 50, 0, 4), "none", ""},
		{controlled(1, 20, 50, 10, 0.1), "none", ""},
		{controlled(1, math.Inf(1), 50, -6, 0), "offset", "below its setpoint"},
		{controlled(0.05, 100, 50, 0, 4), "sluggish", "steps of about 4, held for 10 min"},
		{controlled(0.4, 400, 50, 0, 4), "none", ""},
		{controlled(-0.3, 30, 50, 1, 0), "saturation (pinned)", "wrong way round"},
		{controlled(0.01, 20, 0, 20, 0), "saturation (pinned)", "stands at 0"},
	} {
		x := Examine(t.Context(), c.record, Loop{Output: "y", Control: "u", Fitted: true, Ran: running.Gains(c.record)})
		if text := fmt.Sprint(x.Facts()); x.Kinds() != c.kinds || !strings.Contains(text, c.text) {
			t.Errorf("for %s, got %s", c.kinds, text)
		}
	}
}

func TestASwingFarInsideTheNoiseIsNoFault(t *testing.T) {
	for size, want := range map[float64]bool{0.3: false, 1: true} {
		r, rng := history.New(2), rand.New(rand.NewPCG(1, 1))
		for k := range 4000 {
			r.Add(float64(k), []float64{size*math.Sin(float64(k)/50) + rng.NormFloat64(), 40})
		}
		r.End(history.Roles{Output: 0, Control: 1, Setpoint: -1, Mode: -1})
		if x := Examine(t.Context(), r, Loop{Fitted: true}); strings.Contains(x.Kinds(), "oscillation") != want {
			t.Errorf("a swing of %g gave %s", size, x.Kinds())
		}
	}
}

func TestAnErrorThatAveragesOutIsNoOffset(t *testing.T) {
	r := history.New(3)
	for k := range 2000 {
		y := 1.0
		if k%50 < 5 {
			y = -9
		}
		r.Add(float64(k), []float64{y, 40, 0})
	}
	r.End(history.Roles{Output: 0, Control: 1, Setpoint: 2, Mode: -1})
	if offset := running.Offset(r, r.Spans); offset != 0 {
		t.Errorf("got %g", offset)
	}
}

// idle is a loop whose control stands at 40 under a noisy reading. Its setpoint may track that, and its mode may say manual.
func idle(tracks, moded bool) *Record {
	r, rng := history.New(4), rand.New(rand.NewPCG(1, 2))
	for k := range 1000 {
		y, setpoint := math.Round(5000+10*rng.NormFloat64())/100, 53.0
		if tracks {
			setpoint = y
		}
		r.Add(float64(k), []float64{y, 40, setpoint, 0})
	}
	r.End(history.Roles{Control: 1, Setpoint: 2, Mode: map[bool]int{true: 3, false: -1}[moded], Automatic: 1})
	return r
}

func TestALoopInManualThroughoutHasNoOtherFault(t *testing.T) {
	x := Examine(t.Context(), idle(true, true), loop)
	text := fmt.Sprint(Reports{x}.Table())
	if testkit.WantText(t, text, "Error not measured", "100% in manual"); x.Kinds() != "manual" {
		t.Error(x.Facts())
	}
	testkit.WantText(t, fmt.Sprint(Examine(t.Context(), idle(false, false), loop).Facts()), "u never moves")
}
