package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"alphapi/checkup"
	"alphapi/result"
	"alphapi/solver"
)

// The names of the figures of the machine.
const seconds, megabytes = "processor seconds", "peak MB"

// job is one use of the command.
type job struct {
	// verb is solve, learn, check or inspect. Those that read no problem, or no log, leave it empty.
	verb, problem, log string
	// judge gives figures of an accepted result, of which the worst is kept, and wrong says whether a check was.
	judge func(*result.File) figures
	wrong func(*checkup.Report) bool
}

// study is a slice of one.
type study struct {
	name string
	jobs []job
}

// command is one build, with a folder for its files.
type command struct{ path, folder string }

// run returns the counts of refusals and wrong answers, the worst and the mean of each other figure, and the cost.
func (s study) run(c command) figures {
	all, logs := figures{}, map[string][]float64{}
	for _, j := range s.jobs {
		output, state := c.do(j)
		all[seconds] += (state.UserTime() + state.SystemTime()).Seconds()
		all[megabytes] = max(all[megabytes], peakMemory(state))
		var report checkup.Report
		switch {
		case j.wrong != nil:
			all["wrong"] += count(json.Unmarshal(output, &report) != nil || j.wrong(&report))
		case j.judge != nil:
			r, err := result.Parse("result", output)
			refused := err != nil || r.Status != solver.Accepted
			if all["refused"] += count(refused); refused {
				continue
			}
			for name, v := range j.judge(r) {
				all["worst "+name], logs[name] = max(all["worst "+name], v), append(logs[name], math.Log(v))
			}
		}
	}
	for name, values := range logs {
		var sum float64
		for _, v := range values {
			sum += v
		}
		all["typical "+name] = math.Exp(sum / float64(len(values)))
	}
	named := figures{}
	for name, v := range all {
		named[fmt.Sprintf("%s (%d), %s", s.name, len(s.jobs), name)] = v
	}
	return named
}

func count(so bool) float64 {
	if so {
		return 1
	}
	return 0
}

// do returns what a job printed. A job that fails prints nothing, or a refusal.
func (c command) do(j job) ([]byte, *os.ProcessState) {
	args := []string{j.verb}
	for _, file := range [][2]string{{"p.toml", j.problem}, {"log.csv", j.log}} {
		if path := filepath.Join(c.folder, file[0]); file[1] != "" {
			check(os.WriteFile(path, []byte(file[1]), 0o600))
			args = append(args, path)
		}
	}
	if j.problem != "" {
		args = append(args, "--json")
	}
	var messages strings.Builder
	run := exec.Command(c.path, args...)
	run.Stderr = &messages
	output, err := run.Output()
	if run.ProcessState == nil {
		check(err)
	}
	if err != nil && len(output) == 0 {
		fmt.Fprint(os.Stderr, messages.String())
	}
	return output, run.ProcessState
}
