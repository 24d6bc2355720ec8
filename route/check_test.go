package route_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"alphapi/checkup"
	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

var flow, pressure, temperature = loops.Plants[0], loops.Plants[2], loops.Plants[3]

func loopProblem(keys string) *problem.File {
	return testkit.Must(problem.Parse("loop.toml", []byte(loops.Problem+keys)))
}

func logOf(l loops.Loop, rows int) route.Log {
	return route.Log{Name: "loop.csv", Source: strings.NewReader(l.Log(rows, 1))}
}

func check(t *testing.T, design *result.File, l loops.Loop) *checkup.Report {
	all, _, err := route.Check(t.Context(), loopProblem(""), design, logOf(l, loops.Rows))
	if err != nil {
		t.Fatal(err)
	}
	return all.Now()
}

func learn(t *testing.T, keys string, l loops.Loop, rows int) *result.File {
	return testkit.Must(testkit.Must(route.Read(t.Context(), loopProblem(keys), logOf(l, rows))).Learn(t.Context()))
}

func faulty(name string, p loops.Plant) loops.Loop {
	return loops.Faults[slices.IndexFunc(loops.Faults, func(f loops.Fault) bool { return f.Name == name })].On(p, 1)
}

func TestAFaultIsGivenItsCause(t *testing.T) {
	for name, want := range map[string]string{
		"healthy": "none", "setpoint steps": "none", "ringing": "oscillation (tuning)", "unstable": "oscillation (tuning), saturation",
		"stiction": "stiction, oscillation (valve)", "backlash, with steps": "stiction",
		"a smooth cycle in the load": "oscillation (outside)", "a cycle in the setpoint": "oscillation (outside)",
	} {
		if got := check(t, nil, faulty(name, flow)).Kinds(); got != want {
			t.Errorf("%s: found %s, want %s", name, got, want)
		}
	}
}

func TestLoadsAndSlightPlayAreNotPutDownToTheValve(t *testing.T) {
	level := loops.Plants[len(loops.Plants)-1]
	for _, p := range []loops.Plant{flow, level} {
		for _, name := range []string{"sudden loads", "steps, with play of a twentieth of them"} {
			if got := check(t, nil, faulty(name, p)).Kinds(); strings.Contains(got, "stiction") {
				t.Errorf("%s, %s: found %s", p.Name, name, got)
			}
		}
		for _, name := range []string{"a load that switches on and off", "a load that builds up and drops"} {
			if got := check(t, nil, faulty(name, p)).Kinds(); got != "oscillation (outside)" {
				t.Errorf("%s, %s: found %s", p.Name, name, got)
			}
		}
	}
}

func TestAValveThatKeepsTimeIsStillNamed(t *testing.T) {
	l := flow.Tuned()
	l.Noise, l.Drift, l.Static, l.Sliding, l.Moves = 0.01, 0, 2, 1.6, []loops.Move{{Size: 0.2}}
	testkit.WantText(t, check(t, nil, l).Kinds(), "stiction")
}

func TestACycleHasItsPeriodOnEveryScale(t *testing.T) {
	var open int
	for _, period := range []float64{9, 18, 36, 71.5, 140} {
		l := flow.Tuned()
		l.Load = func(t float64) float64 { return 5 * math.Sin(2*math.Pi*t/period) }
		r := check(t, nil, l)
		// One sound valve in ten leaves a doubt by chance, and the cause is then left open.
		want := checkup.Outside
		if r.Valve != nil {
			want, open = checkup.Unknown, open+1
		}
		if f := r.Findings; len(f) != 1 || f[0].Cause != want || math.Abs(f[0].Period/period-1) > 0.03 || open > 1 {
			t.Errorf("a cycle of %g s gave %+v", period, f)
		}
	}
}

func TestALongRecordOfASoundValveHasNoFinding(t *testing.T) {
	for _, p := range loops.Plants {
		if all, _, err := route.Check(t.Context(), loopProblem(""), nil, logOf(p.Week(1), 5*loops.WeekRows)); err != nil {
			t.Fatal(err)
		} else if len(all.Now().Findings) > 0 {
			t.Errorf("%s: %+v", p.Name, all.Now().Findings)
		}
	}
}

func TestBacklashHasItsSize(t *testing.T) {
	l := faulty("backlash, with steps", pressure)
	f := check(t, nil, l).Findings[0]
	testkit.WantClose(t, "band", []float64{f.Size}, []float64{2 * l.Static}, 0.2)
	testkit.WantText(t, f.Advice, "tuning will not cure")
}

