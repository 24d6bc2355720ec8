package route_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"alphapi/checkup"
	"alphapi/internal/dev/blocklaws"
	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
	"alphapi/result"
	"alphapi/route"
	"alphapi/solver"
)

func learnText(t *testing.T, problem, log string) *result.File {
	data := testkit.Must(route.Read(t.Context(), parse(problem), route.Log{Name: "log.csv", Source: strings.NewReader(log)}))
	return testkit.Must(data.Learn(t.Context()))
}

func truePeak(w loops.Works, r *result.File) float64 {
	g := r.Shaping.BestPID().Gains[0]
	return w.Peak(g.Kp, g.Ki, g.Kd, g.Filter)
}

// slowLog has a dead time that is shorter than its rows.
var slowLog = loops.Works{Gain: 1.4, Lags: []float64{95, 2}, Delay: 9, Kp: 1, Ki: 0.01, B: 1,
	Wander: 0.02, Noise: 0.02, Every: 10, Rows: 720, Digits: 3, Move: 6}

func TestALoopThatIsFasterThanItsLogIsSafe(t *testing.T) {
	for _, habit := range []loops.Habit{loops.Steps, loops.Bumps, loops.Cascaded} {
		t.Run(string(habit), func(t *testing.T) {
			t.Parallel()
			w := slowLog
			w.Habit = habit
			r := learnText(t, w.Problem("pi"), w.Log(2))
			if r.Status != solver.Accepted || truePeak(w, r) > 1.8 {
				t.Fatalf("%s: %s", r.Status, brief(t, r))
			}
			if habit != loops.Bumps {
				return
			}
			testkit.WantText(t, strings.Join(r.Notes, "\n"), "faster logging would win back")
			if stated := learnText(t, w.Problem("pi")+"log.between_rows = 'hold'", w.Log(2)); truePeak(w, stated) < truePeak(w, r)+0.1 {
				t.Errorf("with each control taken to hold from its row, the peak is only %.2f", truePeak(w, stated))
			}
		})
	}
}

// Each of these has a false minimum, in which one term stands in for another.
func TestAKickAFilterAndAnInverseResponseAreToldApart(t *testing.T) {
	for seed, every := range map[uint64]int{1: 10, 4: 5, 6: 20} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w := loops.NewWorks(loops.Steps, every, seed).Kicked(seed)
			if r := learnText(t, w.Problem("pid"), w.Log(seed)); r.Status != solver.Accepted || truePeak(w, r) > 1.8 {
				t.Errorf("%+v:\n%s", w, brief(t, r))
			}
		})
	}
}

// A false minimum, with no dead time, takes this controller to run once in each row.
func TestAFasterControllerIsTriedAgainWithEveryTerm(t *testing.T) {
	t.Parallel()
	const seed = 303048
	w := loops.NewWorks(loops.Cascaded, 30, seed)
	if r := learnText(t, w.Problem("pi"), w.Log(seed)); r.Status != solver.Accepted || truePeak(w, r) > 1.8 {
		t.Errorf("%+v:\n%s", w, brief(t, r))
	}
}

func TestATuningIsNotJudgedAtTheStepOfASlowerLog(t *testing.T) {
	t.Parallel()
	w := slowLog
	w.Habit, w.Kp, w.Ki = loops.Steps, 2.5, 0.04
	r := learnText(t, loops.Problem, w.Log(2))
	testkit.WantText(t, strings.Join(r.Notes, "\n"), "taken to run every 1 s")
	testkit.WantClose(t, "its peak", []float64{*r.Shaping.Current.Peak}, []float64{w.Peak(w.Kp, w.Ki, 0, 0)}, 0.15)
	if w.Every = 1; strings.Contains(strings.Join(learnText(t, loops.Problem, w.Log(2)).Notes, "\n"), "taken to run") {
		t.Error("a log of every period is said to be slower than its loop")
	}
}

func TestAWeightedPIDIsNotStatedAsAWeakerPI(t *testing.T) {
	t.Parallel()
	const seed = 903016
	w := loops.NewWorks(loops.Steps, 10, seed)
	if r := learnText(t, w.Problem("pi"), w.Log(seed)); r.Ran != nil && math.Abs(r.Ran.Kp/w.Kp-1) > 0.3 {
		t.Errorf("Kp is %g, and is stated as %g", w.Kp, r.Ran.Kp)
	}
}

func TestAStepBetweenTwoRowsIsNotTakenForAValve(t *testing.T) {
	t.Parallel()
	const seed = 604018
	w := loops.NewWorks(loops.Steps, 30, seed)
	all, _, err := route.Check(t.Context(), parse(w.Problem("pi")), nil, route.Log{Name: "log", Source: strings.NewReader(w.Log(seed))})
	if x := testkit.Must(all, err).Now(); x.Valve == nil || x.Valve.Evidence < 2*x.Valve.Chance || len(x.Findings) > 0 {
		t.Errorf("%+v", x.Facts())
	}
}

