package main

import (
	"context"
	"fmt"
	"os"
	"strconv"

	"alphapi/export"
	"alphapi/internal/dev/cascades"
	"alphapi/internal/dev/exported"
	"alphapi/result"
)

// feedforwardStudy learns each plant from a log in manual and from one under a PI. A cell has the share of the error that is left on
// the true plant: as stated, by the printed numbers, and by the exported C. The variable SEED gives other noise.
func feedforwardStudy(ctx context.Context) error {
	seed, _ := strconv.ParseUint(os.Getenv("SEED"), 10, 32)
	header("Plant", "In time", "PI, log in manual", "PI, loop closed", "PID, log in manual", "H∞, loop closed")
	for k, p := range cascades.Feedforwards {
		row := fmt.Sprintf("| %s | %s", p.Name, map[bool]string{false: "yes", true: "no"}[p.Late])
		for n, structure := range []string{"pi", "pi", "pid", "free"} {
			r, err := cascades.Learn(ctx, p.Problem(structure, n%2 == 1), p.Log(n%2 == 1, 100*seed+uint64(10*n+k)))
			if err == nil {
				err = r.Check()
			}
			if err != nil {
				fmt.Fprintf(os.Stderr, "%s, %s: %v\n", p.Name, structure, err)
				row += " | refused"
				continue
			}
			left, err := leftByC(ctx, p, r)
			if err != nil {
				return err
			}
			if row += fmt.Sprintf(" | %.3f; %.3f, %.3f", left.Stated, left.Typed, left.Exported); left.SaidLate {
				row += " (said to be late)"
			}
		}
		fmt.Println(row + " |")
	}
	return ctx.Err()
}

func leftByC(ctx context.Context, p cascades.Disturbed, r *result.File) (left cascades.Left, _ error) {
	directory, err := os.MkdirTemp("", "feedforward")
	if err != nil {
		return left, err
	}
	defer os.RemoveAll(directory)
	code, err := exported.Launch(ctx, directory, r, export.C)
	if err != nil {
		return left, err
	}
	defer code.Close()
	return p.Judge(r, func() func(r, y, d []float64) []float64 {
		code.Start([]float64{0}, []float64{0}, []float64{0})
		return code.Step
	}), nil
}
