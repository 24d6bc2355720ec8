package loopshape_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/sim"
)

func mishap(name string) processes.Mishap {
	return processes.Mishaps[slices.IndexFunc(processes.Mishaps, func(m processes.Mishap) bool { return m.Name == name })]
}

func survive(t *testing.T, rig processes.Rig, s loopshape.Settings, names ...string) processes.Outcome {
	var mishaps []processes.Mishap
	for _, name := range names {
		mishaps = append(mishaps, mishap(name))
	}
	return testkit.Must(rig.Survive(t.Context(), &s, 1, mishaps...))
}

var flow, block, level = processes.MishapRigs[1], processes.MishapRigs[3], processes.MishapRigs[11]

// Further lags would explain a slow actuator as well, and a load one jump of a valve. So those are allowed for, and not named.
func TestEachMishapIsFoundAndLeavesThePlant(t *testing.T) {
	for name, words := range map[string]string{
		"drift against": "y1 drifted down", "cooling off": "still settling", "load against": "pushed y1 down at", "load pulse": "and stopped at",
		"slower actuator": "", "backlash": "lost at each reversal", "stiction": "", "stored on change": "stored only",
		"clipped": "is clipped at", "switched between rows": "between rows", "swaying load": "swung y1", "sensor knocked": "jumped up by about 1.8",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := survive(t, flow, loopshape.Settings{Structure: loopshape.PIStructure}, name)
			wantSound(t, o, 1.7)
			if testkit.WantText(t, fmt.Sprint(o.Mishaps), words); words == "" && (o.Mishaps != nil || o.Linear().Check("cycles") == nil) {
				t.Errorf("%+v, with the checks %+v", o.Mishaps, o.Checks)
			}
			// A relay that keeps in step with the logger shifts its mean control too, which no fit can know.
			if path := o.Model.Paths[0]; !flow.InRange(path) && name != "switched between rows" || math.Abs(path.Gain/1.2-1) > 0.2 {
				t.Error(path)
			}
		})
	}
}

// This is a slice of the mishaps study: each on another rig, and with the next as a pair.
func TestMishapsSinglyAndInPairs(t *testing.T) {
	testkit.Campaign(t)
	for k, m := range processes.Mishaps {
		rig := processes.MishapRigs[5*k%len(processes.MishapRigs)]
		for _, names := range [][]string{{m.Name}, {m.Name, processes.Mishaps[(k+4)%len(processes.Mishaps)].Name}} {
			if o := survive(t, rig, loopshape.Settings{}, names...); o.Peak > 2.2 || o.Peak == 0 && m.Matched && len(names) == 1 {
				t.Errorf("%s with %q: %s, with a peak of %.2f", rig.Name, names, o.Verdict(), o.Peak)
			}
		}
	}
}

func TestACleanBumpHasNoMishap(t *testing.T) {
	if o := survive(t, flow, loopshape.Settings{Structure: loopshape.PIStructure}); o.Mishaps != nil || o.Program.Rates != nil {
		t.Errorf("%+v", o.Mishaps)
	}
}

// Without the ramp's own term, a step before the log and a gain of the wrong sign explain this rise.
func TestASlowActuatorKeepsItsSignAndItsRate(t *testing.T) {
	o := survive(t, block, loopshape.Settings{Structure: loopshape.PIDStructure}, "slower actuator")
	wantSound(t, o, 1.7)
	testkit.WantClose(t, "gain", []float64{o.Model.Paths[0].Gain}, []float64{2.5}, 0.03)
	if rate := o.Program.Rates[0]; rate < 0.12 || rate > 0.21 || o.Linear().Check("cycles") == nil {
		t.Errorf("the update moves by up to %g in a second, with the checks %+v", rate, o.Checks)
	}
}

func TestAStatedRateLimitGivesAFasterLoop(t *testing.T) {
	found := survive(t, block, loopshape.Settings{Structure: loopshape.PIStructure}, "slow actuator")
	known := loopshape.Known{RateLimit: map[string]float64{"u1": found.Program.Rates[0]}}
	told := survive(t, block, loopshape.Settings{Structure: loopshape.PIStructure, Known: known}, "slow actuator")
	if wantSound(t, told, 1.7); told.LoadError > 0.8*found.LoadError {
		t.Errorf("the load error is %g, and %g without the limit", told.LoadError, found.LoadError)
	}
}

func TestALevelIsCalledAnIntegrator(t *testing.T) {
	o := survive(t, level, loopshape.Settings{Structure: loopshape.PIStructure})
	if path := o.Model.Paths[0]; path.Integrators != 1 || !level.InRange(path) {
		t.Error(path)
	}
	testkit.WantText(t, o.NextTest, "each way from where y1 is steady")
	settles := loopshape.Known{Integrator: new(false)}
	if path := survive(t, level, loopshape.Settings{Structure: loopshape.PIStructure, Known: settles}).Model.Paths[0]; path.Integrators > 0 || path.Ranges.Open {
		t.Error(path)
	}
}

