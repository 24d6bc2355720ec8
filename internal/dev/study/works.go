package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"alphapi/checkup"
	"alphapi/internal/dev/loops"
	"alphapi/internal/dev/processes"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
	"alphapi/route"
	"alphapi/solver"
)

// worksStudy learns from the records of loops that run faster than their logs. Each log's line goes to standard error.
func worksStudy(ctx context.Context) error {
	const each = 4
	next := seed() + 3000
	header("Record", "Accepted", "Unstable", "Others above 2.2", "True peak", "Integral gain over the best PI's",
		"Gains stated", "Within 15%", "Over 30% off", "Valve blamed")
	const kicked = "setpoint steps, with a kick and a filter"
	for _, habit := range []loops.Habit{loops.Steps, loops.Cascaded, loops.Bumps, loops.Upsets, kicked} {
		var t tally
		var stated, near, far, blamed int
		for k := range each * len(loops.Ratios) {
			next++
			w, structure := loops.NewWorks(habit, loops.Ratios[k/each], next), []string{"pi", "pi", "pid"}[k%3]
			if habit == kicked {
				w, structure = loops.NewWorks(loops.Steps, w.Every, next).Kicked(next), "pid"
			}
			r, err := learnWorks(ctx, w, structure, next)
			if err != nil {
				return err
			}
			o, off := processes.Outcome{Result: &loopshape.Result{Status: r.Status}}, math.NaN()
			if r.Status == loopshape.Accepted {
				g := r.Shaping.BestPID().Gains[0]
				o.Peak, o.LoadError = w.Peak(g.Kp, g.Ki, g.Kd, g.Filter), g.Ki/w.BestKi()
			}
			t.add(o, 1, false)
			if g := r.Ran; g != nil {
				off = max(math.Abs(g.Kp/w.Kp-1), math.Abs(g.Ki/w.Ki-1))
				stated, near, far = stated+1, near+one(off <= 0.15), far+one(off > 0.3)
			}
			sticks := slices.ContainsFunc(append(r.Warnings, r.Advice), func(text string) bool { return strings.Contains(text, "valve") })
			blamed += one(sticks || slices.ContainsFunc(r.Shaping.Mishaps, func(m loopshape.Mishap) bool {
				return m.Kind == "backlash" || m.Kind == "stiction"
			}))
			fmt.Fprintf(os.Stderr, "%d %s, 1 in %d: peak %.2f, Ki %.2f, gains %.2f off, %v %s\n", next, habit, w.Every, o.Peak,
				o.LoadError, off, sticks, r.Reason)
		}
		fmt.Printf("| %s | %d of %d | %d | %d | %s | %.2f | %d | %d | %d | %d |\n", habit, len(t.peaks), t.tried, t.unstable, t.high,
			spread("%.2f", t.peaks), stat.GeometricMean(t.ratios, nil), stated, near, far, blamed)
	}
	return nil
}

func one(so bool) int {
	if so {
		return 1
	}
	return 0
}

// learnWorks gives a log that shows too little a refusal, and no error.
func learnWorks(ctx context.Context, w loops.Works, structure string, seed uint64) (*result.File, error) {
	p, err := problem.Parse("loop.toml", []byte(w.Problem(structure)))
	if err != nil {
		return nil, err
	}
	r, err := learnFrom(ctx, p, route.Log{Name: "log.csv", Source: strings.NewReader(w.Log(seed))})
	if _, poor := errors.AsType[*solver.ExcitationError](err); poor || errors.Is(err, solver.ErrTooLittleData) {
		return result.FromShaping(&loopshape.Result{Status: loopshape.Rejected, Reason: err.Error()}, p), nil
	}
	return r, err
}

// valvesStudy checks such loops with sound valves, under their own gains and under those that alphapi gives, and with valves that stick.
func valvesStudy(ctx context.Context) error {
	const each = 3
	next := seed() + 4000
	header("Valve", "Record", "Logs", "Named", "Cannot tell")
	for _, kind := range []string{"sound", "sound, under alphapi's gains", "sticks"} {
		for _, habit := range []loops.Habit{loops.Steps, loops.Cascaded, loops.Quiet} {
			var named, doubted int
			for k := range each * len(loops.Ratios) {
				next++
				w := loops.NewWorks(habit, loops.Ratios[k/each], next)
				p, err := problem.Parse("loop.toml", []byte(w.Problem([]string{"pi", "pid"}[k%2])+"loop.noise_gain = 12\n"+w.Model()))
				if err != nil {
					return err
				}
				switch kind {
				case "sticks":
					for w = w.Sticking(next); !w.Matters(next); w = w.Sticking(next) {
						next++
						w = loops.NewWorks(habit, w.Every, next)
					}
				case "sound, under alphapi's gains":
					if r, err := route.Solve(ctx, p); err == nil && r.Status == loopshape.Accepted {
						g := r.Shaping.BestPID().Gains[0]
						w.Kp, w.Ki, w.Kd, w.Filter = g.Kp, g.Ki, g.Kd, 0
					}
				}
				all, _, err := route.Check(ctx, p, nil, route.Log{Name: "log.csv", Source: strings.NewReader(w.Log(next))})
				if err != nil {
					return err
				}
				sticks := statedCause(all.Now()) == string(checkup.Valve)
				named, doubted = named+one(sticks), doubted+one(!sticks && all.Now().Valve != nil)
				if v := all.Now().Valve; v != nil || kind == "sticks" {
					v = cmp.Or(v, &checkup.ValveEvidence{})
					fmt.Fprintf(os.Stderr, "%d %s, %s, 1 in %d: %.0f against %.0f\n", next, kind, habit, w.Every, v.Evidence, v.Chance)
				}
			}
			fmt.Printf("| %s | %s | %d | %d | %d |\n", kind, habit, each*len(loops.Ratios), named, doubted)
		}
	}
	return nil
}
