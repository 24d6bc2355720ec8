package route_test

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"alphapi/goal"
	"alphapi/internal/dev/blocklaws"
	"alphapi/internal/dev/testkit"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
)

var hotEnd, oven, flowLoop = blocklaws.Plants[0], blocklaws.Plants[4], blocklaws.Plants[5]

func solveFor(t *testing.T, p blocklaws.Plant, kind, keys string) *result.File {
	return testkit.Must(route.Solve(t.Context(), testkit.Must(p.Problem(kind, keys))))
}

func brief(t *testing.T, r *result.File) string {
	var text strings.Builder
	if err := r.WriteBrief(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// This is a slice of the blocks study.
func TestPrintedSettingsHoldInTheirBlock(t *testing.T) {
	for k, p := range []blocklaws.Plant{hotEnd, flowLoop, blocklaws.Plants[2], oven} {
		t.Run(p.Name, func(t *testing.T) {
			if t.Parallel(); k > 1 {
				testkit.Campaign(t)
			}
			fit := testkit.Must(p.Fit(t.Context(), k%2 == 1, 1))
			for _, kind := range p.Kinds {
				o := testkit.Must(p.Try(t.Context(), fit, kind))
				if o.Peak == 0 {
					t.Fatalf("%s: %s", kind, o.Reason)
				}
				if stated := o.Block().Peak; o.Peak > 1.8 || math.Abs(o.Peak/stated-1) > 0.15 || o.Overshoot > p.Overshoot+1 || o.Left > 1 {
					t.Errorf("%s: peak %.2f for %.2f, overshoot %.2f, left %.2f", kind, o.Peak, stated, o.Overshoot, o.Left)
				}
			}
		})
	}
}

// designs returns a result from the plant's model and one from its log, with the block as each has it typed.
func designs(t *testing.T, p blocklaws.Plant, keys string) map[*result.File]blocklaws.Typed {
	t.Parallel()
	keys = fmt.Sprintf("block.period = %g\n%s", p.Step, keys)
	learned := testkit.Must(testkit.Must(p.Fit(t.Context(), false, 1)).Design(t.Context(), testkit.Must(p.Problem("isa", keys))))
	all := map[*result.File]blocklaws.Typed{}
	for _, r := range []*result.File{solveFor(t, p, "isa", keys), learned} {
		if err := r.Check(); err != nil {
			t.Fatal(err)
		}
		all[r] = blocklaws.Parse("isa", r.Block().Text, p.Step)
	}
	return all
}

// exported returns a result's update, at rest.
func exported(r *result.File, y, u float64) func(r, y float64) float64 {
	state := testkit.Must(r.Program()).StartAt([]float64{y}, []float64{u}, nil)
	state.Step([]float64{y}, []float64{y}, nil)
	return func(r, y float64) float64 { return state.Step([]float64{r}, []float64{y}, nil)[0] }
}

func TestAMoveKeepsItsOvershoot(t *testing.T) {
	for r, typed := range designs(t, oven, "block.b = 0\ngoal = { move = [20, 180], overshoot = 0.5 }") {
		overshoot, left := oven.WarmUp(typed)
		update := exported(r, 20, 0)
		oven.Run(20, oven.Step, 4000, func(_, y float64) float64 {
			overshoot = max(overshoot, y-180)
			return update(180, y)
		})
		if overshoot > 0.7 || left > 0.1 {
			t.Errorf("it overshoots by %.2f, and ends %.2f off", overshoot, left)
		}
	}
}

func TestAProfileIsFollowedAsWellByTheExportedUpdate(t *testing.T) {
	rms := func(update func(r, y float64) float64) (sum float64) {
		oven.Run(20, oven.Step, 5400, func(time, y float64) float64 {
			setpoint := 20 + min(time, 3600)/20
			sum += (setpoint - y) * (setpoint - y) * oven.Step / 5400
			return update(setpoint, y)
		})
		return math.Sqrt(sum)
	}
	for r, typed := range designs(t, oven, "goal.profile = [[0, 20], [3600, 200], [5400, 200]]") {
		gains, stated := rms(typed.Start(20, 0)), r.Shaping.Linear().Trial(goal.Profile).RMS
		if own, plain := rms(exported(r, 20, 0)), rms(typed.Standard(1, 700, 0).Start(20, 0)); own > gains || gains > plain/5 || math.Abs(gains/stated-1) > 0.1 {
			t.Errorf("RMS errors: exported %.2f, gains %.2f (stated %.2f), a plain PI %.2f", own, gains, stated, plain)
		}
	}
}

// Without a goal too, and with a setpoint that moves in stairs.
func TestTheExportedUpdateDoesNotLagARamp(t *testing.T) {
	source := fmt.Sprintf("outputs = ['y']\ncontrols = ['u']\nlimits.u = [0, 100]\nloop = { period = 2, noise_gain = 20 }\nplant.transfer = %q", oven.Transfer())
	r := testkit.Must(route.Solve(t.Context(), testkit.Must(problem.Parse("p", []byte(source)))))
	for _, stair := range []float64{2, 6} {
		update, last := exported(r, 20, 0), 0.0
		oven.Run(20, 2, 3000, func(time, y float64) float64 {
			last = 20 + time/20 - y
			return update(20+stair*math.Floor(time/stair)/20, y)
		})
		if math.Abs(last) > 0.2 {
			t.Errorf("with stairs of %g s, it lags by %.2f", stair, last)
		}
	}
}

func TestABandIsUsedAndSparesTheValve(t *testing.T) {
	// Its lag is so long that it is all but a tank.
	tank := blocklaws.Plant{Name: "tank", Gain: 4, Delay: 4, Lags: []float64{2000, 10}, Held: 200, Noise: 0.1, Step: 5, Kinds: []string{"isa"}}
	for _, typed := range designs(t, tank, "goal = { load = 10, band = 8 }") {
		update, last := typed.Start(200, 50), 50.0
		var largest, travel float64
		tank.Run(200, tank.Step, 20000, func(_, y float64) float64 {
			u := update(200, y)
			largest, travel, last = max(largest, math.Abs(y-200)), travel+math.Abs(u-last), u
			return u + 10
		})
		if largest > 8.1 || largest < 7 || travel > 13 {
			t.Errorf("the level moves by %.2f, and the valve by %.1f", largest, travel)
		}
	}
}

func TestAResponseTimeIsMet(t *testing.T) {
	for r, typed := range designs(t, flowLoop, "goal.response_time = 20") {
		for _, update := range []func(r, y float64) float64{typed.Start(190, 50), exported(r, 190, 50)} {
			var reached, highest float64
			flowLoop.Run(190, flowLoop.Step, 200, func(time, y float64) float64 {
				if highest = max(highest, y); highest < 196.32 {
					reached = time
				}
				return update(200, y)
			})
			if math.Abs(reached-flowLoop.Delay-20) > 1.2 || highest > 200.2 {
				t.Errorf("63%% comes at %g s, and the top is %.2f", reached, highest)
			}
		}
	}
}

func TestAGoalThatCannotBeMetNamesOneThatCan(t *testing.T) {
	for _, keys := range []string{"goal.response_time = 0.5", "goal.move = [0, 500]", "goal = { load = 10, band = 1 }"} {
		t.Run(keys, func(t *testing.T) {
			t.Parallel()
			file := testkit.Must(flowLoop.Problem("isa", "block.period = 0.25\nloop.structure = 'pi'\n"+keys))
			r := testkit.Must(route.Solve(t.Context(), file))
			if r.Check() == nil || r.Shaping.NearestGoal == nil || r.Checks[len(r.Checks)-1].Name != "goal" {
				t.Fatal(r.Status, r.Reason, r.Advice)
			}
			file.Shaping.Settings.Goal = *r.Shaping.NearestGoal
			if err := testkit.Must(route.Solve(t.Context(), file)).Check(); err != nil {
				t.Error(r.Advice, err)
			}
		})
	}
}

func TestThePresentTuningIsJudgedThroughTheSameLaw(t *testing.T) {
	t.Parallel()
	// These gains are stable, but leave Marlin's hot end at the edge of its range.
	r := solveFor(t, hotEnd, "marlin", "current = { P = 3, I = 0.02, D = 10 }\n"+hotEnd.WarmUpGoal())
	typed := blocklaws.Parse("marlin", "M301 P3 I0.02 D10", 0)
	peak, _ := hotEnd.Peaks(typed)
	_, left := hotEnd.WarmUp(typed)
	testkit.WantClose(t, "the peak", []float64{*r.Shaping.Current.Peak}, []float64{peak}, 0.01)
	if left < 5 || r.Shaping.Current.AsGood {
		t.Error(left, r.Shaping.Current)
	}
	text := brief(t, r)
	testkit.WantText(t, text, "\nM301 P", "it fails the goal", "(now it stays up to ")
	if lines := strings.Count(text, "\n"); lines > 14 || regexp.MustCompile(`M304|Klipper|Arduino`).MatchString(text) {
		t.Error(text)
	}
	var saved strings.Builder
	var fields struct {
		Block struct{ Settings map[string]float64 }
		PID   []struct{ Kp, Filter float64 }
	}
	if r.WriteJSON(&saved) != nil || json.Unmarshal([]byte(saved.String()), &fields) != nil {
		t.Fatal(saved.String())
	}
	testkit.WantClose(t, "pid", []float64{fields.PID[0].Kp, fields.PID[0].Filter}, []float64{fields.Block.Settings["P"] / 2.55, 19 * 0.16384}, 1e-9)
}

func TestARelaysWindowIsAllowedFor(t *testing.T) {
	t.Parallel()
	const window = 30
	r := solveFor(t, oven, "isa", fmt.Sprint("block.period = 2\nblock.window = ", window))
	late := oven
	late.Delay += window/2 - 1
	peak, _ := late.Peaks(blocklaws.Parse("isa", r.Block().Text, 2))
	low, high := math.Inf(1), 0.0
	oven.Run(195, 0.5, 8000, func(time, y float64) float64 {
		if time > 8000-window {
			low, high = min(low, y), max(high, y)
		}
		return 100 * math.Floor(math.Mod(2*time/window, 2))
	})
	testkit.WantClose(t, "the peak and the ripple", []float64{r.Block().Peak / peak, r.Block().Ripple / (high - low)}, []float64{1, 1}, 0.03)
}

func TestWithNoBlockNoFirmwareIsNamedAndGainsCanBeTyped(t *testing.T) {
	const source = "outputs = ['y']\ncontrols = ['u']\nlimits.u = [0, 100]\nloop = { period = 1, structure = 'pid' }\nplant.transfer = 'exp(-8*s)/(0.1*s+1)'"
	r := testkit.Must(route.Solve(t.Context(), testkit.Must(problem.Parse("p", []byte(source)))))
	var details strings.Builder
	if l := r.Shaping.PID.Loops[0]; r.WriteSummary(&details) != nil || l.Kp < 0.03*l.Ki || l.Kd/l.Kp > 4*l.Kp/l.Ki {
		t.Error(l)
	}
	if text := brief(t, r) + details.String(); regexp.MustCompile(`Marlin|Klipper|Arduino`).MatchString(text) {
		t.Error(text)
	}
}

func TestAHeatersFirmwareCannotCool(t *testing.T) {
	cooler := hotEnd
	cooler.Gain = -1
	testkit.WantError(t, solveFor(t, cooler, "klipper", "").Check(), "can only heat")
}

// Without its version, a bed's settings must keep to the overshoot in each one, of which some kick as the error enters the range.
func TestABedKeepsItsOvershootInEveryVersion(t *testing.T) {
	t.Parallel()
	bed := blocklaws.Plants[2]
	r := solveFor(t, bed, "marlin-bed", bed.WarmUpGoal())
	testkit.WantText(t, brief(t, r), "every version in use", "settles to ±0.25")
	if overshoot, left := bed.WarmUp(blocklaws.Parse("marlin-bed", r.Block().Text, 0)); overshoot > 1.1*bed.Overshoot || left > 0.25 {
		t.Errorf("it overshoots by %.2f, and is left %.2f off", overshoot, left)
	}
}

func TestGainsThatStallShortFailAWarmUp(t *testing.T) {
	t.Parallel()
	r := solveFor(t, hotEnd, "prusa", "current = { P = 20, I = 0.003, D = 60 }")
	if _, left := hotEnd.WarmUp(blocklaws.Parse("prusa", "M301 P20 I0.003 D60", 0)); left < 2 {
		t.Fatalf("they are left only %.2f off", left)
	}
	testkit.WantText(t, brief(t, r), "it fails the warm-up")
}

// A scan of Ti, each with the least Kc for the band, has the control's RMS rate 3% above its least at 1000 s.
func TestAQuietValveStillRemovesALoad(t *testing.T) {
	const source = "outputs = ['y']\ncontrols = ['u']\nloop = { period = 2, structure = 'pi' }\ngoal = { load = 5, band = 3 }\n" +
		"plant.transfer = '2.2*exp(-25*s)/((310*s + 1)*(40*s + 1))'"
	r := testkit.Must(route.Solve(t.Context(), testkit.Must(problem.Parse("p.toml", []byte(source)))))
	if err := r.Check(); err != nil {
		t.Fatal(err)
	}
	if g := r.Shaping.Linear().Gains[0]; g.Kp/g.Ki < 600 || g.Kp/g.Ki > 2000 {
		t.Errorf("Ti is %.4g s", g.Kp/g.Ki)
	}
}
