package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"alphapi/basis"
	"alphapi/internal/dev/testkit"
	"alphapi/logfile"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/sim"
	"alphapi/solver"
)

// list returns a TOML list of count items, each the format applied to its number.
func list(count int, format string) string {
	items := make([]string, count)
	for i := range items {
		items[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// padded returns text, made up to a size by a comment.
func padded(text string, size int) string { return text + "#" + strings.Repeat(" ", size-len(text)-1) }

// Each problem is read at its limit from docs/limits.md, and refused one past it.
func TestProblemLimits(t *testing.T) {
	const scalar = "states = ['x']\ncontrols = ['u']\ncost = { Q = 1, R = 1 }\n"
	const cost = "\ncost = { Q = 1, R = 1, gamma = 1 }\n"
	terms := testkit.Must(basis.Degrees([]string{"x0", "x1", "x2", "x3", "x4"}, 2, 3, 4, 5, 6, 7)).Terms()
	terms = append(terms, testkit.Must(basis.Degrees([]string{"x0", "x1", "x2", "x3", "x4"}, 8)).Terms()...)
	for name, c := range map[string]struct {
		limit int
		text  func(n int) string
	}{
		"states":   {128, func(n int) string { return "controls = ['u']\nstates = " + list(n, "'x#'") + cost }},
		"controls": {128, func(n int) string { return "states = ['x']\ncontrols = " + list(n, "'u#'") + cost }},
		"disturbances": {128, func(n int) string {
			return "states = ['x']\ncontrols = ['u']\ndisturbances = " + list(n, "'w#'") + cost
		}},
		"terms": {1000, func(n int) string {
			return "controls = ['u']\nstates = " + list(5, "'x#'") + cost + "basis = { actor = [1], disturbance = [1], critic = ['" + strings.Join(terms[:n], "', '") + "'] }"
		}},
		"quadratic terms": {8256, func(n int) string {
			return "controls = ['u']\nstates = " + list(128, "'x#'") + cost + "basis.actor = [2, " + list(n-8256, "'x#'")[1:]
		}},
		"degree": {16, func(n int) string { return scalar + fmt.Sprintf("basis.critic = [2, %d]", n) }},
		"name":   {64, func(n int) string { return strings.Replace(scalar, "x", strings.Repeat("θ", n), 1) }},
		"expression": {16384, func(n int) string {
			return scalar + "parameters.k = '" + strings.Repeat("1+", 8191) + strings.Repeat("1", n-16382) + "'"
		}},
		"brackets": {200, func(n int) string {
			return scalar + "parameters.k = '" + strings.Repeat("(", n) + "1" + strings.Repeat(")", n) + "'"
		}},
		"size":  {1 << 20, func(n int) string { return padded(scalar, n) }},
		"lines": {100_000, func(n int) string { return scalar + strings.Repeat("\n", n-3) }},
		"keys": {10_000, func(n int) string {
			return scalar + "[parameters]\n" + strings.ReplaceAll(strings.Trim(list(n-7, "k# = 1"), "[]"), ", ", "\n")
		}},
		"iterations": {100_000, func(n int) string { return scalar + fmt.Sprint("solver.max_iterations = ", n) }},
		"large gamma": {100, func(n int) string {
			return fmt.Sprintf("states = ['x']\ncontrols = ['u']\ndisturbances = ['w']\ncost = { Q = 1, R = 1, gamma = 1e%d }", n)
		}},
		"small gamma": {100, func(n int) string {
			return fmt.Sprintf("states = ['x']\ncontrols = ['u']\ndisturbances = ['w']\ncost = { Q = 1, R = 1, gamma = 1e-%d }", n)
		}},
	} {
		if _, err := problem.Parse(name, []byte(c.text(c.limit))); err != nil {
			t.Errorf("at the limit: %.300s", err)
		}
		_, err := problem.Parse(name, []byte(c.text(c.limit+1)))
		testkit.WantError(t, err, fmt.Sprint(c.limit)[:1])
	}
	// No key takes 32 levels, so the limit shows in which fault is found.
	for depth, want := range map[int]string{32: "title: must be text", 33: "32 levels of nesting"} {
		_, err := problem.Parse("p", []byte(scalar+"title = "+strings.Repeat("[", depth)+strings.Repeat("]", depth)))
		testkit.WantError(t, err, want)
	}
}

func TestDesignLimits(t *testing.T) {
	chain := func(n int, power string) *problem.File {
		return testkit.Must(problem.Parse("p", []byte("controls = ['u']\ncost = { Q = 1, R = 1 }\nsolver = { plain = true, max_iterations = 1, start = 'zero' }\nstates = "+
			list(n, "'x#'")+"\nplant.dynamics = "+list(n, "'u - x#"+power+"'"))))
	}
	for n, refused := range map[int]bool{32: false, 33: true} {
		f := chain(n, " - x#^3")
		_, fromModel := solver.Solve(t.Context(), f.Problem, f.Plant, f.Region, &f.Settings)
		_, fromLog := solver.NewDataset(f.Problem, nil)
		if (fromModel != nil) != refused || (fromLog != nil) != refused {
			t.Errorf("%d states: %v and %v", n, fromModel, fromLog)
		}
	}

	// With 75 actor terms of the caller's own, there are 2,850 + 75 + 1 integrals
	// beside the critic's.
	for critic, refused := range map[int]bool{74: false, 75: true} {
		p := chain(1, "").Problem
		own := func(count int) basis.Funcs {
			return slices.Repeat(basis.Funcs{{Name: "f", Value: func(x []float64) float64 { return x[0] }}}, count)
		}
		p.Actor, p.Critic = own(75), own(critic)
		if _, err := solver.NewDataset(p, &solver.Settings{Method: solver.OffPolicy}); (err != nil) != refused {
			t.Errorf("%d integrals: %v", 2926+critic, err)
		}
	}

	for steps, refused := range map[float64]bool{sim.MaxSteps: false, sim.MaxSteps + 1: true} {
		if _, err := (sim.Experiment{Step: 1, Duration: steps}).Steps(); (err != nil) != refused {
			t.Errorf("%g steps: %v", steps, err)
		}
	}
}

func TestResultLimits(t *testing.T) {
	testkit.Campaign(t)
	t.Chdir(t.TempDir())
	testkit.WriteFile(t, "r.json", "?")
	for size, want := range map[int64]string{result.MaxSize: "not valid JSON", result.MaxSize + 1: "limit of 256 MiB"} {
		if err := os.Truncate("r.json", size); err != nil {
			t.Fatal(err)
		}
		_, stderr := run(t, statusBadInput, "report r.json")
		testkit.WantText(t, stderr, want)
	}
	// The disturbance ends the run at once, if the report takes it on at all.
	run(t, statusOK, "init")
	for duration, want := range map[string]string{"2000": "test_disturbance", "2000.001": "a report takes 1 to 2000000 steps"} {
		edit(t, "spring.toml", "p.toml", "[simulation]", "[simulation]\ntest_disturbance = ['1/t']\nstep = 0.001\ntest_duration = "+duration)
		run(t, statusOK, "solve p.toml -o s.json")
		_, stderr := run(t, statusBadInput, "report s.json")
		testkit.WantText(t, stderr, want)
	}
}

// BenchmarkAwkwardInput times inputs within the limits that invite quadratic work.
func BenchmarkAwkwardInput(b *testing.B) {
	for name, text := range map[string]string{
		"open string": `a="""` + "\n" + strings.Repeat(`\""" "a"`+"\n", 5000),
		"tables":      strings.ReplaceAll(strings.Trim(list(99_000, "[t#]"), "[]"), ", ", "\n"),
		"dotted keys": strings.ReplaceAll(strings.Trim(list(9000, "k#"+strings.Repeat(".a", 30)+"=1"), "[]"), ", ", "\n"),
		"keys":        strings.ReplaceAll(strings.Trim(list(9999, "k#='“'"), "[]"), ", ", "\n") + "\n“",
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := problem.Parse("p", []byte(text)); err == nil {
					b.Fatal("accepted")
				}
			}
		})
	}
	for name, line := range map[string]string{"legacy cells": "\xe4,\xf6;\xfc |\t", "matches": "t,x t;", "quotes": `"a,"" "`, "brackets": "( "} {
		b.Run(name, func(b *testing.B) {
			text := strings.Repeat(strings.Repeat(line, 16000/len(line))+"\n", 64) + "t,x,u\n0,1,2\n"
			for b.Loop() {
				if err := logfile.Scan(b.Context(), "log", strings.NewReader(text), logfile.Layout{States: []string{"x", "u"}}, func(sim.Sample) error { return nil }); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
