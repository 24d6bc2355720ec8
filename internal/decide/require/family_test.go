package require_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"alphapi/internal/decide/judge"
	"alphapi/internal/decide/require"
	"alphapi/internal/design/outputs/family"
	"alphapi/internal/design/outputs/simulate"
	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/internal/fit/process"
	"alphapi/internal/kernel/lti"
	"alphapi/loopshape"
	"alphapi/sampled"
	"alphapi/sim"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// designs has a way to design a PID over each kind of family.
func designs(t *testing.T) map[string]func(*loopshape.Tuning) *loopshape.Result {
	learn := func(p loopshape.Problem, run []sim.Sample) func(*loopshape.Tuning) *loopshape.Result {
		return func(current *loopshape.Tuning) *loopshape.Result {
			s := &loopshape.Settings{Structure: loopshape.PIStructure, Current: current}
			return testkit.Must(loopshape.Learn(t.Context(), p, [][]sim.Sample{run}, s))
		}
	}
	bump, _ := processes.Rigs[1].Record(processes.Habits[0], 1)
	return map[string]func(*loopshape.Tuning) *loopshape.Result{
		"fitted": learn(processes.Rigs[1].Problem(), bump),
		"curve":  learn(processes.Curves[0].Problem(), processes.Curves[0].Record(1, 1500)),
		"box": func(current *loopshape.Tuning) *loopshape.Result {
			return testkit.Must(processes.Uncertains[0].Solve(t.Context(), loopshape.Settings{Structure: loopshape.PIDStructure, Current: current}))
		},
	}
}

func TestOneSetOfGainsGetsTheSameFiguresInEitherRole(t *testing.T) {
	for name, design := range designs(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := design(&design(nil).PID.Loops[0].Tuning)
			figures := func(c *loopshape.Record) []float64 {
				return []float64{*c.Peak, c.Loop.SensitivityPeak, c.Loop.NoiseGain, *c.Loop.GainMargin, c.LoadError()}
			}
			present := r.Details.Controller(loopshape.PresentKind)
			for k, want := range figures(r.Linear()) {
				testkit.WantClose(t, fmt.Sprint("figure ", k), figures(present)[k:k+1], []float64{want}, 1e-6)
			}
			if !present.Passed || !r.Current.AsGood || *r.Current.Peak <= present.Loop.SensitivityPeak {
				t.Errorf("%+v", present.Checks)
			}
		})
	}
}

// Each tuning is stable on the nominal model, and not at the family's highest gain.
func TestGainsThatFailInsideTheRangeAreNotKept(t *testing.T) {
	all := designs(t)
	for name, tuning := range map[string]loopshape.Tuning{"box": {Kp: 5.5, Ki: 0.8}, "curve": {Kp: 4.5, Ki: 0.25}} {
		r := all[name](&tuning)
		if present := r.Details.Controller(loopshape.PresentKind); present.Steps == nil || r.Current.Stable || r.Current.AsGood {
			t.Errorf("%s: %+v", name, present.Checks)
		}
	}
}

func TestACurvedResultDescribesTheControllerThatIsExported(t *testing.T) {
	r := designs(t)["curve"](nil)
	own := r.Details.Controller(r.Delivered)
	if r.Delivered != loopshape.ScheduledKind || !reflect.DeepEqual(*own.Controller, r.Program.Controller) || r.Loop != own.Loop {
		t.Errorf("%s is delivered, with %+v", r.Delivered, r.Loop)
	}
	if !slices.Equal(r.Checks[len(r.Checks)-len(own.Checks):], own.Checks) || r.NextTest == "" {
		t.Errorf("the checks are %+v, and the next test is %q", r.Checks, r.NextTest)
	}
}

func TestAPointWithMoreGainFailsTheRange(t *testing.T) {
	lag := func(gain float64) *process.Plant {
		return process.Transfer{Numerator: []float64{gain}, Denominator: []float64{10, 1}, Delay: 2}.Plant()
	}
	r := testkit.Must(loopshape.Solve(t.Context(), processes.All[0].Problem(), lag(1), &loopshape.Settings{Period: 1, Structure: "pi"}))
	bench := judge.Bench{Family: family.Given(lag(1).Sample(1), 1, nil, nil)}
	bench.Wanted = judge.Wanted{Peak: 1.6, Noise: math.Inf(1)}
	for gain, want := range map[float64]bool{1: true, 1.3: false, 10: false} {
		record := &judge.Record{Controller: r.Controller}
		bench.Requirements = append(require.Linear(), require.Along([]require.Point{{Model: lag(gain).Sample(1), Load: 1}}))
		if bench.Judge(t.Context(), record); record.Check("range").Passed != want || (record.Peak == nil) != (gain == 10) {
			t.Errorf("at a gain of %g: %+v", gain, record.Checks)
		}
	}
}

// Strong integral action on a slow lag is only conditionally stable, so a rate limit can make it cycle.
func TestARateLimitThatCausesACycleFails(t *testing.T) {
	plant := process.Transfer{Numerator: []float64{1}, Denominator: []float64{500, 1}, Delay: 2}.Plant()
	r := testkit.Must(loopshape.Solve(t.Context(), processes.All[0].Problem(), plant, &loopshape.Settings{Period: 1, Structure: "pi"}))
	bench := judge.Bench{Family: family.Given(plant.Sample(1), 1, nil, nil)}
	bench.Wanted = judge.Wanted{Peak: 1.6, Noise: 1e9}
	for actuator, want := range map[simulate.Actuator][2]bool{{Rate: 100}: {true, false}, {Rate: 0.2}: {false, false}, {Stiction: 4}: {true, true}} {
		record := &judge.Record{Controller: r.Controller}
		actuator.Limit = sampled.Limit{Low: -50, High: 50}
		bench.Requirements = append(require.Linear(), require.Figures(r.Model, 1), require.NoCycle([]require.Actuator{{Actuator: actuator, Move: 20}}, nil))
		if bench.Judge(t.Context(), record); [2]bool{record.Check("cycles").Passed, record.Warnings != nil} != want {
			t.Errorf("%+v: %+v, %q", actuator, record.Check("cycles"), record.Warnings)
		}
	}
}

func TestALoopThatLeansOnItsDeadTimeFails(t *testing.T) {
	late := func(delay float64) *process.Plant {
		return process.Transfer{Numerator: []float64{1}, Denominator: []float64{10, 1}, Delay: delay}.Plant()
	}
	r := testkit.Must(loopshape.Solve(t.Context(), processes.All[0].Problem(), late(4), &loopshape.Settings{Period: 1, Structure: "pi"}))
	for delay, want := range map[float64]bool{4.5: true, 8: false} {
		f := family.Given(late(4).Sample(1), 1, nil, nil)
		f.Perturbed = []lti.Ported{late(delay).Sample(1).InUnits(f.Inputs, f.Outputs)}
		record, bench := &judge.Record{Controller: r.Controller}, judge.Bench{Family: f, Requirements: require.Linear(), Wanted: judge.Wanted{Peak: 1.6, Noise: 1e9}}
		if bench.Judge(t.Context(), record); record.Check("detail").Passed != want {
			t.Errorf("with a dead time of %g: %+v", delay, record.Checks)
		}
	}
}
