package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"alphapi/examples"
	"alphapi/internal/dev/testkit"
	"alphapi/result"
)

// enter moves to a new directory that holds the sample cases.
func enter(t *testing.T) {
	cases := testkit.Must(filepath.Abs("../../testdata/cases"))
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", os.DirFS(cases)); err != nil {
		t.Fatal(err)
	}
}

// run runs a command line, and fails the test unless it has the status.
func run(t *testing.T, status int, line string) (stdout, stderr string) {
	t.Helper()
	var out, messages strings.Builder
	if got := Run(t.Context(), "test", strings.Fields(line), os.Stdin, &out, &messages); got != status {
		t.Fatalf("%s: status %d, want %d\n%s", line, got, status, messages.String())
	}
	return out.String(), messages.String()
}

// edit writes a copy of a file with one change.
func edit(t *testing.T, from, to, old, replacement string) {
	testkit.WriteFile(t, to, strings.Replace(testkit.ReadFile(from), old, replacement, 1))
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// published is the part of a result that scripts rely on.
type published struct {
	Format, Iterations int
	Gamma              float64
	Status             string
	Critic             map[string]float64
	Actor, Disturbance map[string]map[string]float64
}

func TestLearnPrintsAndSavesThePublishedForm(t *testing.T) {
	enter(t)
	for name, want := range decode[map[string]published](t, testkit.ReadFile("expected.json")) {
		stdout, stderr := run(t, statusOK, "learn "+name+".toml "+name+".csv --json -o r.json")
		got := decode[published](t, stdout)
		if stderr != "" || stdout != testkit.ReadFile("r.json") || got.Format != 1 || got.Iterations < 1 || got.Gamma < 2 || len(got.Actor["u1"]) < 2 || len(got.Disturbance["w1"]) != 2 {
			t.Errorf("%s: %+v\n%s", name, got, stderr)
		}
		for term, weight := range want.Critic {
			testkit.WantClose(t, name+" "+term, []float64{1 + got.Critic[term]}, []float64{1 + weight}, 1e-6)
		}
	}
	summary, log := run(t, statusOK, "learn spring.toml spring.csv --verbose")
	testkit.WantText(t, summary, "accepted", "u1 = -0.298038*x1 - 0.812314*x2", "x1 from -0.2821 to 0.3954", "not proof")
	testkit.WantText(t, log, "iteration 40: α = 0.3")
}

func TestFailuresKeepEarlierOutput(t *testing.T) {
	enter(t)
	run(t, statusOK, "init work --example motor")
	rows := strings.SplitAfter(testkit.ReadFile("spring.csv"), "\n")
	testkit.WriteFile(t, "short.csv", strings.Join(rows[:30], ""))
	testkit.WriteFile(t, "backwards.csv", strings.Join(rows, "")+rows[1])
	edit(t, "spring.csv", "nan.csv", "0.273828726628", "#REF!")
	edit(t, "spring.toml", "unknown.toml", "alpha", "alfa")
	edit(t, "spring.toml", "size.toml", "[[1.0]]", "[1, 1]")
	edit(t, "spring.toml", "levelless.toml", "gamma = 2.0", "")
	edit(t, "spring.toml", "small.toml", "gamma = 2.0", "gamma = 0.5")
	edit(t, "spring.toml", "slow.toml", "alpha = 0.3", "alpha = 0.3\nstart = 'zero'\nmax_iterations = 2")
	edit(t, "inverted.toml", "root.toml", "alpha = 0.3", "start = 'zero'")
	edit(t, "work/motor.toml", "quiet.toml", "torque = 0.1", "torque = 0")
	edit(t, "work/motor.toml", "offset.toml", `"speed",`+"\n", `"speed + 1",`)
	edit(t, "work/motor.toml", "escape.toml", `"speed",`+"\n", `"9*angle^2 + 1",`)
	run(t, statusOK, "simulate quiet.toml -o quiet.csv")
	testkit.WriteFile(t, "out", "earlier")

	for status, cases := range map[int]map[string]string{
		statusNoSolution: {
			"learn small.toml spring.csv":  "γ = 0.5 is too small",
			"learn slow.toml spring.csv":   "did not converge in 2 steps",
			"learn root.toml inverted.csv": "V is negative near the origin, so this is not the solution sought\nwhat to try: ",
		},
		statusBadInput: {
			"learn spring.toml short.csv":             "short.csv: too little data",
			"learn quiet.toml quiet.csv":              "quiet.csv: poor excitation: torque is zero throughout, so these terms cannot be identified: disturbance.torque[angle]",
			"learn spring.toml spring.csv nan.csv":    `nan.csv: line 3: column 3 (x2): "#REF!" is not a number`,
			"learn spring.toml backwards.csv":         "backwards.csv: line 2003: time runs backwards",
			"learn spring.toml absent.csv":            "absent.csv: ",
			"learn spring.toml work":                  "work: ",
			"learn spring.toml out":                   "out: the output would overwrite an input",
			"learn spring.toml":                       "usage: alphapi learn",
			"learn unknown.toml spring.csv":           "unknown.toml: line 16: solver.alfa: unknown key",
			"learn size.toml spring.csv":              "size.toml: line 7: cost.R: has the wrong dimensions",
			"learn levelless.toml spring.csv":         "levelless.toml: line 5: cost.gamma: is missing",
			"solve spring.toml":                       "spring.toml: there is no [plant]",
			"solve offset.toml":                       "plant: the origin is not an equilibrium",
			"solve work/motor.toml --method guess":    "--method must be",
			"simulate escape.toml":                    "grows without bound",
			"simulate work/motor.toml --x0 1":         "--x0 has 1 values",
			"simulate work/motor.toml --duration 1e9": "outside the limits",
			"simulate work/motor.toml --step nan":     "must be above 0",
			"report spring.csv":                       "spring.csv: line 1: not valid JSON",
			"solve spring.toml --fast":                "unknown flag",
		},
	} {
		for line, want := range cases {
			stdout, stderr := run(t, status, line+" -o out")
			if testkit.WantText(t, stderr, "error: ", want); testkit.ReadFile("out") != "earlier" || strings.Contains(stdout, "V =") {
				t.Errorf("%s: the output was overwritten, or weights were printed", line)
			}
		}
	}

	if stdout, _ := run(t, statusOK, "learn levelless.toml spring.csv --min-gamma --json"); decode[published](t, stdout).Gamma > 0.81 {
		t.Error("the least γ was not found")
	}
	for problem, want := range map[string]string{"small.toml": "infeasible", "slow.toml": "not-converged"} {
		stdout, _ := run(t, statusNoSolution, "learn "+problem+" spring.csv --json")
		page, _ := run(t, statusOK, "report "+testkit.WriteFile(t, "failed.json", stdout))
		testkit.WantText(t, page, "Verdict: "+want)
	}
}

func TestGapsAreReported(t *testing.T) {
	enter(t)
	rows := strings.SplitAfter(testkit.ReadFile("spring.csv"), "\n")
	testkit.WriteFile(t, "gap.csv", strings.Join(rows[:202], "")+strings.Join(rows[401:], ""))
	_, stderr := run(t, statusOK, "learn spring.toml gap.csv")
	testkit.WantText(t, stderr, "warning: gap.csv: gaps in time: 1, the first from t = 1 to 2 s")
	if _, stderr := run(t, statusOK, "learn spring.toml gap.csv --quiet"); stderr != "" {
		t.Errorf("--quiet printed %q", stderr)
	}
}

func TestEveryExampleRunsFromInitToReport(t *testing.T) {
	for _, name := range examples.Names() {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			next, _ := run(t, statusOK, "init --example "+name)
			for _, line := range strings.Split(next, "  alphapi ")[1:] {
				run(t, statusOK, line)
			}
			if name == "cascade" {
				testkit.WantText(t, testkit.ReadFile("report.html"), "Inner loop, jacket", "Outer loop, batch")
				return
			}
			if want := map[string]string{"axis": "The phase margin is", "weights": "under its bound"}[name]; want != "" {
				testkit.WantText(t, testkit.ReadFile("report.html"), want, "Load and setpoint steps")
				return
			}
			if name == "heater" || name == "bump" || name == "hotend" || examples.Log(name) != nil {
				testkit.WantText(t, testkit.ReadFile("report.html"), "as logged and as predicted", "uncertainty", "Load and setpoint steps")
				return
			}
			run(t, statusOK, "solve "+name+".toml --method on-policy -o solved.json")
			learned, solved := testkit.Must(result.Load("result.json")), testkit.Must(result.Load("solved.json"))
			x := make([]float64, len(learned.Region.Upper))
			for i := range x {
				x[i] = learned.Region.Upper[i] / 2
			}
			testkit.WantClose(t, "V", []float64{learned.Controller.V(x)}, []float64{solved.Controller.V(x)}, 0.05)

			stdout, _ := run(t, statusOK, "simulate "+name+".toml --result result.json --json")
			if a := decode[attenuation](t, stdout); !(*a.Ratio < *a.Bound && *a.Ratio < *a.OpenLoop) {
				t.Error(a)
			}
			testkit.WantText(t, testkit.ReadFile("report.html"), "within the bound")
			_, stderr := run(t, statusBadInput, "init --example "+name)
			testkit.WantText(t, stderr, "already exists")
		})
	}
}

