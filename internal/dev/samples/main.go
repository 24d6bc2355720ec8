// Samples writes the examples' logs that "alphapi simulate" cannot: loops with faults, and a measured disturbance.
// Run it from the top of the checkout.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"

	"alphapi/internal/dev/loops"
)

func main() {
	for name, text := range map[string]string{"running": running(), "historian": historian(), "exchanger": exchanger()} {
		if err := os.WriteFile("examples/"+name+".csv", []byte(text), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}

// ringing returns a plant's loop with so many times a sound gain, and four steps in its setpoint.
func ringing(p loops.Plant, times float64) loops.Loop {
	l := p.Tuned().Stepped(1)
	l.Kp *= times
	return l
}

// running is a pressure loop whose gain is too high.
func running() string {
	vessel := loops.Plant{Gain: -2, Lag: 40, Second: 5, Delay: 4, Step: 2, Noise: 0.05}
	_, rows, _ := strings.Cut(ringing(vessel, 3.8).Log(loops.Rows, 1), "\n")
	return "t (s),setpoint,pressure,vent\n" + strings.ReplaceAll(rows, ",AUTO", "")
}

// historian has a sound loop, one that rings, a valve that sticks, and a loop which that valve upsets.
func historian() string {
	sound := loops.Plant{Gain: 1.2, Lag: 4, Second: 1.5, Delay: 2, Step: 1, Noise: 0.1}.Tuned()
	header := loops.Plant{Gain: 1.5, Lag: 20, Second: 2.5, Delay: 2, Step: 1, Noise: 0.05}
	sticky, upset := sound, sound
	sticky.Static, sticky.Sliding = 3, 1
	stuck := sticky.Log(loops.Rows, 1)
	load := loops.Controls(stuck)
	upset.Load = func(t float64) float64 { return 2 * (load[int(t)] - 50) }
	var text strings.Builder
	loops.WriteExport(&text, false,
		loops.Tagged{Tag: "FIC101", Log: sound.Stepped(2).Log(loops.Rows, 3)},
		loops.Tagged{Tag: "PIC102", Log: ringing(header, 5.5).Log(loops.Rows, 6)},
		loops.Tagged{Tag: "FIC103", Log: stuck},
		loops.Tagged{Tag: "FIC104", Log: upset.Log(loops.Rows, 4)})
	return text.String()
}

// exchanger is a test in manual, with steps in the steam and then in the flow.
func exchanger() string {
	const step, hold = 2.0, 125
	steam, flow := []float64{0, 8, -8, 0, 0, 0, 0}, []float64{0, 0, 0, 0, 4, -4, 0}
	at := func(levels []float64, row int) float64 { return levels[max(row, 0)/hold] }
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	var heated, cooled float64
	text.WriteString("t (s),outlet,steam,flow\n")
	for k := range hold * len(steam) {
		outlet := 70 + heated + cooled + 0.05*random.NormFloat64()
		fmt.Fprintf(&text, "%g,%.2f,%g,%g\n", step*float64(k), outlet, 45+at(steam, k), 20+at(flow, k))
		heated -= math.Expm1(-step/40) * (0.8*at(steam, k-10/step) - heated)
		cooled -= math.Expm1(-step/25) * (-1.5*at(flow, k-16/step) - cooled)
	}
	return text.String()
}
