package main

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"alphapi/internal/dev/resonant"
)

// resonantStudy asks for a PI and a notch on each plant, from each form. SEED chooses the noise.
func resonantStudy(ctx context.Context) error {
	seed, _ := strconv.ParseUint(os.Getenv("SEED"), 10, 64) // none is 0
	fmt.Println("\nEach cell has the true peak with the resonances 3% off, and the load error over the search's.")
	header(append([]string{"Plant"}, resonant.Forms...)...)
	for k, p := range resonant.Plants {
		judge, best := resonant.NewJudge(p, 0.03, true), resonant.NewJudge(p, 0.05, false).Best()
		fmt.Printf("| %s |", p.Name)
		for n, form := range resonant.Forms {
			r, err := resonant.Learn(ctx, p, form, 1000*seed+uint64(10*k+n))
			if err != nil {
				return err
			}
			if r.Check() != nil {
				fmt.Printf(" refused: %s |", r.Reason)
				continue
			}
			fmt.Printf(" %.2f, %.2f |", judge.Peak(p.Printed(r)), judge.LoadError(p.Printed(r))/best)
		}
		fmt.Println()
	}
	return nil
}
