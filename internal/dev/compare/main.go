// Compare sets this checkout beside a release: its benchmarks, and a quick slice of each study. It lists what got worse.
//
// It takes the folder of the release's source, and runs from the top of the checkout. The slices go through each one's command,
// so that the same logs and the same judges serve both.
package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// figures has some by name. Less is better for all.
type figures map[string]float64

// A figure is worse once it has risen by more than these shares: of a measure of speed or memory, which varies from run to run,
// and of any other, which does not.
const machineSlack, designSlack = 0.3, 0.03

// quickBenchmarks take a few seconds each. BENCH chooses others.
const quickBenchmarks = "Bump|Outputs|Solve|Loops|Month|Slider|Zoom|Historian|PlainCSV"

func main() {
	if len(os.Args) != 2 {
		check(fmt.Errorf("usage: compare FOLDER"))
	}
	scratch, err := os.MkdirTemp("", "compare")
	check(err)
	defer os.RemoveAll(scratch)
	var both [2]figures
	for k, folder := range []string{os.Args[1], "."} {
		c := command{path: filepath.Join(scratch, fmt.Sprint("alphapi", k)), folder: scratch}
		goTool(folder, "build", "-o", c.path, "./cmd/alphapi")
		both[k] = benchmarks(goTool(folder, "test", "-p", "1", "./cmd/alphapi", "./internal/ui", "-run", "^$", "-benchtime", "2x",
			"-bench", cmp.Or(os.Getenv("BENCH"), quickBenchmarks)))
		for _, s := range studies() {
			fmt.Fprintln(os.Stderr, folder, s.name)
			maps.Copy(both[k], s.run(c))
		}
	}
	fmt.Print(report(both[0], both[1]))
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func goTool(folder string, args ...string) string {
	c := exec.Command("go", args...)
	c.Dir, c.Stderr = folder, os.Stderr
	output, err := c.Output()
	if err != nil {
		check(fmt.Errorf("in %s, go %s: %w\n%s", folder, args[0], err, output))
	}
	return string(output)
}

// benchmarks reads their figures from the output of go test.
func benchmarks(output string) figures {
	all := figures{}
	for line := range strings.Lines(output) {
		fields := strings.Fields(line)
		for k := 2; strings.HasPrefix(line, "Benchmark") && k+1 < len(fields); k += 2 {
			if v, err := strconv.ParseFloat(fields[k], 64); err == nil {
				all[fields[0]+", "+fields[k+1]] = v
			}
		}
	}
	return all
}

// report returns a table of all the figures, and then those that got worse.
func report(release, now figures) string {
	text, worse := "| Figure | Release | Now |\n|---|---|---|\n", ""
	for _, name := range slices.Sorted(maps.Keys(now)) {
		before, known := release[name]
		if !known {
			before = math.NaN()
		}
		slack := designSlack
		if strings.HasPrefix(name, "Benchmark") || strings.HasSuffix(name, seconds) || strings.HasSuffix(name, megabytes) {
			slack = machineSlack
		}
		text += fmt.Sprintf("| %s | %.4g | %.4g |\n", name, before, now[name])
		if now[name] > before+slack*math.Abs(before) {
			worse += fmt.Sprintf("- %s: from %.4g to %.4g\n", name, before, now[name])
		}
	}
	return text + "\nWorse than the release:\n" + cmp.Or(worse, "nothing\n")
}
