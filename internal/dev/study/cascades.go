package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"alphapi/internal/dev/cascades"
	"alphapi/loopshape"
)

// cascadesStudy learns each cascade from a log of each kind. A cell has the true peak, and then the geometric mean and the largest of
// the load errors over those of a search on the true plant. The variable SEED gives other noise.
func cascadesStudy(ctx context.Context) error {
	var best [][]cascades.PI
	for _, p := range cascades.Plants {
		best = append(best, p.Search(loopshape.DefaultPeak))
	}
	for _, disturbed := range []bool{false, true} {
		fmt.Println(map[bool]string{false: "\nWith sensor noise:", true: "\nWith wandering loads too:"}[disturbed])
		cascadesTable(ctx, best, disturbed)
	}
	return ctx.Err()
}

func cascadesTable(ctx context.Context, searched [][]cascades.PI, disturbed bool) {
	seed, _ := strconv.ParseUint(os.Getenv("SEED"), 10, 32)
	cell := func(o cascades.Outcome) string {
		return fmt.Sprintf("%.2f; %.2f, %.2f", o.Peak, stat.GeometricMean(o.Ratios, nil), slices.Max(o.Ratios))
	}
	var peaks, means, worst []float64
	header("Cascade", "All in manual", "Inner closed", "All closed", "Skogestad's rules")
	for k, p := range cascades.Plants {
		best, row := searched[k], "| "+p.Name
		for _, way := range cascades.Ways {
			log := p.Log(way, disturbed, 100*seed+uint64(k))
			r, err := cascades.Learn(ctx, p.Problem(way), log)
			if err == nil {
				err = r.Check()
			}
			if err != nil {
				fmt.Fprintf(os.Stderr, "%s, %s: %v\n", p.Name, way, err)
				row += " | refused"
				continue
			}
			o := p.Judge(cascades.Gains(r), best)
			peaks = append(peaks, o.Peak)
			means = append(means, stat.GeometricMean(o.Ratios, nil))
			worst = append(worst, slices.Max(o.Ratios))
			if row += " | " + cell(o); r.Shaping.Linear().LimitedBy == loopshape.Noise {
				// The search has no such limit.
				unlimited := strings.Replace(p.Problem(way), "[loop]\n", "[loop]\nnoise_gain = 1e6\n", 1)
				if r, err = cascades.Learn(ctx, unlimited, log); err == nil && r.Check() == nil {
					row += " (said to be limited by noise; without that limit, " + cell(p.Judge(cascades.Gains(r), best)) + ")"
				}
			}
		}
		fmt.Printf("%s | %s |\n", row, cell(p.Judge(p.Skogestad(1), best)))
	}
	header("Accepted", "True peak", "Mean of the load errors over the search's", "Largest of them")
	fmt.Printf("| %d of %d | %s | %s | %s |\n", len(peaks), len(cascades.Plants)*len(cascades.Ways), spread("%.2f", peaks),
		spread("%.2f", means), spread("%.2f", worst))
}
