package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"alphapi/internal/deliver/stepsim"
	"alphapi/internal/dev/processes"
	"alphapi/internal/dev/testkit"
	"alphapi/result"
)

const lagProblem = "outputs = ['y']\ncontrols = ['u']\nloop = { period = 0.25, noise_gain = 5 }\nplant.transfer = '2*exp(-1.1*s)/(5*s+1)'\n"

func TestSimulateWritesATransferFunctionsLog(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "p.toml", lagProblem+"operating_point = { y = 20, u = 3 }\nsimulation.hold = 100")
	log, _ := run(t, statusOK, "simulate p.toml --duration 6 --step 2")
	rows := strings.Fields(log)
	last := strings.Split(rows[4], ",")
	y, u := testkit.Must(strconv.ParseFloat(last[1], 64)), testkit.Must(strconv.ParseFloat(last[2], 64))
	testkit.WantText(t, log, "t,y,u\n0,20,")
	testkit.WantClose(t, "y", []float64{y - 20}, []float64{2 * (u - 3) * (1 - math.Exp(-4.9/5))}, 1e-8)
}

func TestOutputsFromAModel(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "p.toml", lagProblem+"title = '<script>'")
	summary, _ := run(t, statusOK, "solve p.toml --details -o r.json")
	testkit.WantText(t, summary, "u → y: gain 2, time constant 5 s, dead time 1.1 s", "bandwidth", "Margins", "Settling time", "Speed limited by", "Best PI", "Best PID", "Setpoint moves")
	saved := decode[published](t, testkit.ReadFile("r.json"))
	if saved.Format != 3 || saved.Gamma <= 1 || saved.Iterations < 1 || saved.Critic == nil || saved.Actor == nil || saved.Disturbance == nil {
		t.Errorf("%+v", saved)
	}

	// The simulator's own run must give the load error that the design states.
	stated := testkit.Must(result.Load("r.json")).Shaping.Design.LoadError
	for _, flags := range []string{"", " --step 0.1", " --step 1"} {
		text, _ := run(t, statusOK, "simulate p.toml --result r.json --json"+flags)
		testkit.WantClose(t, "load error"+flags, []float64{decode[stepsim.Measurement](t, text).Outputs[0].Integral}, []float64{stated}, 0.005)
	}
	testkit.WriteFile(t, "far.toml", lagProblem+"limits.u = [-1, 1]\nsimulation = { setpoint = 3, test_duration = 100 }")
	text, _ := run(t, statusOK, "simulate far.toml --result r.json --json")
	m := decode[stepsim.Measurement](t, text)
	testkit.WantClose(t, "a setpoint out of reach", []float64{m.Outputs[0].Final, m.Limited / 100}, []float64{-1, 1}, 0.01)

	page, _ := run(t, statusOK, "report r.json")
	testkit.WantText(t, page, "The gain from u to y", "S peaks at", "a load of 1 at u", "the setpoint of y", "with the best PI", "&lt;script&gt;")
	edit(t, "p.toml", "strong.toml", "'2*", "'20*")
	page, _ = run(t, statusOK, "report r.json --model strong.toml")
	testkit.WantText(t, page, "UNSTABLE")
	_, stderr := run(t, statusNoSolution, "simulate strong.toml --result r.json")
	testkit.WantText(t, stderr, "unstable on this plant")

	// A log under that controller, with a test signal, gives the plant back.
	run(t, statusOK, "simulate p.toml --result r.json --explore --noise 0.005 -o log.csv")
	run(t, statusOK, "learn p.toml log.csv -o learned.json")
	path := testkit.Must(result.Load("learned.json")).Shaping.Model.Paths[0]
	testkit.WantClose(t, "the plant", append(path.TimeConstants, path.Gain, path.DeadTime), []float64{5, 2, 1.1}, 0.02)
}

func TestOutputsRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "p.toml", lagProblem)
	edit(t, "p.toml", "free.toml", "period = 0.25, ", "")
	for line, want := range map[string]string{
		"solve p.toml --min-gamma":         "--min-gamma is for a problem with states",
		"solve p.toml --method on-policy":  "is for a problem with states",
		"simulate p.toml --x0 1":           "--x0 is for a problem with states",
		"simulate p.toml --duration 1e300": "a run takes 1 to",
		"solve free.toml":                  "loop.period: is missing",
	} {
		_, stderr := run(t, statusBadInput, line)
		testkit.WantText(t, stderr, want)
	}
	edit(t, "p.toml", "quiet.toml", "noise_gain = 5", "noise_gain = 0.1")
	refused, _ := run(t, statusNoSolution, "solve quiet.toml --json")
	testkit.WriteFile(t, "r.json", refused)
	page, _ := run(t, statusOK, "report r.json")
	testkit.WantText(t, page, "Verdict: rejected", "set loop.noise_gain")
	run(t, statusNoSolution, "simulate p.toml --result r.json")
}

