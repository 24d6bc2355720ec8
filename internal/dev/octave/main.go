// Command octave compares the design by mixed sensitivity with octave-control's mixsyn, which must be installed.
// It fails if a γ is off by over 3%.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os/exec"
	"strings"
	"time"

	"alphapi/internal/check/outputs/weighted"
	"alphapi/internal/design/outputs/mixsyn"
	"alphapi/internal/dev/textbook"
	"alphapi/internal/fit/process"
)

const tolerance = 0.03

func main() {
	fmt.Println("| Problem | Period | Octave's γ | Time | γ | Time | Difference | States | Iterations |")
	fmt.Println("|---|---|---|---|---|---|---|---|---|")
	worst := 0.0
	for _, p := range textbook.Problems() {
		theirs, seconds, err := octave(p)
		if err != nil {
			log.Fatalf("%s: %v", p.Name, err)
		}
		start := time.Now()
		plant := (&process.Plant{Transfer: p.Plant}).Sample(p.Period)
		r, err := mixsyn.Design(context.Background(),
			mixsyn.Problem{Plant: plant, Period: p.Period, Weights: mixsyn.Weights{S: p.S, KS: p.KS, T: p.T}}, mixsyn.Settings{})
		if err != nil {
			log.Fatalf("%s: %v", p.Name, err)
		}
		took := time.Since(start)
		m, err := weighted.Measure(context.Background(),
			weighted.Problem{Plant: plant, Controller: r.Controller, Period: p.Period, S: p.S, KS: p.KS, T: p.T})
		if err != nil {
			log.Fatalf("%s: %v", p.Name, err)
		}
		states, _, _ := r.Controller.Dims()
		fmt.Printf("| %s | %g s | %.4f | %.0f ms | %.4f | %d ms | %+.2f%% | %d | %d |\n",
			p.Name, p.Period, theirs, 1e3*seconds, m.Gamma, took.Milliseconds(), 100*(m.Gamma/theirs-1), states, r.Iterations)
		worst = max(worst, math.Abs(m.Gamma/theirs-1))
	}
	if !(worst <= tolerance) {
		log.Fatalf("a γ is off by %.1f%%", 100*worst)
	}
}

// octave returns the norm of mixsyn's closed loop, and the seconds that its second call takes. The first loads its code.
func octave(p textbook.Problem) (gamma, seconds float64, err error) {
	written := func(t process.Transfer) string { return fmt.Sprintf("tf(%v,%v)", t.Numerator, t.Denominator) }
	var plant strings.Builder
	for _, row := range p.Plant {
		var paths []string
		for _, t := range row {
			paths = append(paths, written(t))
		}
		plant.WriteString(strings.Join(paths, ",") + ";")
	}
	call := "[K,N]=mixsyn(G"
	for _, w := range [][]process.Transfer{p.S, p.KS, p.T} {
		if w == nil {
			call += ",[]"
		} else {
			call += "," + written(w[0])
		}
	}
	script := fmt.Sprintf(`pkg load control; G=ss([%s]); %s); tic; %[2]s); t=toc; printf("%%g %%g\n",norm(N,inf,1e-6),t)`, &plant,
		call)
	out, err := exec.Command("octave", "--no-gui", "--quiet", "--eval", script).Output()
	if _, unread := fmt.Sscan(string(out), &gamma, &seconds); unread != nil {
		return 0, 0, fmt.Errorf("octave gave no γ (%v): %s", err, out)
	}
	return gamma, seconds, nil
}
