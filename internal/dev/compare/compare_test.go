package main

import (
	"strings"
	"testing"
)

func TestOnlyWhatRoseBeyondItsSlackIsListed(t *testing.T) {
	release := benchmarks("goos: linux\nBenchmarkA-2 \t 2 \t 100 ns/op \t 10.0 peak-MB\nPASS\n")
	now := benchmarks("BenchmarkA-2 \t 2 \t 120 ns/op \t 20.0 peak-MB\nBenchmarkNew-2 2 5 ns/op\n")
	release["refused"], now["refused"], release["peak"], now["peak"] = 0, 1, 1.6, 1.5
	_, worse, _ := strings.Cut(report(release, now), "Worse than the release:\n")
	if want := "- BenchmarkA-2, peak-MB: from 10 to 20\n- refused: from 0 to 1\n"; worse != want {
		t.Errorf("got\n%swant\n%s", worse, want)
	}
}
