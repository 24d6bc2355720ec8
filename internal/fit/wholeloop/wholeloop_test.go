package wholeloop_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
	"alphapi/internal/fit/wholeloop"
	"alphapi/internal/kernel/lagged"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// pressure runs every second, and is logged in every tenth.
var pressure = loops.Works{Gain: 1.5, Lags: []float64{100, 3}, Delay: 8, Kp: 1.3, Ki: 0.013, B: 1,
	Wander: 0.3, Noise: 0.03, Every: 10, Rows: 400, Digits: 3, Habit: loops.Steps, Move: 5}

func fit(t *testing.T, w loops.Works) *wholeloop.Fitted { return fitSeed(t, w, 1) }

func fitSeed(t *testing.T, w loops.Works, seed uint64) *wholeloop.Fitted {
	run := make([][]float64, 3)
	for line := range strings.Lines(w.Log(seed)) {
		var time, r, y, u float64
		if _, err := fmt.Sscanf(line, "%g,%g,%g,%g", &time, &r, &y, &u); err == nil {
			run[0], run[1], run[2] = append(run[0], y), append(run[1], u), append(run[2], r)
		}
	}
	return wholeloop.Fit(t.Context(), wholeloop.Log{Runs: lagged.Data{run}, Step: float64(w.Every)})
}

func holds(r process.Range, v float64) bool { return r[0] <= v && v <= r[1] }

func TestSlowRowsGiveThePlantAndTheGains(t *testing.T) {
	for name, change := range map[string]func(*loops.Works){
		"PI":                     func(*loops.Works) {},
		"every period is logged": func(w *loops.Works) { w.Every, w.Rows = 1, 4000 },
		"no proportional kick":   func(w *loops.Works) { w.B = 0 },
		"a filtered reading":     func(w *loops.Works) { w.Filter = 20 },
		"a derivative":           func(w *loops.Works) { w.Kd, w.Every, w.Rows = 20, 2, 2000 },
		"direct action":          func(w *loops.Works) { w.Gain, w.Kp, w.Ki = -w.Gain, -w.Kp, -w.Ki },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := pressure
			change(&w)
			f := fit(t, w)
			e, g := f.Estimate(t.Context()), f.Gains(t.Context())
			if path := e.Paths[0]; !holds(path.Ranges.Gain, w.Gain) || path.Ranges.DeadTime[1] < 8 || e.Joint.Looseness > 1.5 {
				t.Errorf("the plant is %v, within a factor of %.2f", path, e.Joint.Looseness)
			}
			if g == nil {
				t.Fatal("no gains are stated")
			}
			testkit.WantClose(t, "gains", []float64{g.Kp.Value / w.Kp, g.Ki.Value / w.Ki}, []float64{1, 1}, 0.1)
			if math.Abs(g.Weight-w.B) > 0.1 || math.Abs(g.ReadingFilter-w.Filter) > 5 || (g.Kd.Value != 0) != (w.Kd != 0) {
				t.Errorf("%+v", g)
			}
		})
	}
}

func TestASetpointThatStandsStillShowsNoLoop(t *testing.T) {
	w := pressure
	if w.Habit = loops.Quiet; fit(t, w) != nil {
		t.Error("there is a fit")
	}
	w.Habit, w.Move = loops.Steps, 0.02
	if f := fit(t, w); f != nil {
		if e := f.Estimate(t.Context()); e.Joint.Looseness < e.Joint.Limit || f.Gains(t.Context()) != nil {
			t.Errorf("steps within the noise give %v", e.Paths[0])
		}
	}
}

func TestTheGainsRangeAllowsForALoadThatComesWithTheSetpoint(t *testing.T) {
	t.Parallel()
	plant, rng := loops.Works{Gain: 1.5, Lags: []float64{30}, Delay: 20}.Runner(), rand.New(rand.NewPCG(1, 1))
	run := make([][]float64, 3)
	var y, integral float64
	for k := range 1500 {
		r, reading := float64(5*((k+300)/400%2)), y+0.02*rng.NormFloat64()
		integral += 0.01 * (r - reading)
		u := 0.3*(r-reading) + integral
		run[0], run[1], run[2] = append(run[0], reading), append(run[1], u), append(run[2], r)
		y = plant(u - 0.3*r)
	}
	e := wholeloop.Fit(t.Context(), wholeloop.Log{Runs: lagged.Data{run}, Step: 1}).Estimate(t.Context())
	if !holds(e.Paths[0].Ranges.Gain, 1.5) || !e.Joint.LoadMoves {
		t.Errorf("the plant is %v, and a load is told of: %v", e.Paths[0], e.Joint.LoadMoves)
	}
}

func TestADerivativeIsStatedThoughTheSetpointIsFollowedSlowly(t *testing.T) {
	t.Parallel()
	const seed = 303048
	w := loops.NewWorks(loops.Cascaded, 30, seed)
	if g := fitSeed(t, w, seed).Gains(t.Context()); g != nil && math.Abs(g.Kd.Value/w.Kd-1) > 0.3 {
		t.Errorf("Kd is %.3g, and is stated as %.3g", w.Kd, g.Kd.Value)
	}
}

func TestAFilterThatTheDerivativeCancelsIsAllowedFor(t *testing.T) {
	t.Parallel()
	const seed, angle = 403039, 0.05
	w := loops.NewWorks(loops.Cascaded, 10, seed)
	truth := math.Atan(angle*w.Lags[0]) + math.Atan(angle*w.Lags[1]) + math.Atan(angle*w.Filter) + angle*float64(w.Delay)
	var most float64
	for _, model := range fitSeed(t, w, seed).Estimate(t.Context()).Plausible {
		most = max(most, math.Pi-cmplx.Phase(-model(1).Sweep([]float64{angle})[0].At(0, 0)))
	}
	if most < truth-0.1 {
		t.Errorf("the models lag by up to %.2f radians, and the plant with its filter by %.2f", most, truth)
	}
}
