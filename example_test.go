package alphapi_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"alphapi"
)

// The oven's true gain is 2.2, and its dead time 25 s.
func ExampleLearn() {
	r, _, err := alphapi.Learn(context.Background(), "examples/bump.toml", "examples/bump.csv")
	if err != nil {
		log.Fatal(err)
	}
	gains := r.Shaping.BestPID().Gains[0]
	fmt.Printf("%s: Kc %.0f, for a plant with a gain of %.1f\n", r.Status, gains.Kp, r.Shaping.Model.Paths[0].Gain)
	// Output: accepted: Kc 2, for a plant with a gain of 2.2
}

func ExampleSolve() {
	r, err := alphapi.Solve(context.Background(), "examples/heater.toml")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, with a peak of %.1f\n", r.Status, max(r.Loop.SensitivityPeak, r.Loop.ComplementaryPeak))
	// Output: accepted, with a peak of 1.6
}

func ExampleCheck() {
	report, _, err := alphapi.Check(context.Background(), "examples/bump.toml", "examples/bump.csv")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(report.Findings), "faults")
	// Output: 0 faults
}

// The axis's belt rings at 140 Hz.
func ExampleLearn_frequencyResponse() {
	r, _, err := alphapi.Learn(context.Background(), "examples/axis.toml", "examples/axis.csv")
	if err != nil {
		log.Fatal(err)
	}
	mode := r.Shaping.Model.Paths[0].Resonances[0]
	fmt.Printf("%s: a PI and a %s, for a resonance at %.0f Hz\n", r.Status, r.Shaping.Linear().Filters[0].Kind, mode.Frequency/(2*math.Pi))
	// Output: accepted: a PI and a notch, for a resonance at 140 Hz
}

func ExampleLearn_cascade() {
	r, _, err := alphapi.Learn(context.Background(), "examples/cascade.toml", "examples/cascade.csv")
	if err != nil {
		log.Fatal(err)
	}
	for _, loop := range r.Shaping.Linear().Gains {
		fmt.Println(loop.Output, "is held by", loop.Control)
	}
	// Output:
	// batch is held by jacket
	// jacket is held by steam
}

// The least γ of the continuous problem is 1.366.
func ExampleSolve_weights() {
	r, err := alphapi.Solve(context.Background(), "examples/weights.toml")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, at γ = %.2f\n", r.Status, r.Gamma)
	// Output: accepted, at γ = 1.37
}
