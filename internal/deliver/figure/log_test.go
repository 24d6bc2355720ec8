package figure_test

import (
	"math"
	"strings"
	"testing"

	"alphapi/internal/deliver/figure"
	"alphapi/internal/dev/testkit"
	"alphapi/loopshape"
	"alphapi/problem"
	"alphapi/result"
)

// run is a free run with a point each second, between two times.
func run(from, to float64) (s loopshape.Stretch) {
	for t := from; t < to; t++ {
		s.Time = append(s.Time, t)
	}
	s.Logged, s.Predicted = s.Time, s.Time
	return s
}

func drawn(data loopshape.DataSummary, used []result.Stretch, runs ...loopshape.Stretch) figure.Figure {
	fit := loopshape.Fit{}
	fit.Stretches = runs
	r := &result.File{Stretches: used, Shaping: &loopshape.Details{Model: &loopshape.Model{Fits: []loopshape.Fit{fit}}},
		Problem: testkit.Must(problem.Parse("p", []byte("outputs = ['y']\ncontrols = ['u']")))}
	r.Data = &data
	return figure.Log(r)[0]
}

func TestAnAxisThatIsNotTheLogsSaysSo(t *testing.T) {
	used := []result.Stretch{{From: 900, To: 999}, {From: 1800, To: 1949}}
	for want, f := range map[string]figure.Figure{
		"from 30 min": drawn(loopshape.DataSummary{Runs: 2}, used, run(0, 100), run(0, 150)),
		"gap":         drawn(loopshape.DataSummary{Runs: 1, Gaps: 1}, nil, run(0, 100), run(0, 150)),
		"run 2":       drawn(loopshape.DataSummary{Runs: 2}, nil, run(0, 100), run(0, 150)),
		"part 2":      drawn(loopshape.DataSummary{Runs: 2, Gaps: 1}, used, run(0, 100), run(0, 50)),
	} {
		testkit.WantText(t, f.Caption+f.X.Label, "The time is not the log's: 2 parts", "parts end to end")
		if m := f.Marks[len(f.Marks)-1]; m.Name != want || math.Abs(m.X-100) > 1 {
			t.Errorf("the join is marked %+v; want %q at 100", m, want)
		}
	}
	testkit.WantText(t, drawn(loopshape.DataSummary{Runs: 1}, used[:1], run(0, 100)).Caption, "15 min into the log")
}

func TestFreeRunsOfOneLogKeepItsTime(t *testing.T) {
	f := drawn(loopshape.DataSummary{Runs: 1}, nil, run(20, 100), run(100, 180))
	if strings.Contains(f.Caption, "time") || f.Marks != nil || f.Lines[0].X[0] != 20 || f.Lines[2].X[0] != 100 {
		t.Errorf("%+v", f)
	}
}
