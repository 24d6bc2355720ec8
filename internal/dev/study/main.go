// Study prints the tables of docs/measurements.md. Run it from the top of the
// checkout, with the names of some studies or with none for all. "rigs FOLDER"
// and "recorded FOLDER" instead take recordings that are kept outside the project.
package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"alphapi/internal/dev/campaign"
	"alphapi/internal/dev/processes"
)

var studies = []struct {
	name string
	run  func(context.Context) error
}{
	{"campaign", campaignStudy},
	{"alpha", alphaStudy},
	{"noise", noiseStudy},
	{"misleading", misleadingStudy},
	{"exact", exactStudy},
	{"conditioning", conditioningStudy},
	{"nonlinear", nonlinearStudy},
	{"paper", paperStudy},
	{"outputs", outputsStudy},
	{"everyday", everydayStudy},
	{"mishaps", mishapsStudy},
	{"pid", pidStudy},
	{"blocks", blocksStudy},
	{"running", runningStudy},
	{"works", worksStudy},
	{"valves", valvesStudy},
	{"setpoints", setpointsStudy},
	{"curved", curvedStudy},
	{"uncertain", uncertainStudy},
	{"resonant", resonantStudy},
	{"cascades", cascadesStudy},
	{"feedforward", feedforwardStudy},
}

func main() {
	outside := map[string]func(context.Context, string) error{"rigs": rigsStudy, "recorded": recordedStudy}
	if len(os.Args) == 3 && outside[os.Args[1]] != nil {
		check(outside[os.Args[1]](context.Background(), os.Args[2]))
		return
	}
	for _, s := range studies {
		if len(os.Args) > 1 && !slices.Contains(os.Args[1:], s.name) {
			continue
		}
		fmt.Printf("\n## %s\n", s.name)
		check(s.run(context.Background()))
		if count := processes.Curvings.Swap(0); count > 0 {
			fmt.Printf("\n%d logs of linear plants were given curves.\n", count)
		}
	}
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// header starts a Markdown table.
func header(columns ...string) {
	fmt.Printf("\n| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}

// spread gives the median and the range in the format.
func spread(format string, values []float64) string {
	if len(values) == 0 {
		return "–"
	}
	return fmt.Sprintf(format+" ("+format+" to "+format+")", campaign.Quantile(0.5, values), slices.Min(values), slices.Max(values))
}