func TestSimulate(t *testing.T) {
	enter(t)
	run(t, statusOK, "init work --example pendulum")
	first, _ := run(t, statusOK, "simulate work/pendulum.toml --seed 5")
	again, _ := run(t, statusOK, "simulate work/pendulum.toml --seed 5")
	other, _ := run(t, statusOK, "simulate work/pendulum.toml --seed 6")
	noisy, _ := run(t, statusOK, "simulate work/pendulum.toml --seed 5 --noise 0.001")
	if first != again || first == other || first == noisy || !strings.HasPrefix(first, "t,angle,rate,torque,push\n0,-0.5,1.6,") {
		t.Errorf("the logs are not fixed by their seed and noise:\n%.200s", first)
	}

	run(t, statusOK, "solve work/pendulum.toml -o r.json")
	log, stderr := run(t, statusOK, "simulate work/pendulum.toml --result r.json")
	testkit.WantText(t, log, "push\n0,0,0,0,1\n")
	testkit.WantText(t, stderr, "attenuation ratio 2.2")

	// A log taken under feedback serves to learn from.
	run(t, statusOK, "simulate work/pendulum.toml --result r.json --explore --duration 10 -o held.csv")
	run(t, statusOK, "learn work/pendulum.toml held.csv work/pendulum.csv")

	_, stderr = run(t, statusNoSolution, "simulate work/pendulum.toml --result r.json --x0 5,5")
	testkit.WantText(t, stderr, "the closed loop diverged")
	run(t, statusOK, "learn spring.toml spring.csv -o other.json")
	_, stderr = run(t, statusBadInput, "simulate work/pendulum.toml --result other.json")
	testkit.WantText(t, stderr, "but the result has states [x1 x2]")
}

func TestProgressGivesWayToMessages(t *testing.T) {
	var screen strings.Builder
	c := newConsole(&screen)
	c.due = time.Time{}
	c.progress(func() string { return "not on a pipe" })
	c.columns = 8
	c.progress(func() string { return "50% read from log" })
	log := c.logger()
	log.Warn().Msg("a\x1b[2Jb")
	if got, want := screen.String(), "\r50% rea\r       \rwarning: a\ufffd[2Jb\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMain(m *testing.M) { testkit.Main(m) }
