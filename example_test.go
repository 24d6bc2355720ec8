package alphapi_test

import (
	"context"
	"fmt"
	"log"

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