// The output has only dipped so far. It may be an inverse response, or a negative gain under a load.
func TestAnOpenSignIsRefusedUntilItIsStated(t *testing.T) {
	rig := processes.MishapRigs[8]
	run := rig.Spoil(1)[:72]
	wantRefusal(t, learn(t, rig.Process, nil, run).Result, "direction", "step u1 by", "and back", "sign = 1")
	if o := learn(t, rig.Process, &loopshape.Settings{Known: loopshape.Known{Sign: 1}}, run); o.Model.Paths[0].Ranges.Gain[0] <= 0 || o.Peak > 2.2 {
		t.Errorf("%s: %s", o.Verdict(), o.Found())
	}
	wantRefusal(t, survive(t, flow, loopshape.Settings{Known: loopshape.Known{Sign: -1}}).Result, "direction", "other sign than known.sign")
}

// The plant has a lag, a lead and a much slower lag, as real heaters do.
func TestAnOvenUnderProportionalControl(t *testing.T) {
	p := single("0.56*(32*s+1)*exp(-0.5*s)/((243*s+1)*(8.4*s+1)*(1.3*s+1))", 0.25)
	var setpoints []float64
	run := drive(p, 960, 0.01, func(k, y float64) float64 {
		setpoints = append(setpoints, []float64{2, 3, 4, 2}[int(k)/240])
		return max(0, min(90*(setpoints[int(k)]-y), 255))
	})
	for k := range run {
		run[k].W = setpoints[k : k+1]
	}
	o := learn(t, p, &loopshape.Settings{Setpoints: []string{"y1"}, Structure: loopshape.PIDStructure}, run)
	wantSound(t, o, 1.7)
	testkit.WantClose(t, "slow lag", o.Model.Paths[0].TimeConstants[:1], []float64{243}, 0.2)
}

func TestAdviceDoesNotAskForWhatIsAlreadySaid(t *testing.T) {
	run := drive(lag, 1500, 0.1, func(_, y float64) float64 { return -y })
	for k := range run {
		run[k].W = []float64{0}
	}
	r := learn(t, lag, &loopshape.Settings{Setpoints: []string{"y1"}, Initial: map[string]float64{"u1": 0}}, run).Result
	if r.Status == loopshape.Accepted || regexp.MustCompile("log.setpoints|initial|open_loop").MatchString(r.Advice) {
		t.Errorf("%s: %s", r.Status, r.Advice)
	}
}

// The control only ever rises, so a curve of it could explain any slow heat of the plant's own.
func TestASlowHeatOfThePlantsOwnGetsNoCurve(t *testing.T) {
	p := single("2*exp(-4*s)/((200*s+1)*(15*s+1))", 1)
	run := drive(p, 900, 0.1, func(k, _ float64) float64 { return 10 * math.Floor((k+90)/110) })
	for k := range run {
		run[k].X[0] += 4 * math.Exp(-math.Pow(float64(k-600)/90, 2))
	}
	if o := learn(t, p, &loopshape.Settings{Structure: loopshape.PIStructure}, run); o.Schedule != nil || o.Peak > 2 {
		t.Errorf("%s, with a peak of %.2f", o.Verdict(), o.Peak)
	}
}

// A log of any shape gets a verdict or an error, and a result that can be saved.
func TestOddLogsGetAVerdict(t *testing.T) {
	testkit.Campaign(t)
	rapid.Check(t, func(r *rapid.T) {
		rng, rows := rand.New(rand.NewPCG(rapid.Uint64().Draw(r, "seed"), 1)), rapid.IntRange(15, 90).Draw(r, "rows")
		noise, step := rapid.SampledFrom([]float64{0, 0.01, 3}).Draw(r, "noise"), rapid.SampledFrom([]float64{1e-9, 0.3, 4}).Draw(r, "rounding")
		switches, top := rapid.SampledFrom([]float64{0.01, 0.05, 0.4}).Draw(r, "switches"), rapid.Float64Range(0.5, 20).Draw(r, "top")
		runs := make([][]sim.Sample, rapid.IntRange(1, 2).Draw(r, "runs"))
		for n := range runs {
			var u, y, time float64
			for k := range rows {
				if rng.Float64() < switches || k == rows/3 {
					u = float64(rng.IntN(3)) * 5
				}
				time += 1 + 30*math.Floor(rng.Float64()+0.01)
				runs[n] = append(runs[n], sim.Sample{T: time, X: []float64{min(top, step*math.Round((y+noise*rng.NormFloat64())/step))}, U: []float64{u}})
				y += 0.2 * (u - y)
			}
		}
		if o, err := loopshape.Learn(t.Context(), lag.Problem(), runs, &loopshape.Settings{Structure: loopshape.PIStructure}); err == nil {
			testkit.Must(json.Marshal(o))
		}
	})
}

// Six equal lags fit this log about as well as its four behind a ramp, and a design for the six peaks at 2.6.
func TestARampIsNotTakenForFurtherLags(t *testing.T) {
	o := testkit.Must(processes.MishapRigs[4].Survive(t.Context(), nil, 300089, mishap("slower actuator")))
	wantSound(t, o, 1.8)
	if len(o.Mishaps) > 0 {
		t.Errorf("%v is reported, though another explanation does without it", o.Mishaps)
	}
}

// The best fit takes this load for a resonance and a step, and a design for that alone peaks at 2.23.
func TestALoadThatComesAndGoesIsNoResonance(t *testing.T) {
	o := testkit.Must(processes.MishapRigs[5].Survive(t.Context(), nil, 198, mishap("load that comes and goes")))
	if o.Peak > 2 {
		t.Error(o.Peak, o.Found())
	}
}
