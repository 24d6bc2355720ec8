package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"alphapi/checkup"
	"alphapi/internal/dev/blocklaws"
	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/processes"
	"alphapi/result"
	"alphapi/sim"
)

const oneLoop = "outputs = ['y1']\ncontrols = ['u1']\n"

func studies() []study {
	return []study{
		{"states", states()}, {"outputs", models("")}, {"pid", models("loop.structure = 'pid'")}, {"everyday", everyday()},
		{"mishaps", mishaps()}, {"blocks", blocks()}, {"running", running()}, {"works", works()}, {"curved", curved()},
		{"uncertain", uncertain()},
	}
}

// csv writes a single loop's run, with any setpoint.
func csv(run []sim.Sample) string {
	var text strings.Builder
	text.WriteString("t,y1,u1" + strings.Repeat(",r", len(run[0].W)) + "\n")
	for _, s := range run {
		text.WriteString(
			strings.Trim(strings.ReplaceAll(fmt.Sprint(slices.Concat([]float64{s.T}, s.X, s.U, s.W)), " ", ","), "[]") + "\n",
		)
	}
	return text.String()
}

// onTruth judges a result on a process, with its own code.
func onTruth(p processes.Process) func(*result.File) figures {
	return func(r *result.File) figures {
		truth := p.Truth()
		peak, _ := truth.Peaks(r.Sampled.Matrices)
		all := figures{"true peak": peak, "load error": truth.LoadError(r.Sampled.Matrices)}
		if math.IsInf(all["load error"], 1) {
			all["true peak"] = math.Inf(1)
		}
		if s := r.Shaping.Setpoint; s != nil {
			all["settling of a move"] = s.Settling
		}
		return all
	}
}

func states() (all []job) {
	for _, name := range []string{"spring", "pendulum", "nonlinear", "motor"} {
		text, err := os.ReadFile("examples/" + name + ".toml")
		check(err)
		all = append(all, job{verb: "solve", problem: string(text), judge: func(r *result.File) figures {
			return figures{"iterations": float64(r.Iterations)}
		}})
	}
	return all
}

func models(keys string) (all []job) {
	for _, p := range processes.All {
		all = append(all, job{verb: "solve", problem: p.File(keys), judge: onTruth(p)})
	}
	return all
}

func everyday() (all []job) {
	for k := range 2 * len(processes.Habits) {
		rig := processes.Rigs[(5*k+k/len(processes.Habits))%len(processes.Rigs)]
		run, s := rig.Record(processes.Habits[k%len(processes.Habits)], uint64(k))
		text := oneLoop
		if s.Setpoints != nil {
			text += "log.setpoints.y1 = 'r'\n"
		}
		if s.Initial != nil {
			text += fmt.Sprintf("log.initial.u1 = %g\n", s.Initial["u1"])
		}
		all = append(all, job{verb: "learn", problem: text, log: csv(run), judge: onTruth(rig.Process)})
	}
	return all
}

func mishaps() (all []job) {
	for k, m := range processes.Mishaps {
		rig := processes.MishapRigs[k%len(processes.MishapRigs)]
		log := csv(rig.Spoil(uint64(k), m))
		all = append(all, job{verb: "learn", problem: oneLoop + "limits.u1 = [0, 100]", log: log, judge: onTruth(rig.Process)})
	}
	return all
}

func blocks() (all []job) {
	for k, p := range blocklaws.Plants {
		for _, kind := range []string{p.Kinds[0], p.Kinds[2+k%3]} {
			judge := func(r *result.File) figures {
				typed := blocklaws.Parse(kind, r.Block().Text, p.Step)
				peak, _ := p.Peaks(typed)
				overshoot, _ := p.WarmUp(typed)
				return figures{
					"true peak":                 peak,
					"load error":                p.LoadError(typed),
					"overshoot over that asked": max(1, overshoot/p.Overshoot),
				}
			}
			all = append(all, job{verb: "learn", problem: p.File(kind, p.WarmUpGoal()), log: p.Log(k%2 == 0, 1), judge: judge})
		}
	}
	return all
}

func running() (all []job) {
	for k := range 2 * len(loops.Faults) {
		fault := loops.Faults[k/2]
		log := fault.On(loops.Plants[k%len(loops.Plants)], uint64(k)).Log(loops.Rows, uint64(k))
		all = append(all, job{verb: "check", problem: loops.Problem, log: log, wrong: func(r *checkup.Report) bool {
			blamed := slices.ContainsFunc(r.Findings, func(f checkup.Finding) bool {
				return f.Kind == checkup.Stiction || f.Cause == checkup.Valve
			})
			return blamed != (fault.Cause == "valve")
		}})
	}
	return all
}

func works() (all []job) {
	for k := range 3 * len(loops.Ratios) {
		w := loops.NewWorks([]loops.Habit{loops.Steps, loops.Cascaded, loops.Bumps}[k%3], loops.Ratios[k/3], uint64(k))
		all = append(all, job{verb: "learn", problem: w.Problem("pi"), log: w.Log(uint64(k)), judge: func(r *result.File) figures {
			g := r.Shaping.BestPID().Gains[0]
			return figures{"true peak": w.Peak(g.Kp, g.Ki, g.Kd, g.Filter)}
		}})
	}
	return all
}

func curved() (all []job) {
	for _, c := range processes.Curves[:5] {
		judge := func(r *result.File) figures {
			var worst float64
			for _, level := range processes.Levels {
				state := r.Shaping.Program.Start([]float64{level}, nil)
				worst = max(worst,
					c.LoadError(level, 1.5, func(r, y float64) float64 { return state.Step([]float64{r}, []float64{y}, nil)[0] }))
			}
			return figures{"load error with 1.5 times the gain": worst}
		}
		all = append(all, job{verb: "learn", problem: oneLoop + "limits.u1 = [0, 100]", log: csv(c.Record(1, 3000)), judge: judge})
	}
	return all
}

func uncertain() (all []job) {
	for _, u := range processes.Uncertains[:2] {
		p, keys := u.At(u.Nominal), ""
		p.Transfer = [][]string{{fmt.Sprintf(strings.ReplaceAll(u.Format, "%g", "%s"), "a", "b", "c")}}
		for k, name := range "abc" {
			keys += fmt.Sprintf("parameters.%[1]c = %g\nuncertainty.%[1]c = [%[3]g, %g]\n", name, u.Nominal[k], u.Ranges[k][0],
				u.Ranges[k][1])
		}
		all = append(all, job{verb: "solve", problem: p.File(keys), judge: func(r *result.File) figures {
			return figures{"true peak": u.Worst(r.Sampled, 30), "load error": new(u.At(u.Nominal).Truth()).LoadError(r.Sampled.Matrices)}
		}})
	}
	return all
}