func TestASensorsFaultsAreNamed(t *testing.T) {
	var stored float64
	for want, sensor := range map[checkup.Cause]func(t, y float64) float64{
		checkup.Frozen: func(t, y float64) float64 {
			if t < 600 || t > 800 {
				stored = y
			}
			return stored
		},
		checkup.Clipped: func(_, y float64) float64 { return min(y, 54) },
		checkup.Coarse:  func(_, y float64) float64 { return 4 * math.Round(y/4) },
	} {
		l := flow.Tuned().Stepped(1)
		l.Sensor = sensor
		if x := check(t, nil, l); !strings.Contains(x.Kinds(), fmt.Sprintf("sensor (%s)", want)) {
			t.Errorf("a %s sensor gave %s", want, x.Kinds())
		}
	}
}

func TestTheGainsThatRanAreRead(t *testing.T) {
	for _, p := range loops.Plants {
		l := p.Tuned().Stepped(1)
		got := check(t, nil, l).Controller
		testkit.WantClose(t, p.Name, []float64{got.Kp / l.Kp, got.Ki * l.Ti / l.Kp, 1 + got.Kd}, []float64{1, 1, 1}, 0.05)
	}
}

func TestADesignHoldsUntilItsPlantChanges(t *testing.T) {
	l := pressure.Tuned().Stepped(1)
	design := learn(t, "", l, loops.Rows)
	for change, want := range map[[2]float64]bool{{1, 1}: true, {2, 1}: false, {1, 2}: false} {
		other := pressure.Tuned().Stepped(2)
		other.Gain, other.Delay = change[0]*l.Gain, change[1]*l.Delay
		x := check(t, design, other)
		if x.DesignHolds == nil || *x.DesignHolds != want || x.Design.Response == nil || want && x.Design.Response.Miss > 0.5 {
			t.Errorf("with the gain and the dead time times %v: %+v", change, x.Facts())
		}
	}
	if x := check(t, design, pressure.Tuned()); x.DesignHolds != nil {
		t.Errorf("a log with no moves gave %v", *x.DesignHolds)
	}
}

func TestAWeekIsLearnedFromItsMoves(t *testing.T) {
	l := temperature.Week(1)
	r := learn(t, "current = { kp = 9, ki = 0.01 }", l, loops.WeekRows)
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	gains := r.Shaping.BestPID().Gains[0]
	if peak := l.Peak(gains.Kp, gains.Ki); peak > 1.8 || len(r.Stretches) < 2 || r.Shaping.Schedule != nil {
		t.Errorf("the true peak is %.2f, from %v, with the model %v", peak, r.Stretches, r.Shaping.Model.Paths)
	}
	for _, s := range r.Stretches {
		if s.From < l.Stop[1] && s.To > l.Stop[0] {
			t.Errorf("%v is in the shutdown", s)
		}
	}
	testkit.WantText(t, strings.Join(r.Warnings, "\n"), "[current] is", "the log shows")
}

func TestStatedStretchesAreTheOnesUsed(t *testing.T) {
	l := temperature.Week(1)
	from := math.Round(l.Moves[0].At/l.Step) * l.Step
	r := learn(t, fmt.Sprintf("log.stretches = [[%g, %g]]", from, from+5400), l, loops.WeekRows)
	if s := r.Stretches; len(s) != 1 || s[0].From != from || s[0].To != from+5400 || r.Check() != nil {
		t.Errorf("it used %v: %v", s, r.Check())
	}
	for keys, want := range map[string]string{"[[9e6, 1e7]]": "has no rows", "[[0, 900], [600, 1200]]": "overlaps"} {
		_, err := route.Read(t.Context(), loopProblem("log.stretches = "+keys), logOf(l, 100))
		testkit.WantError(t, err, "loop.csv", "log.stretches", want)
	}
}

func TestStretchesThatDisagreeAreAllCovered(t *testing.T) {
	weak, strong := pressure.Tuned().Stepped(1), pressure.Tuned().Stepped(2)
	strong.Gain *= 2
	data := testkit.Must(route.Read(t.Context(), loopProblem(""), logOf(weak, loops.Rows), logOf(strong, loops.Rows)))
	r := testkit.Must(data.Learn(t.Context()))
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	gains := r.Shaping.BestPID().Gains[0]
	if peak := max(weak.Peak(gains.Kp, gains.Ki), strong.Peak(gains.Kp, gains.Ki)); peak > 1.8 {
		t.Errorf("the true peak is %.2f", peak)
	}
}

func TestLearnNamesAValveThatSticks(t *testing.T) {
	r := learn(t, "", faulty("stiction", flow), loops.Rows)
	testkit.WantText(t, r.Advice+strings.Join(r.Warnings, "\n"), "the valve sticks", "tuning will not cure")
}
