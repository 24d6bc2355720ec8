package main

import (
	"context"
	"fmt"
	"path/filepath"

	"alphapi/internal/dev/processes"
	"alphapi/logfile"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/sim"
)

// stepTests lists the recordings of step tests, with the columns and a separate fit of each. Those are the folder's own.
var stepTests = []struct{ file, keys, transfer string }{
	{"gunt.txt", "columns = { t = 1, u = 2, y = 3 }", "4.9*exp(-2.4*s)/((30*s+1)*(0.4*s+1))"},
	{"prc.csv", "columns = { u = 2, y = 1 }\nsample_time = 0.1", "2*exp(-4.7*s)/(35*s+1)"},
	{"steptest.csv", "columns = { t = 1, u = 2, y = 3 }", "0.36*exp(-4.7*s)/((137*s+1)*(10*s+1))"},
}

// stepRigs designs from each of those, and judges the loop on its fit.
func stepRigs(ctx context.Context, folder string) error {
	header("Step test", "Verdict", "Peak", "Load error over the best PI's")
	for _, test := range stepTests {
		f, err := problem.Parse(test.file, []byte("outputs = ['y']\ncontrols = ['u']\n[log]\n"+test.keys))
		if err != nil {
			return err
		}
		run, err := logfile.Load(ctx, filepath.Join(folder, test.file), f.Log)
		if err != nil {
			return err
		}
		r, err := loopshape.Learn(ctx, f.Shaping.Problem, [][]sim.Sample{run}, nil)
		if err != nil {
			return err
		}
		truth := new(processes.Process{Period: r.Data.Step, Transfer: [][]string{{test.transfer}}}.Truth())
		o := truth.Judge(r)
		fmt.Printf("| %s | %s | %.2f | %.2f |\n", test.file, o.Verdict(), o.Peak,
			o.LoadError/truth.Best(false, loopshape.DefaultPeak, o.NoiseGain))
	}
	return nil
}