// This is a slice of the works study.
func TestDrawnLoopsAreSafeOrRefused(t *testing.T) {
	testkit.Campaign(t)
	for k, every := range loops.Ratios {
		w := loops.NewWorks([]loops.Habit{loops.Steps, loops.Cascaded, loops.Bumps}[k%3], every, uint64(k))
		r := learnText(t, w.Problem("pi"), w.Log(uint64(k)))
		if r.Status == solver.Accepted && truePeak(w, r) > 2.2 || r.Ran != nil && math.Abs(r.Ran.Kp/w.Kp-1) > 0.3 {
			t.Errorf("%+v:\n%s", w, brief(t, r))
		}
	}
}

func TestAMoveThatAnswersAnUpsetIsLeftOut(t *testing.T) {
	t.Parallel()
	w := loops.Works{Gain: 1.5, Lags: []float64{30, 1}, Delay: 20, Kp: 0.3, Ki: 0.01, B: 1,
		Noise: 0.02, Every: 1, Rows: 3000, Digits: 3, Move: 6, Habit: loops.Upsets}
	r := learnText(t, w.Problem("pid"), w.Log(1))
	testkit.WantText(t, strings.Join(r.Notes, "\n"), "while pv was upset")
	if r.Status == solver.Accepted && truePeak(w, r) > 2.2 {
		t.Error(brief(t, r))
	}
}

func TestOnlyAValveThatSticksIsNamed(t *testing.T) {
	t.Parallel()
	sound := loops.Works{Gain: 0.8, Lags: []float64{30, 1}, Delay: 3, Kp: 1, Ki: 0.025, B: 1,
		Wander: 1, Noise: 0.05, Every: 5, Rows: 1400, Digits: 2, Move: 5, Habit: loops.Steps}
	sticky := sound
	sticky.Static, sticky.Sliding = 2.5, 0.5
	for seed := range uint64(3) {
		for _, w := range []loops.Works{sound, sticky} {
			wantNamedIfItSticks(t, w, seed)
		}
	}
}

// In these loops, the control's latest changes predict the reading better than the true valve's position does.
func TestAValveIsFoundUnderAStillSetpoint(t *testing.T) {
	t.Parallel()
	for seed, every := range map[uint64]int{915000: 10, 974000: 5, 1078000: 20} {
		w := loops.NewWorks(loops.Quiet, every, seed)
		wantNamedIfItSticks(t, w, seed)
		wantNamedIfItSticks(t, w.Sticking(seed), seed)
	}
}

func wantNamedIfItSticks(t *testing.T, w loops.Works, seed uint64) {
	t.Helper()
	all, _, err := route.Check(t.Context(), parse(w.Problem("pi")), nil, route.Log{Name: "log", Source: strings.NewReader(w.Log(seed))})
	x := testkit.Must(all, err).Now()
	if named := slices.ContainsFunc(x.Findings, func(f checkup.Finding) bool { return f.Kind == checkup.Stiction }); named != (w.Static > 0) {
		t.Errorf("with a band of %g and seed %d: %+v", w.Static+w.Sliding, seed, x.Findings)
	}
}

func TestACleanStepThatSaturatesAHeaterIsAccepted(t *testing.T) {
	t.Parallel()
	p, log, integral := blocklaws.Plants[4], "t,r,y,u\n", 20.0
	p.Run(90, p.Step, 6000, func(time, y float64) float64 {
		r := 90 + 140*min(1, math.Floor(time/400))
		y = math.Round(100*y) / 100
		integral = max(0, min(integral+0.006*p.Step*(r-y), 100))
		u := max(0, min(integral+2*(r-y), 100))
		log += fmt.Sprintf("%g,%g,%g,%.2f\n", time, r, y, u)
		return u
	})
	r := learnText(t, signals+"limits.u = [0, 100]\nloop.structure = 'pi'\nlog.setpoints.y = 'r'", log)
	if r.Status != solver.Accepted || math.Abs(r.Shaping.Model.Paths[0].Gain/p.Gain-1) > 0.1 {
		t.Error(brief(t, r))
	}
}

// The plant heats through lags of 200 and 20 s behind 10 s, and cools a quarter as strongly through 200 or 90, and 60 s, behind 30 s.
func TestFixedGainsSuitHeatingAndCooling(t *testing.T) {
	testkit.Campaign(t)
	for _, slow := range []float64{200, 90} {
		bothSides(t, []loops.Works{{Gain: 1.6, Lags: []float64{200, 20}, Delay: 10}, {Gain: 0.4, Lags: []float64{slow, 60}, Delay: 30}})
	}
}

func bothSides(t *testing.T, sides []loops.Works) {
	heat, cool, log, y := sides[0].Runner(), sides[1].Runner(), "t,y,u\n", 0.0
	levels := []float64{50, 70, 30, 90, 10, 60, 40, 80, 20, 100, 0, 65, 35, 50}
	for k := range 1200 * len(levels) {
		u := levels[k/1200]
		log += fmt.Sprintf("%d,%.2f,%g\n", k, 60+y+0.05*math.Sin(float64(k*k)), u)
		y = heat(max(u-50, 0)) + cool(min(u-50, 0))
	}
	r := learnText(t, signals+"limits.u = [0, 100]\nloop.structure = 'pid'", log)
	points := r.Shaping.Schedule.Points
	for k, row := range []int{len(points) - 2, 1} {
		if g := points[row].PID; truePeak(sides[k], r) > 1.8 || math.Abs(sides[k].Peak(g.Kp, g.Ki, g.Kd, g.Filter)/points[row].Peak-1) > 0.2 {
			t.Errorf("on side %d the fixed gains peak at %.2f, and %+v", k, truePeak(sides[k], r), points[row])
		}
	}
}

