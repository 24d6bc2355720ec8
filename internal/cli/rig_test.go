package cli

import (
	"slices"
	"strings"
	"testing"

	"alphapi/internal/dev/testkit"
	"alphapi/result"
)

// The rig example has offsets, noise, and no column for a state or the disturbance.
func TestSimulatedLogsReadBack(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, statusOK, "init --example rig")
	run(t, statusOK, "solve rig.toml -o solved.json")
	want := testkit.Must(result.Load("solved.json")).Controller
	for keys, header := range map[string]string{
		``:                 "t,position,force\n0,0.25,",
		`time_unit = "ms"`: "\n10,",
		`columns = { t = "Zeit [min]", force = "=F ü" }` + "\ndecimal = ','\nencoding = 'cp1252'": "Zeit [min];position;'=F \xfc\n0;0,25;",
		`sample_time = 0.02`:      "position,force\n0.25,",
		`between_rows = "linear"`: "t,position,force\n",
	} {
		edit(t, "rig.toml", "p.toml", "[log]", "[log]\n"+keys)
		run(t, statusOK, "simulate p.toml --noise 0 -o log.csv")
		testkit.WantText(t, testkit.ReadFile("log.csv")[:200], header)
		run(t, statusOK, "learn p.toml log.csv -o r.json")
		got := testkit.Must(result.Load("r.json")).Controller
		testkit.WantClose(t, keys, slices.Concat(got.Critic, got.Actor[0]), slices.Concat(want.Critic, want.Actor[0]), 1e-3)
	}
}

func TestStandardInput(t *testing.T) {
	enter(t)
	want, _ := run(t, statusOK, "learn spring.toml spring.csv --json")
	var out strings.Builder
	Run(t.Context(), "test", strings.Fields("learn spring.toml - --json"), strings.NewReader(testkit.ReadFile("spring.csv")), &out, &out)
	if out.String() != want {
		t.Errorf("from standard input: %.300s", out.String())
	}
	_, stderr := run(t, statusBadInput, "learn spring.toml - -")
	testkit.WantText(t, stderr, "only once")
}

func TestSeedIsDecimal(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, statusOK, "init")
	padded, _ := run(t, statusOK, "simulate spring.toml --seed 010")
	if ten, _ := run(t, statusOK, "simulate spring.toml --seed 10"); padded != ten {
		t.Error("010 is not 10")
	}
}

func TestBadTestDisturbanceIsBadInput(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, statusOK, "init")
	for _, signal := range []string{"sin(t)/t", "sqrt(3 - t)"} {
		edit(t, "spring.toml", "p.toml", "[simulation]", "[simulation]\ntest_disturbance = ['"+signal+"']")
		run(t, statusOK, "solve p.toml -o r.json")
		for _, line := range []string{"simulate p.toml --result r.json", "report r.json"} {
			_, stderr := run(t, statusBadInput, line)
			testkit.WantText(t, stderr, "simulation.test_disturbance: is [NaN] at t = ")
		}
	}
}

func TestSimulateSaysWhenARunLeavesTheSet(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, statusOK, "init --example pendulum")
	summary, _ := run(t, statusOK, "solve pendulum.toml -o r.json")
	testkit.WantText(t, summary, "Checked set", "which spans angle from", "a disturbance with energy")
	for _, c := range []struct {
		signal string
		leaves bool
	}{{"0.1*exp(-t)", false}, {"3*sin(t)", true}} {
		edit(t, "pendulum.toml", "p.toml", "[simulation]", "[simulation]\ntest_disturbance = ['"+c.signal+"']")
		stdout, stderr := run(t, statusOK, "simulate p.toml --result r.json --json")
		if left := decode[attenuation](t, stdout).Left; (left != nil) != c.leaves || strings.Contains(stderr, "left the set") != c.leaves {
			t.Errorf("%s: %s%s", c.signal, stdout, stderr)
		}
	}
}
