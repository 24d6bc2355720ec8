package loopshape_test

import (
	"context"
	"fmt"
	"log"

	"alphapi/loopshape"
	"alphapi/sampled"
)

func ExampleSolve() {
	p := loopshape.Problem{Outputs: []string{"level"}, Controls: []string{"pump"}}
	// The plant is 2·exp(−s)/(5s + 1).
	plant := &loopshape.Plant{Transfer: [][]loopshape.Transfer{{{Numerator: []float64{2}, Denominator: []float64{5, 1}, Delay: 1}}}}
	r, err := loopshape.Solve(context.Background(), p, plant, &loopshape.Settings{Period: 0.25, NoiseGain: 5})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Status)
	fmt.Println(r.Model.Paths[0])
	fmt.Printf("S peaks at %.1f\n", r.Loop.SensitivityPeak)

	// In each period, pass the output less its setpoint. Here the level is far too low.
	z, limits := make([]float64, len(r.Controller.A)), []sampled.Limit{{Low: -1, High: 1}}
	fmt.Println(r.Controller.Update(z, []float64{-3}, limits))
	// Output:
	// accepted
	// gain 2, time constant 5 s, dead time 1 s
	// S peaks at 1.6
	// [1]
}
