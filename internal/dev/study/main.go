// Study prints the tables of docs/measurements.md. Run it from the top of the
// checkout, with the names of some studies or with none for all.
package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

var studies = []struct {
	name string
	run  func(context.Context) error
}{{"campaign", campaignStudy}, {"alpha", alphaStudy}, {"noise", noiseStudy}, {"paper", paperStudy}}

func main() {
	for _, s := range studies {
		if len(os.Args) > 1 && !slices.Contains(os.Args[1:], s.name) {
			continue
		}
		fmt.Printf("\n## %s\n", s.name)
		if err := s.run(context.Background()); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
	}
}

// header starts a Markdown table.
func header(columns ...string) {
	fmt.Printf("\n| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

// quantile returns NaN if there are no values.
func quantile(p float64, values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return stat.Quantile(p, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// spread gives the median and the range in the format.
func spread(format string, values []float64) string {
	if len(values) == 0 {
		return "–"
	}
	return fmt.Sprintf(format+" ("+format+" to "+format+")", quantile(0.5, values), slices.Min(values), slices.Max(values))
}