// In these, the noise hides one of the upsets, a load falls on a step, or another controller would answer the setpoint alike.
func TestWhatALogHidesIsNotTakenForThePlant(t *testing.T) {
	testkit.Campaign(t)
	for seed, w := range map[uint64]loops.Works{
		103036: loops.NewWorks(loops.Cascaded, 5, 103036), 103017: loops.NewWorks(loops.Steps, 20, 103017),
		103041: loops.NewWorks(loops.Cascaded, 20, 103041), 103073: loops.NewWorks(loops.Upsets, 1, 103073),
		103077: loops.NewWorks(loops.Upsets, 2, 103077), 103088: loops.NewWorks(loops.Upsets, 10, 103088),
		203033: loops.NewWorks(loops.Cascaded, 5, 203033), 203034: loops.NewWorks(loops.Cascaded, 5, 203034),
		303015: loops.NewWorks(loops.Steps, 10, 303015), 303048: loops.NewWorks(loops.Cascaded, 30, 303048),
		303023: loops.NewWorks(loops.Steps, 30, 303023), 303064: loops.NewWorks(loops.Bumps, 10, 303064),
	} {
		r := learnText(t, w.Problem("pi"), w.Log(seed))
		if r.Status == solver.Accepted && truePeak(w, r) > 2.2 ||
			r.Ran != nil && max(math.Abs(r.Ran.Kp/w.Kp-1), math.Abs(r.Ran.Ki/w.Ki-1)) > 0.3 {
			t.Errorf("with seed %d:\n%s", seed, brief(t, r))
		}
	}
}

// These have no change of the setpoint, and a filter on the reading makes Kp seem lower from row to row.
func TestAFilteredReadingIsNotTakenForALowerGain(t *testing.T) {
	t.Parallel()
	for seed, every := range map[uint64]int{103084: 5, 303074: 1} {
		w := loops.NewWorks(loops.Upsets, every, seed)
		all, _, err := route.Check(t.Context(), parse(w.Problem("pi")), nil, route.Log{Name: "log", Source: strings.NewReader(w.Log(seed))})
		if g := testkit.Must(all, err).Now().Controller; g != nil && math.Abs(g.Kp/w.Kp-1) > 0.15 || g == nil && every == 1 {
			t.Errorf("with seed %d, %+v were read for a Kp of %.3g", seed, g, w.Kp)
		}
	}
}

// The stretch is given by hand, and in it the load outweighs the move, so the plant seems to have the other sign.
func TestAPlantThatTheLoopsActionCouldNotHoldIsRefused(t *testing.T) {
	t.Parallel()
	w := loops.NewWorks(loops.Upsets, 1, 103073)
	r := learnText(t, w.Problem("pi")+"\nlog.stretches = [[335, 378]]", w.Log(103073))
	if r.Status == solver.Accepted {
		t.Fatal(brief(t, r))
	}
	testkit.WantText(t, r.Reason, "yet they held the loop")
}

// A knock that is not logged makes the stage ring every 20 rows. The control only steps, too softly to show its part in that.
func TestARingThatTheModelLacksIsRefused(t *testing.T) {
	t.Parallel()
	plant, y := loops.Works{Gain: 2, Lags: []float64{900, 60}, Delay: 40}.Runner(), 0.0
	var log strings.Builder
	log.WriteString("t,y,u\n")
	for k := range 12_000 {
		u, since := float64(min(k/2000, 1)), float64(max(0, k-7000))
		ring := 0.3 * math.Exp(-since/150) * math.Sin(2*math.Pi*since/20)
		fmt.Fprintf(&log, "%g,%.4f,%g\n", float64(k)/1000, y+ring+0.003*math.Sin(float64(k*k)), u)
		y = plant(u)
	}
	testkit.WantText(t, learnText(t, signals, log.String()).Reason, "y rings at about 5")
}

func TestOneSuddenLoadIsNotTakenForAValvesSlip(t *testing.T) {
	t.Parallel()
	for _, seed := range []uint64{1, 14, 17, 21} {
		w := loops.Works{Gain: 1, Lags: []float64{30, 3}, Delay: 3, Kp: 2.5, Ki: 0.1, B: 1,
			Wander: 0.15, Sudden: 2.5, Noise: 0.03, Every: 5, Rows: 450, Digits: 3, Habit: loops.Quiet}
		log := route.Log{Name: "log", Source: strings.NewReader(w.Log(seed))}
		all, _, err := route.Check(t.Context(), parse(w.Problem("pi")), nil, log)
		if x := testkit.Must(all, err).Now(); strings.Contains(x.Kinds(), string(checkup.Stiction)) {
			t.Errorf("with seed %d: %+v", seed, x.Findings)
		}
	}
}