func TestInspectEndsWithAProblemThatLearns(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, statusOK, "init --example heater")
	listing, _ := run(t, statusOK, "inspect heater.csv")
	testkit.WantText(t, listing, "temperature", "3001")
	testkit.WriteFile(t, "p.toml", listing[strings.Index(listing, "# A problem file"):])
	summary, _ := run(t, statusOK, "learn p.toml heater.csv")
	testkit.WantText(t, summary, "heater → temperature: gain 0.7")
}

func TestInspectSaysWhenItMayMisreadThousands(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, control := range []string{"40", "40.5"} {
		testkit.WriteFile(t, "a.txt", strings.ReplaceAll("t\ty\tu\n0\t1,030\t#\n1\t1,010\t#\n2\t985\t#\n3\t970\t#\n", "#", control))
		listing, _ := run(t, statusOK, "inspect a.txt")
		testkit.WantText(t, listing, "may be wrong", `"1,030"`, "--decimal")
		listing, _ = run(t, statusOK, "inspect a.txt --decimal .")
		if testkit.WantText(t, listing, "970", "1030"); strings.Contains(listing, "may be wrong") {
			t.Error(listing)
		}
	}
}

func TestPIDGainsAndThePresentTuningAreAtTheTopOfTheResult(t *testing.T) {
	t.Chdir(t.TempDir())
	run(t, statusOK, "init --example bump")
	summary, _ := run(t, statusOK, "learn bump.toml bump.csv -o r.json")
	saved := decode[struct {
		Format  int
		PID     []struct{ Kp, Ki, Kd, Filter, B float64 }
		Current struct {
			Stable bool
			Ratio  float64 `json:"load_error_ratio"`
		}
	}](t, testkit.ReadFile("r.json"))
	if saved.Format != 4 || !saved.Current.Stable || saved.Current.Ratio < 2 || strings.Contains(summary, "[[") {
		t.Errorf("%+v\n%s", saved, summary)
	}
	g := saved.PID[0]
	testkit.WantText(t, summary, fmt.Sprintf("Kp %.4g", g.Kp), fmt.Sprintf("Ti %.4g s", g.Kp/g.Ki), "at b = 1")
	if lines := strings.Count(summary, "\n"); lines > 13 {
		t.Errorf("the summary has %d lines", lines)
	}
	model, _ := run(t, statusOK, "export r.json --model")
	testkit.WantText(t, model, "import control", "dead_times = [[26.")

	edit(t, "bump.toml", "same.toml", "kc = 1.0\nti = 300.0", fmt.Sprintf("kp = %g\nki = %g\nkd = %g\nfilter = %g", g.Kp, g.Ki, g.Kd, g.Filter))
	summary, _ = run(t, statusOK, "learn same.toml bump.csv")
	if keep := strings.Index(summary, "keep it"); keep < 0 || keep > strings.Index(summary, "Model") {
		t.Errorf("a tuning that is as good is not said first:\n%s", summary)
	}
}

func TestExportStatusesAndNames(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "p.toml", lagProblem)
	run(t, statusOK, "solve p.toml -o r.json")
	run(t, statusOK, "export r.json --to matlab -o oven.m")
	testkit.WantText(t, testkit.ReadFile("oven.m"), "classdef oven < handle")
	for _, flags := range []string{"--to rust", "--name 1x", "-o r.json"} {
		run(t, statusBadInput, "export r.json "+flags)
	}
	edit(t, "r.json", "refused.json", `"status": "accepted"`, `"status": "rejected"`)
	run(t, statusNoSolution, "export refused.json -o oven.m")
	testkit.WantText(t, testkit.ReadFile("oven.m"), "classdef oven < handle")
}

func TestACurvedPlantFromItsLogToASimulation(t *testing.T) {
	t.Chdir(t.TempDir())
	tank, log := processes.Curves[4], "t,y,u\n"
	for _, s := range tank.Record(1, 1500) {
		log += fmt.Sprintf("%g,%.5g,%.5g\n", s.T, s.X[0], s.U[0])
	}
	testkit.WriteFile(t, "log.csv", log)
	testkit.WriteFile(t, "p.toml", "outputs = ['y']\ncontrols = ['u']\nlimits.u = [0, 100]\nloop.structure = 'pi'\nsimulation.setpoint = 30")
	summary, _ := run(t, statusOK, "learn p.toml log.csv --details -o r.json")
	testkit.WantText(t, summary, "Curved plant", "checked from u = ", "At u = ")
	page, _ := run(t, statusOK, "report r.json")
	header, _ := run(t, statusOK, "export r.json")
	testkit.WantText(t, page+header, "Along the range", "loop_bias(")

	// The run must end where the true tank would need that control.
	text, _ := run(t, statusOK, "simulate p.toml --result r.json --duration 600")
	rows := strings.Fields(text)
	last := strings.Split(rows[len(rows)-1], ",")
	y, u := testkit.Must(strconv.ParseFloat(last[1], 64)), testkit.Must(strconv.ParseFloat(last[2], 64))
	start := testkit.Must(result.Load("r.json")).OperatingPoint["y"]
	testkit.WantClose(t, "level, and that of the control", []float64{y, tank.Rest(u)}, []float64{start + 30, y}, 0.05)
}
